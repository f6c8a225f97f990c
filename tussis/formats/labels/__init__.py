"""Label files, in and out: one module a format, each with `parse` and `render`."""

from tussis.formats.labels.files import FORMATS, SUFFIXES, LabelFile, format_of, read, write
from tussis.formats.labels.sheet import Sheet

__all__ = ["FORMATS", "SUFFIXES", "LabelFile", "Sheet", "format_of", "read", "write"]
