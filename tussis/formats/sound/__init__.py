"""Sound files, as one channel that is read by range."""

from tussis.formats.sound.reading import SUFFIXES, About, about, doubts, mixing_doubts, read

__all__ = ["SUFFIXES", "About", "about", "doubts", "mixing_doubts", "read"]
