"""Sound files, as one channel that is read by range."""

from tussis.formats.sound.edf import has_sound as is_in_edf
from tussis.formats.sound.edf import is_edf_file
from tussis.formats.sound.reading import (
    SUFFIXES,
    About,
    about,
    beginning,
    doubts,
    mixing_doubts,
    read,
    undecoded_seconds,
)

__all__ = [
    "SUFFIXES",
    "About",
    "about",
    "beginning",
    "doubts",
    "is_edf_file",
    "is_in_edf",
    "mixing_doubts",
    "read",
    "undecoded_seconds",
]
