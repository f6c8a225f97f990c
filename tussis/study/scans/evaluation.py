"""A scan against the marks, over the time that a rater has reviewed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Samples, Times
from tussis.study.records import Mark, Recording
from tussis.study.scans.scan import Proposal, Scan
from tussis.study.scoring import TOLERANCE, Tally, match
from tussis.study.spans import Span, subtract, total, touched


@dataclass(frozen=True, eq=False)
class Comparison:
    """One scan beside one recording's marks.

    A cough tagged "not sure" is neither a hit nor a miss, and excuses one proposal.
    """

    recording: Recording
    scan: Scan
    marks: Sequence[Mark]
    reviewed: Sequence[Span]
    tolerance: float = TOLERANCE
    # Where in the recording the scan begins, if it is of a window cut from it.
    since: float = 0.0

    def _in_judged_time(self, times: Times) -> NDArray[np.bool_]:
        return touched(times, times, self._judged_time)

    @cached_property
    def coughs(self) -> list[Mark]:
        """The coughs that the scan is judged on."""
        sure = [mark for mark in self.marks if mark.is_cough and not mark.is_unsure]
        if self.scan.motion_centers is not None or self.scan.examined is not None:
            # What goes by the wearer's movement is not expected to find other people's coughs.
            sure = [mark for mark in sure if not mark.is_strangers]
        inside = self._in_judged_time(np.array([mark.center for mark in sure]))
        return [mark for mark, judged in zip(sure, inside, strict=True) if judged]

    @cached_property
    def _excuses(self) -> list[Span]:
        """The other coughs: unsure, or just outside the reviewed time."""
        judged = {mark.id for mark in self.coughs}
        return [mark.span for mark in self.marks if mark.is_cough and mark.id not in judged]

    @cached_property
    def _judged_time(self) -> list[Span]:
        """The reviewed time, less the gaps in which the detector had no signal."""
        return subtract(self.reviewed, self.scan.gaps(self.recording.whole))

    @cached_property
    def _near_a_cough(self) -> NDArray[np.bool_]:
        centers = self.scan.columns[2]
        spans = (mark.span.widened(self.tolerance) for mark in self.marks if mark.is_cough)
        return touched(centers, centers, spans)

    @cached_property
    def _judged_proposals(self) -> NDArray[np.bool_]:
        return self._in_judged_time(self.scan.columns[2])

    def _match(self, threshold: float) -> tuple[set[int], NDArray[np.intp]]:
        """Return the indices of the coughs that are hit, and of the false alarms."""
        _, _, centers, scores = self.scan.columns
        left = scores >= threshold
        found: list[set[int]] = []
        for extents in ([mark.span for mark in self.coughs], self._excuses):
            near = np.flatnonzero(left & self._near_a_cough)
            pairs = match(centers[near].tolist(), extents, self.tolerance)
            left[near[[proposal for proposal, _ in pairs]]] = False
            found.append({mark for _, mark in pairs})
        return found[0], np.flatnonzero(left & self._judged_proposals)

    def tally(self, threshold: float) -> Tally:
        """Count hits, misses and false alarms, with proposals and coughs paired one to one."""
        hits, alarms = self._match(threshold)
        return Tally(len(hits), len(self.coughs) - len(hits), len(alarms), total(self._judged_time))

    def misses(self, threshold: float) -> list[Mark]:
        hits, _ = self._match(threshold)
        return [mark for index, mark in enumerate(self.coughs) if index not in hits]

    def false_alarms(self, threshold: float) -> list[Proposal]:
        return [self.scan.proposal(index) for index in self._match(threshold)[1].tolist()]

    def window_scores(self) -> tuple[Samples, Samples]:
        """Return the best score at each cough, and all scores elsewhere, for the papers' rule."""
        reaches = [mark.span.widened(self.tolerance) for mark in self.coughs]
        best = [np.nanmax(self.scan.curve_in(span), initial=0) for span in reaches]
        coughs = (mark.span.widened(self.tolerance) for mark in self.marks if mark.is_cough)
        pieces = [self.scan.curve_in(span) for span in subtract(self.reviewed, coughs)]
        elsewhere = np.concatenate([np.zeros(0, np.float32), *pieces])
        return np.array(best, np.float32), elsewhere[np.isfinite(elsewhere)]
