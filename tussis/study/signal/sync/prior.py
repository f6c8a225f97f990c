"""Which offsets are likely before any sound has been weighed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tussis.study.arrays import Times
from tussis.study.signal.sync.evidence import STEP

REACH = 600.0
# How far off a rater's anchor is, with the share of each: pinned, or dragged by eye.
_ANCHOR_ERRORS = ((0.12, 0.7), (1.5, 0.28))
_WRONG_ANCHOR = 0.02


@dataclass(frozen=True)
class Prior:
    """The offset begins within `reach` seconds of one of `starts`, and passes near `anchors`."""

    starts: Sequence[float] = (0.0,)
    reach: float = REACH
    anchors: Sequence[tuple[float, float]] = ()

    def offsets(self, start: float, sounds: Times, motion_seconds: float) -> Times:
        """Return the offsets around `start`, in STEPs, at which the signals overlap."""
        low = max(start - self.reach, -sounds[-1] - 2)
        return np.arange(low, min(start + self.reach, motion_seconds - sounds[0] + 2), STEP)


def around(start: float, offsets: Times) -> Times:
    """Weigh offsets, to a sum of one. Recorders mostly start together, or within a minute or so."""
    shapes = [np.exp(-np.abs(offsets - start) / scale) for scale in (0.5, 60, np.inf)]
    return np.asarray(np.sum([shape / shape.sum() for shape in shapes if shape.sum()], axis=0) / 3)


def near_anchor(errors: Times) -> Times:
    """Weigh the offsets that miss an anchor by these seconds. It may be wrong altogether."""
    near = (share / scale * np.exp(-np.abs(errors) / scale) for scale, share in _ANCHOR_ERRORS)
    return np.asarray(sum(near) + _WRONG_ANCHOR / REACH)
