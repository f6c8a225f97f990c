"""Sound and motion as the rest of the app sees them, whatever file they came from."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import soxr

from tussis.study.arrays import Samples
from tussis.study.spans import Span

# Longer than the resampler's filter, so that a range does not depend on where it was cut.
_RESAMPLER_MARGIN = 0.05


class Sound(Protocol):
    """One channel, read by range."""

    @property
    def rate(self) -> int: ...

    @property
    def frames(self) -> int: ...

    def read(self, start: int, stop: int) -> Samples:
        """Read a range, where 0 <= start <= stop <= frames. Safe from any thread."""


@dataclass(frozen=True)
class SoundArray:
    """A sound held in memory."""

    samples: Samples
    rate: int

    @property
    def frames(self) -> int:
        return len(self.samples)

    def read(self, start: int, stop: int) -> Samples:
        return self.samples[start:stop]


@dataclass(frozen=True)
class Excerpt:
    """Some `frames` of a sound, from its frame `first` on."""

    sound: Sound
    first: int
    frames: int

    @property
    def rate(self) -> int:
        return self.sound.rate

    def read(self, start: int, stop: int) -> Samples:
        return self.sound.read(self.first + start, self.first + stop)


@dataclass(frozen=True)
class Muted:
    """A sound with silence in these `spans` of seconds, which are in order and apart."""

    sound: Sound
    spans: Sequence[Span]

    @property
    def rate(self) -> int:
        return self.sound.rate

    @property
    def frames(self) -> int:
        return self.sound.frames

    def read(self, start: int, stop: int) -> Samples:
        samples, rate = self.sound.read(start, stop).copy(), self.rate
        for span in self.spans[bisect_right(self.spans, start / rate, key=lambda s: s.end) :]:
            if (first := int(span.start * rate) - start) >= len(samples):
                break
            samples[max(first, 0) : math.ceil(span.end * rate) - start] = 0
        return samples


@dataclass(frozen=True)
class SoundReader:
    """A sound whose samples come from a function."""

    rate: int
    frames: int
    read: Callable[[int, int], Samples]


def kept_open(sound: Sound) -> AbstractContextManager[Sound]:
    """Give the sound with its file kept open, for many small reads by one thread.

    Opening a file on a share is slow. Leave the block soon: Windows cannot move an open file.
    """
    return sound.kept_open() if hasattr(sound, "kept_open") else nullcontext(sound)


def duration(sound: Sound) -> float:
    return sound.frames / sound.rate


def read_padded(sound: Sound, start: int, stop: int) -> Samples:
    """Read any range. Beyond its ends a sound keeps its last value, since zeros could click."""
    if sound.frames == 0 or stop <= start:
        return np.zeros(max(stop - start, 0), np.float32)
    first = min(max(start, 0), sound.frames - 1)
    last = max(min(stop, sound.frames), first + 1)
    inside = sound.read(first, last)
    if (first, last) == (start, stop):
        return inside
    if stop <= 0 or start >= sound.frames:
        return np.full(stop - start, inside[0], np.float32)
    return np.pad(inside, (first - start, stop - last), mode="edge")


def read_resampled(sound: Sound, start: int, stop: int, rate: int) -> Samples:
    """Read samples `start` to `stop` of the sound as it would be at `rate`."""
    if rate == sound.rate:
        return read_padded(sound, start, stop)
    # Cut only where the two sample grids coincide, so that no range is shifted.
    common = math.gcd(rate, sound.rate)
    up, down = rate // common, sound.rate // common
    margin = math.ceil(_RESAMPLER_MARGIN * common)
    first, last = start // up - margin, -(-stop // up) + margin
    source = read_padded(sound, first * down, last * down)
    resampled: Samples = soxr.resample(source, sound.rate, rate)
    return resampled[start - first * up : stop - first * up]
