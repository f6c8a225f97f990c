"""One model's proposals for one recording."""

from dataclasses import dataclass
from functools import cached_property

from tussis.study.signals import Samples, Times


@dataclass(frozen=True)
class Proposal:
    """A detector's guess. `model` is the id of the model that made it."""

    start: float
    end: float
    center: float
    score: float
    model: str


@dataclass(frozen=True, eq=False)
class Scan:
    """All proposals, the weak ones too, and the score curve with a point every `step` seconds.

    `rows` holds (start, end, center, score), in time order and never overlapping.
    """

    model: str
    rows: Times
    curve: Samples
    step: float

    @cached_property
    def columns(self) -> tuple[Times, Times, Times, Times]:
        starts, ends, centers, scores = self.rows.T.copy()
        return starts, ends, centers, scores

    def proposal(self, index: int) -> Proposal:
        start, end, center, score = self.rows[index].tolist()
        return Proposal(start, end, center, score, self.model)

    def above(self, threshold: float) -> list[Proposal]:
        return [self.proposal(int(i)) for i in (self.rows[:, 3] >= threshold).nonzero()[0]]
