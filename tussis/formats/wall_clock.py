"""When a sound file says that it began."""

import contextlib
import re
import struct
from datetime import datetime
from pathlib import Path

import soundfile

_STAMP = re.compile(r"(?<!\d)(20\d\d)\D?(\d\d)\D?(\d\d)\D{0,4}(\d\d)\D?(\d\d)\D?(\d\d)(?!\d)")
# In a Broadcast WAV's `bext` chunk, the origination date and time follow three text fields.
_BEXT_STAMP = slice(320, 338)
_MOST_CHUNKS = 20


def _broadcast_stamp(path: Path) -> str:
    with path.open("rb") as file:
        if file.read(12)[8:] != b"WAVE":
            return ""
        for _ in range(_MOST_CHUNKS):
            if len(header := file.read(8)) < 8:
                break
            name, size = struct.unpack("<4sI", header)
            if name == b"bext":
                return file.read(_BEXT_STAMP.stop)[_BEXT_STAMP].decode("latin-1")
            file.seek(size + size % 2, 1)
    return ""


def sound_began(path: Path) -> datetime | None:
    """From the Broadcast WAV stamp, the date tag or the file's name. None of them has a zone."""
    with soundfile.SoundFile(path) as file:
        tag = file.date
    for text in (_broadcast_stamp(path), tag, path.stem):
        if found := _STAMP.search(text):
            with contextlib.suppress(ValueError):
                return datetime.strptime("".join(found.groups()), "%Y%m%d%H%M%S")
    return None
