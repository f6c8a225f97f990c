"""Where the marked coughs lie in the motion, for the detectors that learn from it."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from tussis.study.arrays import Times
from tussis.study.datasets.labelled import Labelled
from tussis.study.signal.movement import snapped_centers

_SPACINGS = (0.2, 0.8)


def cough_centers(labelled: Labelled) -> Times:
    """Return the motion centers of the sure coughs outside gaps, snapped if they have none."""
    marks = [mark for mark in labelled.marks if mark.is_cough]
    centers = (
        snapped if mark.motion_center is None else mark.motion_center
        for mark, snapped in zip(marks, snapped_centers(labelled.signals, marks), strict=True)
        if not mark.is_unsure
    )
    return np.array([center for center in centers if center is not None])


def closest_coughs(recordings: Sequence[Labelled]) -> float:
    """Return how close two proposals may be, in seconds, going by the marked coughs."""
    times: dict[str, list[float]] = defaultdict(list)
    for each in recordings:
        times[each.recording.id] += [each.since + m.center for m in each.marks if m.is_cough]
    gaps = np.concatenate([[_SPACINGS[1] / 0.7], *(np.diff(sorted(t)) for t in times.values())])
    return float(np.clip(0.7 * np.percentile(gaps, 5), *_SPACINGS))
