"""When a sound file says that it began."""

import contextlib
import re
from datetime import datetime
from pathlib import Path

from tussis.formats.sound import riff
from tussis.formats.sound.access import read_errors
from tussis.formats.sound.libsndfile import SoundFile, UnknownFormatError

STAMP = re.compile(r"(?<!\d)(20\d\d)\D?(\d\d)\D?(\d\d)\D{0,4}(\d\d)\D?(\d\d)\D?(\d\d)(?!\d)")
# In a Broadcast WAV's `bext` chunk, the origination date and time follow three text fields.
_BEXT_STAMP = slice(320, 338)


def _in_tags(path: Path) -> str:
    with contextlib.suppress(UnknownFormatError), path.open("rb") as file:
        # libsndfile's MP3 decoder prints its complaints.
        if file.read(4) in (b"RIFF", b"RF64", b"fLaC", b"OggS"):
            return SoundFile(path).tags
    return ""


def sound_began(path: Path) -> datetime | None:
    """Return the local time in the file's Broadcast WAV stamp, or else in its tags or its name."""
    with read_errors(path):
        broadcast = riff.chunk(path, b"bext", _BEXT_STAMP.stop)[_BEXT_STAMP].decode("latin-1")
        tags = _in_tags(path)
    for text in (broadcast, tags, path.stem):
        if found := STAMP.search(text):
            with contextlib.suppress(ValueError):
                return datetime.strptime("".join(found.groups()), "%Y%m%d%H%M%S")
    return None
