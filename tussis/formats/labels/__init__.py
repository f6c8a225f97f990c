"""Label files, in and out: one module a format, and a row for each in `registry`.

A table of any format becomes a Grid, of which `tables` makes annotations.
`draft` fits a file to one recording, and gathers all that must be asked before an import.
"""

from tussis.formats.labels.answers import Answers, Question
from tussis.formats.labels.files import LabelFile, format_of, read, write
from tussis.formats.labels.registry import FORMATS, REGISTRY, SUFFIXES
from tussis.formats.labels.sheet import Sheet

__all__ = [
    "FORMATS",
    "REGISTRY",
    "SUFFIXES",
    "Answers",
    "LabelFile",
    "Question",
    "Sheet",
    "format_of",
    "read",
    "write",
]
