"""Sound files, as one channel that is read by range."""

from tussis.formats.sound.reading import SUFFIXES, About, about, read

__all__ = ["SUFFIXES", "About", "about", "read"]
