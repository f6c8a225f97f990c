"""Putting rows that have times on an even grid."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from tussis.formats.motion.options import SLOWEST
from tussis.formats.motion.spool import CHUNK
from tussis.formats.motion.timing import Pace
from tussis.study.arrays import Times


def frames_of(pace: Pace) -> int:
    return round((pace.last - pace.first) * pace.rate) + 1


def on_grid(chunks: Iterable[Times], pace: Pace) -> Iterator[Times]:
    """Yield the values at each tick of the rate, without the time column. A gap is NaN."""
    done, before = 0, None
    for chunk in chunks:
        rows = chunk if before is None else np.vstack([before, chunk])
        before, times = rows[-1:], rows[:, 0] - pace.first
        reach = frames_of(pace) if rows[-1, 0] == pace.last else int(times[-1] * pace.rate) + 1
        for start in range(done, reach, CHUNK):
            wanted = np.arange(start, min(start + CHUNK, reach)) / pace.rate
            yield _between(times, rows[:, 1:], wanted, pace)
        done = max(done, reach)


def _gaps(times: Times, pace: Pace) -> NDArray[np.bool_]:
    """Tell for each step between `times` whether it is a gap.

    Several long steps in a row are no gaps: the phone has lowered its rate.
    """
    steps = np.diff(times)
    around = np.pad(steps, 1)
    slowed = (steps < 1.05 / SLOWEST) & (steps < 1.5 * np.maximum(around[:-2], around[2:]))
    gaps: NDArray[np.bool_] = (steps > pace.longest_step) & ~slowed
    return gaps


def _between(times: Times, values: Times, wanted: Times, pace: Pace) -> Times:
    after = np.clip(np.searchsorted(times, wanted), 1, len(times) - 1)
    apart = np.maximum(times[after] - times[after - 1], 1e-12)
    share = np.clip((wanted - times[after - 1]) / apart, 0, 1)
    # On a sample, or at the edge of a gap, take the nearest sample as it is.
    nearest, in_gap = after - (share < 0.5), _gaps(times, pace)[after - 1]
    off = np.abs(times[nearest] - wanted) * pace.rate
    result: Times = values[nearest]
    mixed = np.flatnonzero(~in_gap & (off >= 0.02))
    weight = share[mixed, None]
    result[mixed] = values[after[mixed] - 1] * (1 - weight) + values[after[mixed]] * weight
    result[in_gap & (off > 0.5)] = np.nan
    return result
