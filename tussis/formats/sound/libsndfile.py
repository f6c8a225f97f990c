"""FLAC, AIFF, Ogg and whatever else libsndfile reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

from tussis.formats.sound.channels import mono
from tussis.study.errors import TussisError
from tussis.study.signals import Samples

_BLOCK = 1 << 18
# Lossless, so that seeking is quick and true to the sample.
_SEEKABLE = ("PCM", "FLOAT", "DOUBLE", "ULAW", "ALAW")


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
            with soundfile.SoundFile(self._path) as file:
                yield file
        except soundfile.LibsndfileError as error:
            raise TussisError(f"{self._path} is damaged or gone: {error.error_string}") from error

    def _next(self, file: soundfile.SoundFile, count: int) -> Samples:
        samples = mono(file.read(count, dtype="float32", always_2d=True), self._channel)
        samples[~np.isfinite(samples)] = 0
        return samples

    def read(self, start: int, stop: int) -> Samples:
        with self._open() as file:
            file.seek(start)
            samples = self._next(file, stop - start)
        if len(samples) < stop - start:
            seconds = (start + len(samples)) / self.rate
            raise TussisError(f"{self._path} is cut off: its sound ends at {seconds:.1f} s.")
        return samples

    def seeks_truly(self) -> bool:
        """Not in a lossy file, nor in one that was cut off or never got its length."""
        if not self.subtype.startswith(_SEEKABLE) or not 0 < self.frames < 1 << 48:
            return False
        try:
            SoundFile(self._path).read(self.frames - 1, self.frames)
        except TussisError:
            return False
        return True

    def blocks(self) -> Iterator[tuple[Samples, float]]:
        """All its sound in order, each block with the share that is done."""
        with self._open() as file:
            while len(block := self._next(file, _BLOCK)):
                yield block, min(file.tell() / max(self.frames, 1), 1)
