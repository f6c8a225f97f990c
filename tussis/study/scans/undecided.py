"""Which proposals are undecided. The window, the audit and the report all ask here.

A proposal is *settled* once a mark or a rejection is at its place, *open* if it is not and reaches
the threshold, and *undecided* if it is open outside reviewed time.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Flags, Times
from tussis.study.consensus import LONGEST_EVENT, Consensus
from tussis.study.events import Events
from tussis.study.records import Event, Mark, Rejection
from tussis.study.scans.scan import Scan
from tussis.study.spans import Span, touched
from tussis.study.twins import SAME_EVENT

# A cough's movement peaks this near its mark, and mostly just before or in its first burst.
_MOVEMENT_REACH = 0.2


def _holding(starts: Times, ends: Times, points: Times) -> Flags:
    """Say of each stretch whether it holds one of the points. The stretches are in order."""
    points = points[np.isfinite(points)]
    return _covered(
        len(starts),
        np.searchsorted(ends, points, "right"),
        np.searchsorted(starts, points, "right"),
    )


def _covered(count: int, firsts: NDArray[np.intp], lasts: NDArray[np.intp]) -> Flags:
    """Flag those of `count` indices that lie in one of the ranges."""
    real = firsts < lasts
    if len(firsts) < 2:  # as for a review key, which must not cost a pass over a day
        flags = np.zeros(count, bool)
        flags[int(firsts.sum()) : int(lasts.sum())] = True
        return flags
    steps = np.bincount(firsts[real], minlength=count + 1) - np.bincount(
        lasts[real], minlength=count + 1
    )
    return np.asarray(steps[:-1].cumsum() > 0)


def _settled_by(scan: Scan, decisions: Events[Event]) -> Flags:
    starts, ends, centers, _ = scan.columns
    if not decisions:
        return np.zeros(len(centers), bool)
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
    # A point that marks an onset often lies just before the sound.
    onsets = decisions.centers[decisions.are_marks & (decisions.starts == decisions.ends)]
    found |= _holding(starts - SAME_EVENT, ends, onsets)
    return found | _holding(starts, ends, decisions.centers[count])


def settled(scan: Scan, marks: Events[Mark], rejections: Events[Rejection]) -> Flags:
    """Say of each proposal whether it holds a decision's center, or has its center in one.

    A decision on a movement is tied to the motion clock too, and follows it through realigning.
    """
    return _settled_by(scan, marks) | _settled_by(scan, rejections)


def unsettled(scan: Scan, agreed: Consensus) -> Times:
    """Return the scan's rows that no decision has settled, the weak ones too."""
    return scan.rows[~settled(scan, agreed.marks, agreed.rejections)]


def open_among(rows: Times, are_settled: Flags, threshold: float) -> NDArray[np.intp]:
    """Return the indices of the open proposals among a scan's rows."""
    return np.flatnonzero((rows[:, 3] >= threshold) & ~are_settled)


def undecided(scan: Scan, agreed: Consensus, threshold: float, reviewed: Sequence[Span]) -> Times:
    """Return the centers of the proposals that keep a count from being final."""
    are_settled = settled(scan, agreed.marks, agreed.rejections)
    centers: Times = scan.rows[open_among(scan.rows, are_settled, threshold), 2]
    return centers[~touched(centers, centers, reviewed)]
