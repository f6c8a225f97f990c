"""The layout of a WAV or RF64 file, which is not always what its header says."""

import os
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

_MOST_CHUNKS = 200
_WRAP = 1 << 32
_NAME = re.compile(rb"[A-Za-z_][ -~]{3}")
_EXTENSIBLE = 0xFFFE
# libsndfile's names, by format tag and bytes a sample.
_SUBTYPES = {
    (1, 1): "PCM_U8",
    (1, 2): "PCM_16",
    (1, 3): "PCM_24",
    (1, 4): "PCM_32",
    (3, 4): "FLOAT",
    (3, 8): "DOUBLE",
    (6, 1): "ALAW",
    (7, 1): "ULAW",
}


class Layout(NamedTuple):
    """Where a WAV's sound lies: `frames` of `frame_bytes` each, from byte `offset` on.

    `stated` is the number of frames that the header claims.
    """

    rate: int
    channels: int
    subtype: str
    frame_bytes: int
    offset: int
    frames: int
    stated: int


def _chunks(file: BinaryIO, at: int) -> Iterator[tuple[bytes, int, int]]:
    """Yield the name, the first byte and the stated size of each chunk from byte `at` on."""
    for _ in range(_MOST_CHUNKS):
        file.seek(at)
        if len(header := file.read(8)) < 8:
            return
        name, size = struct.unpack("<4sI", header)
        yield name, at + 8, size
        at += 8 + size + size % 2


def _is_wave(file: BinaryIO) -> bool:
    head = file.read(12)
    return head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:] == b"WAVE"


def chunk(path: Path, wanted: bytes, most: int) -> bytes:
    """Return up to `most` bytes of the first chunk called `wanted`, or b"" if there is none."""
    with path.open("rb") as file:
        for name, _, size in _chunks(file, 12) if _is_wave(file) else ():
            if name == wanted:
                return file.read(min(size, most))
    return b""


def _sound_ends_at(file: BinaryIO, at: int, end: int) -> bool:
    """Tell whether only chunks or a tag follow byte `at`.

    Four bytes of sound may look like a chunk's name, so the sizes must add up as well.
    """
    file.seek(at)
    head = file.read(5)
    if (
        end - at < 8
        or head[:4] in (b"ID3\2", b"ID3\3", b"ID3\4")
        or (head[:3], end - at) == (b"TAG", 128)
    ):
        return True
    for name, first, size in _chunks(file, at):
        if not _NAME.fullmatch(name):
            return False
        if 0 <= end - first - size < 8 or name in (b"LIST", b"id3 ", b"ID3 ", b"iXML", b"cue "):
            return True
    return False


def _true_size(file: BinaryIO, offset: int, stated: int) -> int:
    """Return how many bytes of sound there are, whatever size is `stated`.

    A dead battery leaves that too small or too large, and past 4 GiB it wraps around.
    """
    end = file.seek(0, os.SEEK_END)
    for size in range(stated, end - offset + 1, _WRAP):
        if any(_sound_ends_at(file, offset + size + pad, end) for pad in {0, size % 2}):
            return size
    return end - offset


def layout_of(path: Path) -> Layout | None:
    """Find where the sound lies in an uncompressed WAV. Return None for any other file."""
    form, long_size = b"", None
    with path.open("rb") as file:
        for name, first, size in _chunks(file, 12) if _is_wave(file) else ():
            if name == b"fmt ":
                form = file.read(min(size, 26))
            elif name == b"ds64":
                long_size = int.from_bytes(file.read(16)[8:], "little")
            elif name == b"data" and len(form) >= 16:
                tag, channels, rate, _, frame_bytes, bits = struct.unpack("<HHIIHH", form[:16])
                tag = int.from_bytes(form[24:], "little") if tag == _EXTENSIBLE else tag
                subtype = _SUBTYPES.get((tag, -(-bits // 8)))
                if not (subtype and channels and frame_bytes == channels * -(-bits // 8)):
                    return None
                stated = long_size if long_size is not None and size == _WRAP - 1 else size
                frames = _true_size(file, first, stated) // frame_bytes
                return Layout(
                    rate, channels, subtype, frame_bytes, first, frames, stated // frame_bytes
                )
    return None
