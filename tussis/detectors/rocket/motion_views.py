"""How Motion ROCKET sees a movement, alike whichever way round the sensor is put on."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from tussis.detectors.motion_filters import envelope, high_passed
from tussis.detectors.surroundings import gait, stretches, surroundings
from tussis.study.arrays import Samples, Times
from tussis.study.signal.motion import Motion

_RATE, _HALF, _JOLT = 50, 75, 15
_CORNERS = (0.3, 1.5, 4.0, 9.0)
_CHANNELS = (3, 4, 4, 3, 4)
# Where the gait is among the single numbers.
GAIT = -1


def _own_axes(quick: Samples) -> Samples:
    """Return for each window the directions in which its middle moves most, then less."""
    jolt = np.nan_to_num(quick[:, _HALF - _JOLT : _HALF + _JOLT])
    axes = np.linalg.eigh(jolt.transpose(0, 2, 1) @ jolt)[1][:, :, ::-1]
    return np.asarray(axes * np.where(((jolt @ axes) ** 3).sum(axis=1) < 0, -1, 1)[:, None], "f4")


def _views(values: Samples, places: NDArray[np.intp]) -> list[Samples]:
    from scipy.ndimage import gaussian_filter1d

    # In tenths of a g, which is about the size that the logarithms' floors expect.
    passed = [10 * high_passed(values, corner, _RATE) for corner in _CORNERS]
    turn = _own_axes(quick := passed[1][places])
    axes = quick @ turn
    jerks = np.sqrt(gaussian_filter1d(np.diff(axes, axis=1, prepend=axes[:, :1]) ** 2, 1.5, axis=1))
    jerks = np.dstack([jerks, np.linalg.norm(jerks, axis=2)])
    bands = [*(low - high for low, high in pairwise(passed)), passed[-1]]
    sizes = np.column_stack([np.linalg.norm(envelope(band, _RATE), axis=1) for band in bands])
    lean = (passed[0] - passed[2])[places] @ turn
    return [axes, jerks, np.log(jerks + 0.05), lean, np.log(sizes + 0.03)[places]]


def motion_views(motion: Motion, moments: Times) -> list[Samples]:
    """Return views of the 3 s around each moment, and last some single numbers on the 8 s."""
    views = [np.empty((len(moments), count, 2 * _HALF), np.float32) for count in _CHANNELS]
    for own, values, places in stretches(motion, moments, _RATE, _HALF):
        for view, made in zip(views, _views(values, places), strict=True):
            view[own] = made.transpose(0, 2, 1)
    size, floor, beside, rhythm, upright = around = surroundings(motion, moments)
    levels = np.log([size, floor, size / floor, size / beside])
    numbers = np.vstack([levels, rhythm, upright, rhythm * upright, gait(around, motion.unit)])
    return [*views, numbers.T[:, :, None].astype(np.float32)]
