"""FLAC, AIFF and the other lossless files that libsndfile reads."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

from tussis.formats.sound.channels import mono
from tussis.study.arrays import Samples
from tussis.study.errors import TussisError, doubts

_BLOCK = 4096
# Lossless, so that seeking is quick and true to the sample.
_SEEKABLE = ("PCM", "FLOAT", "DOUBLE", "ULAW", "ALAW")


def _name(path: Path) -> str | bytes:
    """Bytes, for a name that is not UTF-8; but Windows wants text."""
    return str(path) if os.name == "nt" else os.fsencode(path)


class SoundFile:
    """It holds no file open, so there is nothing to close."""

    def __init__(self, path: Path, channel: int | None = None) -> None:
        self._path, self._channel = path, channel
        with self._open() as file:
            self.rate: int = file.samplerate
            self.frames: int = file.frames
            self.channels: int = file.channels
            self.format: str = file.format
            self.subtype: str = file.subtype
            self.tags = f"{file.date} {file.comment}"

    @contextmanager
    def _open(self) -> Iterator[soundfile.SoundFile]:
        try:
            with soundfile.SoundFile(_name(self._path)) as file:
                yield file
        except soundfile.LibsndfileError as error:
            raise TussisError(f"{self._path} is damaged or gone: {error.error_string}") from error

    def _whole(self, start: int, stop: int) -> Samples | None:
        """None if any of it is damaged."""
        with self._open() as file:
            try:
                file.seek(start)
                samples: Samples = file.read(stop - start, dtype="float32", always_2d=True)
            except soundfile.LibsndfileError:
                return None
        samples[~np.isfinite(samples)] = 0
        return samples if len(samples) == stop - start else None

    def read(self, start: int, stop: int) -> Samples:
        """A damaged stretch is silent, and costs nothing around it."""
        if (samples := self._whole(start, stop)) is not None:
            return mono(samples, self._channel)
        if stop - start <= _BLOCK:
            doubts.warning("%s: parts of it are damaged, and are taken as silence.", self._path)
            return np.zeros(stop - start, np.float32)
        middle = (start + stop) // 2
        return np.concatenate([self.read(start, middle), self.read(middle, stop)])

    def seeks_truly(self) -> bool:
        """Not in a lossy file, nor in one that was cut off or never got its length."""
        known = self.subtype.startswith(_SEEKABLE) and 0 < self.frames < 1 << 48
        return known and self._whole(self.frames - 1, self.frames) is not None
