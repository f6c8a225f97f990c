"""A look through a MAT file before SciPy reads it, since a damaged tag can crash the process."""

import struct
import zlib
from typing import IO

_HEADER, _TAG, _BLOCK = 128, 8, 1 << 16
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
# Text, sparse matrices and the kinds of number, each with its parts: flags, shape, name and data.
_PARTS_OF_CLASS = {4: 4, 5: 6} | dict.fromkeys(range(6, 16), 4)
_COMPLEX = 0x800


def _check_matrix(file: IO[bytes], tag: struct.Struct, at: int, end: int) -> None:
    file.seek(at + _TAG)
    flags = tag.unpack(file.read(_TAG))[0]
    wanted, count = _PARTS_OF_CLASS.get(flags & 0xFF), 0
    while at < end:
        file.seek(at)
        kind, size = tag.unpack(file.read(_TAG))
        if kind >> 16:  # A small element has its size and data within the tag.
            kind, size = kind & 0xFFFF, 0
        if (kind not in _PLAIN_TYPES and (kind != _MATRIX or wanted)) or at + _TAG + size > end:
            raise ValueError("it is damaged")
        if kind == _MATRIX and size:
            _check_matrix(file, tag, at + _TAG, at + _TAG + size)
        at, count = at + _TAG + size + -size % _TAG, count + 1
    if wanted and count != wanted + bool(flags & _COMPLEX):
        raise ValueError("it is damaged")


def _inflated(file: IO[bytes], size: int, most: int) -> int:
    """Return what a compressed variable unpacks to. zlib checks its sum on the way."""
    stream, total = zlib.decompressobj(), 0
    while total <= most and (data := file.read(min(size, _BLOCK))):
        size, total = size - len(data), total + len(stream.decompress(data))
    if total <= most and not stream.eof:
        raise ValueError("it is cut off")
    return total


def checked_size(file: IO[bytes], most: int) -> int:
    """Return the size of all variables, counting no further than `most`. Raises on damage."""
    tag = struct.Struct("<II" if file.read(_HEADER).endswith(b"IM") else ">II")
    total, at = 0, _HEADER
    while total <= most and len(start := file.read(_TAG)) == _TAG:
        kind, size = tag.unpack(start)
        if kind == _MATRIX and size:
            _check_matrix(file, tag, at + _TAG, at + _TAG + size)
        total += _inflated(file, size, most - total) if kind == _COMPRESSED else size
        file.seek(at := at + _TAG + size)
    return total
