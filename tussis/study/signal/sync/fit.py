"""From pairs of matched events to a few anchors: one drift, and a step wherever it jumps."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Times

_JITTER = 0.05
# Costs in units of the jitter: a wrong pair costs at most the first, and a step the second.
_OUTLIER, _STEP_COST = 3.5, 8.0
_USUAL_DRIFT = 300e-6
# Over a shorter time, a slope through all pairs would be the work of a jump and not of drift.
_LONG_SECONDS = 1800


def _segments(residuals: Times) -> list[slice]:
    """Split the residuals into runs of one level each, by Viterbi over the levels that occur."""
    levels = np.unique(np.round(residuals, 2))
    cost, steps, sources = np.zeros(len(levels)), [], []
    for residual in residuals:
        sources.append(int(cost.argmin()))
        steps.append(cost.min() + _STEP_COST < cost)
        cost = np.minimum(cost, cost.min() + _STEP_COST)
        cost = cost + np.minimum(np.abs(levels - residual) / _JITTER, _OUTLIER)
    level, edges = int(cost.argmin()), [len(residuals)]
    for index in range(len(residuals) - 1, 0, -1):
        if steps[index][level]:
            edges.append(index)
            level = sources[index]
    return [slice(a, b) for a, b in pairwise([0, *edges[::-1]])]


def _inliers(residuals: Times) -> NDArray[np.bool_]:
    distances = np.abs(residuals - np.median(residuals))
    near: NDArray[np.bool_] = distances <= max(2.5 * _JITTER, distances.min())
    return near


def _drift(times: Times, offsets: Times, segments: list[slice], guess: float) -> float:
    """Fit the slope within the segments, drawn towards zero where they are too short."""
    pieces = []
    for segment in segments:
        pairs = np.stack([times[segment], offsets[segment]])
        pairs = pairs[:, _inliers(pairs[1] - guess * pairs[0])]
        pieces.append(pairs - pairs.mean(axis=1, keepdims=True))
    across, up = np.concatenate(pieces, axis=1)
    scatter = max(float(np.std(up - guess * across)), _JITTER / 5)
    return float(across @ up / (across @ across + (scatter / _USUAL_DRIFT) ** 2))


def _rough_drift(times: Times, offsets: Times) -> float:
    if times[-1] - times[0] <= _LONG_SECONDS:
        return 0.0
    apart = np.subtract.outer(times, times)
    far = (apart > 300) & (apart < 2 * _LONG_SECONDS + np.diff(times).max())
    return float(np.median(np.subtract.outer(offsets, offsets)[far] / apart[far]))


def fit_anchors(
    times: Times, offsets: Times, drift: float | None = None, *, bends: bool = True
) -> list[tuple[float, float]]:
    """Fit (audio, motion) anchors to rising audio `times` and the offset measured at each.

    `drift` is a first guess. Unless it `bends`, the result is one straight line.
    """
    if drift is None or (bends and times[-1] - times[0] <= _LONG_SECONDS):
        drift = _rough_drift(times, offsets)
    for _ in range(3):
        segments = _segments(offsets - drift * times) if bends else [slice(None)]
        drift = _drift(times, offsets, segments, drift)
    anchors: list[tuple[float, float]] = []
    for segment in segments:
        level = float(np.median(offsets[segment] - drift * times[segment]))
        for time in times[segment][[0, -1]].tolist():
            motion = time + level + drift * time
            if not anchors or (time > anchors[-1][0] and motion > anchors[-1][1]):
                anchors.append((time, float(motion)))
    return anchors
