"""Praat TextGrids that were saved as binary files."""

import struct
from pathlib import Path

from tussis.formats.labels import textgrid
from tussis.formats.labels.sheet import Sheet, check_size

_SIGN = b"ooBinaryFile"
# In place of a text's length, this says that UTF-16 follows.
_WIDE = 0xFFFF


class _Bytes:
    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, len(_SIGN)

    def take(self, size: int) -> bytes:
        if len(taken := self._data[self._at : self._at + size]) < size:
            raise ValueError("it is cut short")
        self._at += size
        return taken

    def number(self) -> float:
        return float(struct.unpack(">d", self.take(8))[0])

    def count(self, size: int = 4) -> int:
        return int.from_bytes(self.take(size))

    def kind(self) -> str:
        return self.take(self.count(1)).decode("latin-1")

    def text(self) -> str:
        if (length := self.count(2)) != _WIDE:
            return self.take(length).decode("latin-1")
        units = bytearray()
        # The length is in characters, of which some take two units.
        for _ in range(self.count(2)):
            units += (unit := self.take(2)) + (self.take(2) if 0xD8 <= unit[0] < 0xDC else b"")
        return units.decode("utf-16-be", "replace")

    def is_at_end(self) -> bool:
        return self._at == len(self._data)


def holds_labels(path: Path, start: bytes) -> bool:
    return start.startswith(_SIGN)


def load(path: Path) -> list[Sheet]:
    check_size(path)
    source = _Bytes(path.read_bytes())
    if (kind := source.kind()) != "TextGrid":
        raise ValueError(f"it holds a {kind[:40]}, and not a TextGrid")
    source.number(), source.number()
    return textgrid.read_tiers(source, source.count() if source.count(1) else 0)
