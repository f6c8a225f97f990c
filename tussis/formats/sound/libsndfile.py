"""FLAC, AIFF and the other lossless files that libsndfile reads."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

from tussis.formats.sound.access import shrunk, watched
from tussis.formats.sound.channels import mono
from tussis.study.arrays import Samples
from tussis.study.errors import TussisError, doubts
from tussis.study.signal.sound import Sound, SoundReader

_BLOCK = 4096
# Lossless, so that seeking is quick and true to the sample.
_SEEKABLE = ("PCM", "FLOAT", "DOUBLE", "ULAW", "ALAW")

_Decode = Callable[[int, int], Samples | None]


class UnknownFormatError(Exception):
    """The file was read without error, and libsndfile makes nothing of it."""


def _decoded(file: soundfile.SoundFile, start: int, stop: int) -> Samples | None:
    """Return the range as (frames, channels), or None unless all of it can be decoded."""
    try:
        file.seek(start)
        samples: Samples = file.read(stop - start, dtype="float32", always_2d=True)
    except soundfile.LibsndfileError:
        return None
    samples[~np.isfinite(samples)] = 0
    return samples if len(samples) == stop - start else None


class SoundFile:
    """A lossless file, read in place. It is open only during a read, or within `kept_open`."""

    def __init__(self, path: Path, channel: int | None = None) -> None:
        self._path, self._channel = path, channel
        try:
            with watched(path) as source, soundfile.SoundFile(source, "r") as file:
                self._size = source.size
                self.rate: int = file.samplerate
                self.frames: int = file.frames
                self.channels: int = file.channels
                self.format: str = file.format
                self.subtype: str = file.subtype
                self.tags = f"{file.date} {file.comment}"
        except (soundfile.LibsndfileError, TypeError) as error:  # the second for a name in .raw
            raise UnknownFormatError from error

    @contextmanager
    def _decoding(self) -> Iterator[_Decode]:
        """Give a function that returns a range, or None if it is damaged. A read error raises."""
        file: soundfile.SoundFile

        def decode(start: int, stop: int) -> Samples | None:
            nonlocal file
            if file.closed:
                source.seek(0)
                file = stack.enter_context(soundfile.SoundFile(source, "r"))
            samples = _decoded(file, start, stop)
            source.check()
            if samples is None:
                file.close()  # A decoder that has failed is of no more use.
            return samples

        try:
            with watched(self._path) as source, ExitStack() as stack:
                if source.size < self._size:
                    raise shrunk(self._path)
                file = stack.enter_context(soundfile.SoundFile(source, "r"))
                yield decode
        except soundfile.LibsndfileError as error:
            raise TussisError(f"{self._path} has changed since it was opened.") from error

    def _read(self, decode: _Decode, start: int, stop: int) -> Samples:
        """Return the range with silence for what is damaged, which is found by halving it."""
        if (samples := decode(start, stop)) is not None:
            return mono(samples, self._channel)
        if stop - start <= _BLOCK:
            doubts.warning("%s: parts of it are damaged, and are taken as silence.", self._path)
            return np.zeros(stop - start, np.float32)
        middle = (start + stop) // 2
        return np.concatenate([self._read(decode, start, middle), self._read(decode, middle, stop)])

    @contextmanager
    def kept_open(self) -> Iterator[Sound]:
        with self._decoding() as decode:
            yield SoundReader(self.rate, self.frames, partial(self._read, decode))

    def read(self, start: int, stop: int) -> Samples:
        with self.kept_open() as sound:
            return sound.read(start, stop)

    def seeks_truly(self) -> bool:
        """Tell whether any range can be read in place, true to the sample.

        That is not so if the file is lossy, was cut off, or never had its length written.
        """
        if not (self.subtype.startswith(_SEEKABLE) and 0 < self.frames < 1 << 48):
            return False
        with self._decoding() as decode:
            return decode(self.frames - 1, self.frames) is not None
