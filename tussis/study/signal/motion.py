"""Accelerometer data, and the pair of signals that make a recording."""

import mmap
import sys
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from tussis.study.arrays import Samples, Times

_LONG_READ = 10_000


@dataclass(frozen=True, eq=False)
class Motion:
    """Three axes on an even grid from the first sample, NaN where the sensor gave nothing.

    `values` is (frames, 3) and usually mapped from the cache, so only what is read is loaded.
    It is in g, unless `unit` says that the file's unit could not be told. `rotation` is the
    gyroscope, in the file's unit, where there is one.

    `began` is the file's wall clock at the first sample: aware if the file gives a zone or counts
    from 1970, and naive if it is a local time in an unknown zone. `doubts` are sentences about
    guesses and losses in reading the file, which the user should see.
    """

    values: Samples
    rate: float
    unit: str = "g"
    began: datetime | None = None
    rotation: "Motion | None" = None
    doubts: tuple[str, ...] = ()

    @property
    def frames(self) -> int:
        return len(self.values)

    @property
    def seconds(self) -> float:
        return self.frames / self.rate

    def read(self, start: int, stop: int) -> Samples:
        """Read any range of frames. What lies outside the data is NaN."""
        values = np.full((max(stop - start, 0), 3), np.nan, np.float32)
        first, last = max(start, 0), min(stop, self.frames)
        if first < last:
            values[first - start : last - start] = self.values[first:last]
        if (
            last - first > _LONG_READ
            and sys.platform != "win32"
            and isinstance(self.values.base, mmap.mmap)
        ):
            # Or a pass over a day would leave all of it counted as this process's memory.
            self.values.base.madvise(mmap.MADV_DONTNEED)
        return values

    def at(self, times: Times) -> Samples:
        """Return the values at evenly rising motion times, averaged where those are sparse."""
        positions = np.round(times * self.rate, 6)
        taps = max(round(float(positions[-1] - positions[0]) / max(len(times) - 1, 1)), 1)
        first = int(np.floor(positions[0])) - taps
        values = self.read(first, int(positions[-1]) + taps + 2)
        mean = np.zeros((len(times), 3))
        for tap in range(taps):
            place = positions + tap - (taps - 1) / 2
            below, above = np.floor(place).astype(int), np.ceil(place).astype(int)
            share = (place - below)[:, None]
            mean += (values[below - first] * (1 - share) + values[above - first] * share) / taps
        return mean.astype(np.float32)
