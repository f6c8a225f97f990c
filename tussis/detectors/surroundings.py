"""What the wearer is doing in the seconds around a movement: how much, and how rhythmically."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tussis.detectors.motion_filters import envelope, high_passed
from tussis.study.arrays import Samples, Times
from tussis.study.signal.motion import Motion

_RATE, _HALF = 25, 100
# Steps come 0.3 to 1.6 s apart, counting every other one too.
_LAGS = slice(7, 40)
_GAIT, _RESTLESS = 1.0, 1.0
_BLOCK_SECONDS, _APART_SECONDS = 300, 30


class Surroundings(NamedTuple):
    """For each moment: the `size` of its movement, and what the 8 s around it are like.

    `floor` is the size of their stiller moments, and `beside` the usual size on the busier side.
    `rhythm` is how well they repeat, and `upright` the share of their movement along gravity.
    """

    size: Times
    floor: Times
    beside: Times
    rhythm: Times
    upright: Times


def gait(around: Surroundings, unit: str) -> Times:
    """Say how surely the wearer walks or runs, from 0 to 1. A shuffle has no rhythm, only size."""
    busy = (around.beside - 0.07) / 0.14 if unit == "g" else 0
    return np.asarray(np.clip(np.maximum((around.rhythm - 0.25) / 0.25, busy), 0, 1))


def stretches(
    motion: Motion, moments: Times, rate: int, half: int
) -> Iterator[tuple[NDArray[np.intp], Samples, NDArray[np.intp]]]:
    """Group close moments, so that their motion is read and filtered in one go.

    Yields their indices, the motion at `rate`, and for each the 2 * `half` places around it.
    """
    order = np.argsort(moments)
    rising = moments[order]
    cuts = (np.diff(rising) > _APART_SECONDS) | (np.diff(rising // _BLOCK_SECONDS) > 0)
    for own in np.split(order, np.flatnonzero(cuts) + 1) if len(order) else ():
        middles = np.round(moments[own] * rate).astype(int)
        # The slowest filter needs this long to settle.
        first, last = middles[0] - half - 8 * rate, middles[-1] + half + 8 * rate
        places = (middles - first)[:, None] + np.arange(-half, half)
        yield own, motion.at(np.arange(first, last) / rate), places


def _of_windows(values: Samples, quick: Samples, sizes: Samples) -> Times:
    """Measure windows of the motion, of its quick part, and of that part's size."""
    there = np.isfinite(sizes)
    # A gap counts as stillness.
    quick, sizes = np.nan_to_num(quick), np.nan_to_num(sizes) + 1e-6
    sizes = np.where(there, sizes, np.where(there, sizes, sizes.max()).min(axis=1, keepdims=True))
    sides = np.median([sizes[:, : _HALF - 25], sizes[:, _HALF + 25 :]], axis=2)
    # With the peaks cut down, a short peal of coughs is no rhythm.
    even = np.tanh(quick / np.median(sizes, axis=1)[:, None, None])
    repeats = np.fft.irfft((np.abs(np.fft.rfft(even, 256, axis=1)) ** 2).sum(axis=2))
    down = np.nan_to_num(values).mean(axis=1)[:, :, None]
    along = np.square(quick @ down).sum(axis=(1, 2)) / (np.square(down).sum(axis=(1, 2)) + 1e-12)
    return np.array(
        [
            sizes[:, _HALF - 3 : _HALF + 4].max(axis=1),
            np.percentile(sizes, 25, axis=1),
            sides.max(axis=0),
            repeats[:, _LAGS].max(axis=1) / (repeats[:, 0] + 1e-12),
            along / (np.square(quick).sum(axis=(1, 2)) + 1e-12),
        ]
    )


def surroundings(motion: Motion, moments: Times) -> Surroundings:
    found = np.zeros((len(Surroundings._fields), len(moments)))
    for own, values, places in stretches(motion, moments, _RATE, _HALF):
        quick = high_passed(values, 1.5, _RATE)
        sizes = np.linalg.norm(envelope(quick, _RATE), axis=1)
        found[:, own] = _of_windows(values[places], quick[places], sizes[places])
    return Surroundings(*found)


def handicaps(motion: Motion, moments: Times) -> Times:
    """Return by how many times a template's distance counts more, amid steps or restlessness."""
    around = surroundings(motion, moments)
    return np.asarray(
        1
        + _GAIT * gait(around, motion.unit)
        + _RESTLESS * np.minimum(around.floor / around.size, 1)
    )
