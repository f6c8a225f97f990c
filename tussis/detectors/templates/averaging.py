"""Averaging series that are warped in time: DTW barycenter averaging (Petitjean et al., 2011)."""

import numpy as np
from numba import njit

from tussis.study.arrays import Samples, Times

_LEAST_GAIN = 1e-5


@njit(nogil=True, cache=True)
def _add_along_path(average: Times, series: Times, sums: Times, counts: Times) -> float:
    """Add each step of `series` to the steps of `average` that it warps to, and return the cost."""
    costs = np.full((len(average) + 1, len(series) + 1), np.inf)
    costs[0, 0] = 0.0
    for i in range(len(average)):
        for j in range(len(series)):
            gap = 0.0
            for channel in range(series.shape[1]):
                gap += (average[i, channel] - series[j, channel]) ** 2
            costs[i + 1, j + 1] = gap + min(costs[i, j], costs[i, j + 1], costs[i + 1, j])
    i, j = len(average), len(series)
    while i and j:
        for channel in range(series.shape[1]):
            sums[i - 1, channel] += series[j - 1, channel]
        counts[i - 1] += 1
        corner, up, left = costs[i - 1, j - 1], costs[i - 1, j], costs[i, j - 1]
        if corner <= up and corner <= left:
            i, j = i - 1, j - 1
        elif up <= left:
            i -= 1
        else:
            j -= 1
    return float(costs[-1, -1])


def warped_average(series: Samples, start: Samples, *, rounds: int) -> Samples:
    """Return the average of `series` (count, length, channels), refined from `start`.

    Each round warps every series onto the average, and takes the mean of what meets at each step.
    """
    every, average = np.array(series, np.float64, order="C"), np.array(start, np.float64, order="C")
    before = np.inf
    for _ in range(rounds):
        sums, counts = np.zeros_like(average), np.zeros(len(average))
        cost = sum(_add_along_path(average, each, sums, counts) for each in every) / len(every)
        average = sums / counts[:, None]
        if before - cost < _LEAST_GAIN:
            break
        before = cost
    return average.astype(np.float32)
