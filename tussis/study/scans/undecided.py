"""Which proposals are undecided."""

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Flags, Times
from tussis.study.consensus import LONGEST_EVENT
from tussis.study.events import Events
from tussis.study.records import Event, Mark, Rejection
from tussis.study.scans.scan import Scan

# A cough's movement peaks this near its mark, and mostly just before or in its first burst.
_MOVEMENT_REACH = 0.2


def _holding(starts: Times, ends: Times, points: Times) -> Flags:
    """For stretches in time order, whether each holds one of the points."""
    points = points[np.isfinite(points)]
    return _covered(
        len(starts),
        np.searchsorted(ends, points, "right"),
        np.searchsorted(starts, points, "right"),
    )


def _covered(count: int, firsts: NDArray[np.intp], lasts: NDArray[np.intp]) -> Flags:
    """Which of `count` indices lie in one of the ranges."""
    real = firsts < lasts
    steps = np.bincount(firsts[real], minlength=count + 1) - np.bincount(
        lasts[real], minlength=count + 1
    )
    return np.asarray(steps[:-1].cumsum() > 0)


def _settled_by(scan: Scan, decisions: Events[Event]) -> Flags:
    starts, ends, centers, _ = scan.columns
    count = decisions.from_model | (decisions.ends - decisions.starts <= LONGEST_EVENT)
    if (moments := scan.motion_centers) is None:
        found, early = _holding(starts, ends, decisions.proposed_centers[count]), 0.0
    else:
        near = (moments - _MOVEMENT_REACH, moments + _MOVEMENT_REACH)
        found, early = _holding(*near, decisions.motion_centers[count]), _MOVEMENT_REACH
        count &= decisions.are_marks | np.isnan(decisions.motion_centers)
    firsts = np.searchsorted(centers, decisions.starts[count] - early)
    found |= _covered(
        len(centers), firsts, np.searchsorted(centers, decisions.ends[count], "right")
    )
    return found | _holding(starts, ends, decisions.centers[count])


def settled(scan: Scan, marks: Events[Mark], rejections: Events[Rejection]) -> Flags:
    """For each proposal, whether it holds a decision's center or has its own center in one.

    A decision on a movement is tied to the motion clock too, and follows it through realigning.
    """
    return _settled_by(scan, marks) | _settled_by(scan, rejections)
