"""The straight lines of offset and drift that best explain the sounds by movements.

Most clocks drift evenly. A line has only two unknowns, so a dozen coughs in a day can settle it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tussis.study.arrays import Samples, Times
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.signal.sync.evidence import STEP, Evidence
from tussis.study.signal.sync.prior import Prior, around, near_anchor

_USUAL_DRIFT, _MOST_DRIFT = 150e-6, 600e-6
_MOST_SOUNDS, _MOST_ANCHORS, _MOST_LINES = 150, 4, 3
# Of each drift, only so many offsets are remembered.
_KEPT = 40
# Lines that are this close at most of the sounds are one answer.
_SAME_SECONDS = 0.5


@dataclass(frozen=True)
class Line:
    """An offset at audio time 0, and a drift. `share` is its part of the weight of all lines."""

    offset: float
    drift: float
    share: float

    def at(self, times: Times) -> Times:
        return self.offset + self.drift * times


def _drifts(sounds: Times) -> Times:
    """Return drifts so close together that one fits any other to half a STEP at every sound."""
    step = min(2 * STEP / max(np.ptp(sounds), STEP), _USUAL_DRIFT)
    return np.asarray(step * np.arange(-int(_MOST_DRIFT / step), int(_MOST_DRIFT / step) + 1))


def _weighed(
    evidence: Evidence, prior: Prior, start: float, progress: Progress
) -> Iterator[tuple[float, Times, Samples, Samples]]:
    """Yield each drift with its offsets, and their log weights before and after the sounds."""
    sounds, drifts = evidence.sounds, _drifts(evidence.sounds)
    offsets = prior.offsets(start, sounds, len(evidence.likelihood) * STEP)
    if len(offsets) < 3:
        return
    anchors = prior.anchors[:: len(prior.anchors) // (_MOST_ANCHORS + 1) + 1]
    times = np.array([*(audio for audio, _ in anchors), *sounds])
    # A drift only slides each row along, so the rows are worked out once, with room at both ends.
    room = int(_MOST_DRIFT * np.abs(times).max() / STEP) + 2
    wider = offsets[0] + STEP * np.arange(-room, len(offsets) + room)
    rows = [np.log(near_anchor(wider - moved + audio), dtype="f4") for audio, moved in anchors]
    rows += [
        np.log(evidence.factors(index, wider[0], len(wider)), dtype="f4")
        for index in range(len(sounds))
    ]
    plain = np.log(around(start, offsets), dtype="f4")
    for number, drift in enumerate(drifts):
        progress(number / len(drifts))
        firsts = (room + np.round(drift * times / STEP).astype(int)).tolist()
        slid = [row[first : first + len(offsets)] for row, first in zip(rows, firsts, strict=True)]
        before = sum(slid[: len(anchors)], plain - np.float32(abs(drift) / _USUAL_DRIFT))
        after = before.copy()
        for row in slid[len(anchors) :]:
            after += row
        yield float(drift), offsets, before, after


def _log_sum(logs: Times | Samples) -> float:
    top = logs.max()
    return float(top) + float(np.log(np.exp(np.maximum(logs - top, -50)).sum(dtype=float)))


def best_lines(
    evidence: Evidence, prior: Prior, progress: Progress = unwatched
) -> tuple[list[Line], float]:
    """Return the few best lines, the best first, and the log Bayes factor of all lines together."""
    evidence, cells, sums = evidence.best(_MOST_SOUNDS), [], []
    for index, start in enumerate(prior.starts):
        step = part_of(progress, index, len(prior.starts))
        for drift, offsets, before, after in _weighed(evidence, prior, start, step):
            kept = np.argpartition(after, -min(_KEPT, len(after)))[-_KEPT:]
            cells.append(np.column_stack([offsets[kept], np.full(len(kept), drift), after[kept]]))
            sums.append((_log_sum(before), _log_sum(after)))
    if not cells:
        return [], -np.inf
    whole_before, whole_after = map(_log_sum, np.array(sums).T)
    offsets, drifts, logs = np.vstack(cells).T
    ends = np.quantile(evidence.sounds, [0.1, 0.9], weights=evidence.moves, method="inverted_cdf")
    places, shares, lines = (
        offsets + np.outer(ends, drifts),
        np.exp(logs - whole_after),
        list[Line](),
    )
    while len(lines) < _MOST_LINES and shares.any():
        top = int(shares.argmax())
        same = (np.abs(places - places[:, [top]]) < _SAME_SECONDS).all(axis=0)
        lines.append(Line(float(offsets[top]), float(drifts[top]), float(shares[same].sum())))
        shares[same] = 0
    return sorted(lines, key=lambda line: -line.share), whole_after - whole_before
