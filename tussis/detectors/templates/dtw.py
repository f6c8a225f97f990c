"""Dynamic time warping, compiled and vectorised across many series at once.

A distance is the root of the summed squared differences along the best path, with no band, as in
tslearn.
"""

from functools import partial

import numpy as np
from numba import njit, uint64

from tussis.detectors.threads import spread
from tussis.study.arrays import Samples

# Series that advance together, one in each vector lane. Their rows stay in the nearest caches.
_LANES = 256
_VECTOR = 32
_ZERO, _FAR = np.float32(0), np.float32(1e30)


# The rows of the warping table are one flat array, and are reached by unsigned offsets: with views
# or signed indices, which might wrap around, the loops over the lanes are not vectorised.


@njit(fastmath=True, inline="always")
def _fill(rows: Samples, at: int, count: int, value: np.float32) -> None:
    for lane in range(uint64(count)):
        rows[uint64(at) + lane] = value


@njit(fastmath=True, inline="always")
def _advance(new: Samples, old: Samples, j: int, costs: Samples, at: int, lanes: int) -> None:
    """Cell j + 1 of the new row, from its cost and its three neighbours."""
    before, here, cost = uint64(j * _LANES), uint64((j + 1) * _LANES), uint64(at)
    for lane in range(uint64(lanes)):
        left, up, corner = new[before + lane], old[here + lane], old[before + lane]
        least = up if up < corner else corner
        new[here + lane] = costs[cost + lane] + (left if left < least else least)


@njit(fastmath=True, inline="always")
def _squared_gaps(
    costs: Samples, at: int, count: int, series: Samples, start: int, point: Samples
) -> None:
    """From `point` to `count` columns of `series` (channels, n), from `start` on."""
    _fill(costs, at, count, _ZERO)
    for channel in range(len(point)):
        values, wanted = series[channel], point[channel]
        for lane in range(uint64(count)):
            gap = values[uint64(start) + lane] - wanted
            costs[uint64(at) + lane] += gap * gap


@njit(fastmath=True, nogil=True, cache=True)
def _warp(
    series: Samples, templates: Samples, out: Samples, sliding: bool, first: int, last: int
) -> None:
    """`series` is (steps, channels, count), or if `sliding` a stream as (1, channels, samples)."""
    length = templates.shape[1]
    steps, stride = length if sliding else len(series), _LANES + length
    costs = np.empty(length * stride, np.float32)
    old = np.empty((length + 1) * _LANES, np.float32)
    new = np.empty_like(old)
    for start in range(first, last, _LANES):
        lanes = min(_LANES, last - start)
        for index in range(len(templates)):
            template = templates[index]
            if sliding:
                # Overlapping windows compare the same samples, so their costs are computed once.
                for j in range(length):
                    _squared_gaps(
                        costs, j * stride, lanes + length - 1, series[0], start, template[j]
                    )
            _fill(old, 0, len(old), _FAR)
            _fill(old, 0, lanes, _ZERO)
            for i in range(steps):
                _fill(new, 0, lanes, _FAR)
                for j in range(length):
                    if not sliding:
                        _squared_gaps(costs, 0, lanes, series[i], start, template[j])
                    _advance(new, old, j, costs, j * stride + i if sliding else 0, lanes)
                old, new = new, old
            for lane in range(lanes):
                out[index, start + lane] = np.sqrt(old[length * _LANES + lane])


def _run(
    data: Samples, templates: Samples, count: int, *, sliding: bool, threads: int | None
) -> Samples:
    if templates.ndim != 3 or templates.shape[2] != data.shape[1]:
        raise ValueError("Series and templates must have the same number of channels.")
    # Lanes left over after the last whole vector would be done one at a time, so pad them out.
    spare = -count % _VECTOR
    padded = np.zeros((*data.shape[:2], data.shape[2] + spare), np.float32)
    padded[:, :, : data.shape[2]] = data
    templates = np.require(templates, np.float32, ["C", "W"])
    out = np.empty((len(templates), count + spare), np.float32)
    work = partial(_warp, padded, templates, out, sliding)
    spread(work, count + spare, len(templates) * templates.shape[1] ** 2, threads, grain=_VECTOR)
    return out[:, :count]


def sliding_dtw(stream: Samples, templates: Samples, *, threads: int | None = None) -> Samples:
    """(templates, windows): to every window of `stream` that is as long as a template.

    `stream` is (samples, channels) and finite; `templates` is (count, length, channels).
    """
    windows = max(len(stream) - templates.shape[1] + 1, 0)
    return _run(stream.T[None], templates, windows, sliding=True, threads=threads)


def pairwise_dtw(series: Samples, templates: Samples, *, threads: int | None = None) -> Samples:
    """(templates, series), both given as (count, length, channels). The lengths may differ."""
    return _run(series.transpose(1, 2, 0), templates, len(series), sliding=False, threads=threads)
