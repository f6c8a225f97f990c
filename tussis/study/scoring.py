"""Proposals against marks, matched one to one."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from tussis.study.arrays import Times

TOLERANCE = 0.25
# The stops of a threshold slider.
THRESHOLDS = np.arange(2, 101) / 100


def match(
    centers: Sequence[float], extents: Sequence[tuple[float, float]], tolerance: float = TOLERANCE
) -> list[tuple[int, int]]:
    """Pair as many centers with extents as can be, as (index of center, index of extent).

    A center may pair with an extent that holds it once widened by `tolerance` seconds. Serving the
    extent that ends first with the earliest free center is optimal for points and intervals.
    """
    free = sorted((center, index) for index, center in enumerate(centers))
    pairs = []
    for index in sorted(range(len(extents)), key=lambda i: extents[i][1]):
        start, end = extents[index]
        at = bisect_left(free, (start - tolerance, -1))
        if at < len(free) and free[at][0] <= end + tolerance:
            pairs.append((free.pop(at)[1], index))
    return pairs


def best_threshold(f1: Times) -> float:
    """Choose a threshold from the F1 at each of THRESHOLDS.

    The top of that curve is flat and noisy, so this takes the middle of the top.
    """
    good = THRESHOLDS[f1 >= f1.max() - 0.01]
    # With two tops, the middle itself would be in the trough between them.
    return round(float(good[np.abs(good - round(float(good[0] + good[-1]) / 2, 2)).argmin()]), 2)


def ratio(part: float, whole: float) -> float | None:
    """Divide, or return None if `whole` is 0: such a figure is unknown, and not zero."""
    return part / whole if whole else None


@dataclass(frozen=True)
class Tally:
    """Hits, misses and false alarms over some seconds of signal. Tallies can be added."""

    hits: int = 0
    misses: int = 0
    false_alarms: int = 0
    seconds: float = 0.0

    @classmethod
    def of(
        cls,
        centers: Sequence[float],
        extents: Sequence[tuple[float, float]],
        seconds: float,
        tolerance: float = TOLERANCE,
    ) -> "Tally":
        hits = len(match(centers, extents, tolerance))
        return cls(hits, len(extents) - hits, len(centers) - hits, seconds)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def sensitivity(self) -> float | None:
        return ratio(self.hits, self.hits + self.misses)

    @property
    def precision(self) -> float | None:
        return ratio(self.hits, self.hits + self.false_alarms)

    @property
    def f1(self) -> float | None:
        return ratio(2 * self.hits, 2 * self.hits + self.misses + self.false_alarms)

    @property
    def false_alarms_per_hour(self) -> float | None:
        return ratio(3600 * self.false_alarms, self.seconds)
