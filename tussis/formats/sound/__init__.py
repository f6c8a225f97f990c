"""Sound files, as one channel that is read by range."""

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
    "mixing_doubts",
    "read",
    "undecoded_seconds",
]
