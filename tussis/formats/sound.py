"""Sound files that libsndfile reads, mixed to one channel."""

from pathlib import Path

import numpy as np
import soundfile

from tussis.study.cache import cache_path
from tussis.study.errors import TussisError
from tussis.study.files import written_whole
from tussis.study.media import fingerprint
from tussis.study.progress import Progress, unwatched
from tussis.study.signals import Samples

SUFFIXES = (".wav", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".w64", ".caf")
# Seeking in these is slow or not true to the sample, so they are decoded once into the cache.
_DECODED_FIRST = ("MP3", "OGG")
_BLOCK = 1 << 18
_RATES = range(1000, 768_001)


def _open(path: Path) -> soundfile.SoundFile:
    try:
        with path.open("rb") as probe:
            if not probe.read(1):
                raise TussisError(f"{path} is empty.")
        file = soundfile.SoundFile(path)
    except OSError as error:
        raise TussisError(f"Cannot read {path}: {error.strerror}.") from error
    except soundfile.LibsndfileError as error:
        raise TussisError(
            f"Cannot read {path} as sound: {error.error_string.rstrip('.')}. "
            "Tussis reads WAV, FLAC, OGG, Opus, MP3 and AIFF."
        ) from error
    if file.samplerate not in _RATES:
        file.close()
        raise TussisError(f"{path} has {file.samplerate} samples a second, which is not sound.")
    return file


def _read(file: soundfile.SoundFile, start: int | None, count: int) -> Samples:
    try:
        if start is not None:
            file.seek(start)
        channels = file.read(count, dtype="float32", always_2d=True)
    except soundfile.LibsndfileError as error:
        raise TussisError(f"{file.name} is damaged or cut off: {error.error_string}") from error
    mono: Samples = channels[:, 0] if file.channels == 1 else channels.mean(axis=1)
    if file.subtype in ("FLOAT", "DOUBLE"):
        return np.nan_to_num(mono, copy=False, posinf=0, neginf=0)
    return mono


class SoundFile:
    """A Sound on disk. It holds no file open, so there is nothing to close."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with _open(path) as file:
            self.rate: int = file.samplerate
            self.frames: int = file.frames

    def read(self, start: int, stop: int) -> Samples:
        with _open(self._path) as file:
            samples = _read(file, start, stop - start)
        if len(samples) < stop - start:
            seconds = (start + len(samples)) / self.rate
            raise TussisError(f"{self._path} is cut off: its sound ends at {seconds:.1f} s.")
        return samples


def read(path: Path, cache: Path, progress: Progress = unwatched) -> SoundFile:
    with _open(path) as file:
        if file.format not in _DECODED_FIRST:
            return SoundFile(path)
        copy = cache_path(cache, "sound", fingerprint(path), suffix=".rf64")
        try:
            return SoundFile(copy)
        except TussisError:
            _decode(file, copy, progress)
    return SoundFile(copy)


def _decode(file: soundfile.SoundFile, copy: Path, progress: Progress) -> None:
    with written_whole(copy) as scratch:
        try:
            with soundfile.SoundFile(scratch, "w", file.samplerate, 1, "FLOAT") as decoded:
                while len(block := _read(file, None, _BLOCK)):
                    decoded.write(block)
                    progress(min(decoded.frames / max(file.frames, 1), 1))
        except soundfile.LibsndfileError as error:
            raise OSError(error.error_string) from error
