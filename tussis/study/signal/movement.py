"""How salient the movement is at each moment, and where it peaks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tussis.study.arrays import Times
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Mark
from tussis.study.signal.motion import Motion
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span

# The papers report up to 400 ms between a cough's sound and its movement.
SNAP_REACH = 0.4
# Taking away a Gaussian average this wide passes what is over about 2 Hz, and drops posture.
_POSTURE_SECONDS = 0.09
_SMOOTHING_SECONDS = 0.03
_PEAK_SPACING, _AROUND = 0.3, 2.0
_CHUNK_SECONDS = 600


def _blurred(values: Times, sigma: float) -> Times:
    reach = int(3 * sigma) + 1
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return np.convolve(values, kernel / kernel.sum())[reach:-reach]


def salience(motion: Motion, span: Span) -> tuple[Times, Times]:
    """Return motion times in `span`, and the size of the quick movement at each; 0 in gaps."""
    margin = int(4 * (_POSTURE_SECONDS + _SMOOTHING_SECONDS) * motion.rate) + 2
    first, last = int(np.ceil(span.start * motion.rate)), int(span.end * motion.rate) + 1
    values = motion.read(first - margin, max(last, first) + margin)
    present = np.isfinite(values[:, 0]).astype(float)
    sigma = _POSTURE_SECONDS * motion.rate
    # Averaging over the samples that are there keeps the edge of a gap from looking like a jolt.
    weight = np.maximum(_blurred(present, sigma), 1e-9)
    axes = np.nan_to_num(values).astype(float).T
    energy = sum((axis - _blurred(axis, sigma) / weight) ** 2 for axis in axes) * present
    size = np.sqrt(_blurred(energy, _SMOOTHING_SECONDS * motion.rate)) * present
    return np.arange(first, last) / motion.rate, size[margin:-margin]


class Movements(NamedTuple):
    """The times and sizes of movements, and the usual size of the seconds around each."""

    times: Times
    sizes: Times
    levels: Times


def survey(motion: Motion, progress: Progress = unwatched) -> Movements:
    """Find the movements that stand out from the stillness around them."""
    from scipy.ndimage import maximum_filter1d

    found = [np.zeros((3, 0))]
    around = np.round(np.linspace(-_AROUND, _AROUND, 21) * motion.rate).astype(int)
    for start in range(0, int(motion.seconds) + 1, _CHUNK_SECONDS):
        progress(start / motion.seconds)
        span = Span(start, min(start + _CHUNK_SECONDS, motion.seconds))
        times, size = salience(motion, span.widened(_PEAK_SPACING))
        if size.any():
            highest = maximum_filter1d(size, 2 * int(_PEAK_SPACING * motion.rate) + 1)
            stillness = max(float(np.percentile(size[size > 0], 10)), 1e-3 * size.max(), 1e-6)
            chosen = (size == highest) & (size > 3 * stillness)
            at = np.flatnonzero(chosen & (times >= span.start) & (times < span.end))
            levels = np.median(size.take(at[:, None] + around, mode="clip"), axis=1)
            found.append(np.stack([times[at], size[at], np.maximum(levels, stillness)]))
    return Movements(*np.concatenate(found, axis=1))


def snapped_centers(signals: Signals, marks: Sequence[Mark]) -> list[float | None]:
    """Find the most salient movement near each mark, or None in a gap. Marks are in order.

    A cough's movement comes with its first burst, so with sound the search is around the start. It
    ends halfway to the next mark, so that two coughs never take the same movement.
    """
    assert signals.motion is not None
    moments = np.array([mark.start if signals.sound else mark.center for mark in marks])
    moments = signals.time_map.to_motion(moments)
    borders = [-np.inf, *(moments[1:] + moments[:-1]) / 2, np.inf]
    centers: list[float | None] = []
    for moment, low, high in zip(moments, borders, borders[1:], strict=False):
        near = (
            Span(moment, moment)
            .widened(SNAP_REACH)
            .within(Span(min(low, moment), max(high, moment)))
        )
        times, size = salience(signals.motion, near)
        centers.append(float(times[size.argmax()]) if size.any() else None)
    return centers
