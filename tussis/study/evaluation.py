"""A scan against the marks, over the time that a rater has reviewed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tussis.study.records import Mark, Recording
from tussis.study.scan import Proposal, Scan
from tussis.study.scoring import TOLERANCE, Tally, match
from tussis.study.signals import Times
from tussis.study.spans import Span, total, touched


@dataclass(frozen=True)
class Outcome:
    tally: Tally
    misses: list[Mark]
    false_alarms: list[Proposal]


@dataclass(frozen=True, eq=False)
class Comparison:
    """A cough tagged "not sure" is neither a hit nor a miss, and excuses one proposal."""

    recording: Recording
    scan: Scan
    marks: Sequence[Mark]
    reviewed: Sequence[Span]
    tolerance: float = TOLERANCE

    def _in_reviewed(self, times: Times) -> NDArray[np.bool_]:
        return touched(times, times, self.reviewed)

    @cached_property
    def coughs(self) -> list[Mark]:
        """The coughs that the scan is judged on."""
        sure = [mark for mark in self.marks if mark.is_cough and not mark.is_unsure]
        inside = self._in_reviewed(np.array([mark.center for mark in sure]))
        return [mark for mark, judged in zip(sure, inside, strict=True) if judged]

    @cached_property
    def _excuses(self) -> list[Span]:
        """The other coughs: unsure, or just outside the reviewed time."""
        judged = {mark.id for mark in self.coughs}
        return [mark.span for mark in self.marks if mark.is_cough and mark.id not in judged]

    def outcome(self, threshold: float) -> Outcome:
        """Events matched one to one."""
        _, _, centers, scores = self.scan.columns
        shown = np.flatnonzero(scores >= threshold)
        hits = match(centers[shown].tolist(), [mark.span for mark in self.coughs], self.tolerance)
        left = np.delete(shown, [proposal for proposal, _ in hits])
        excused = match(centers[left].tolist(), self._excuses, self.tolerance)
        left = np.delete(left, [proposal for proposal, _ in excused])
        alarms = [self.scan.proposal(i) for i in left[self._in_reviewed(centers[left])]]
        found = {mark for _, mark in hits}
        misses = [mark for index, mark in enumerate(self.coughs) if index not in found]
        return Outcome(
            Tally(len(hits), len(misses), len(alarms), total(self.reviewed)), misses, alarms
        )
