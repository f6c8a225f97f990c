"""The count of coughs over some time."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass

from tussis.study.results.conventions import HOUR
from tussis.study.scoring import ratio


@dataclass(frozen=True)
class Counts:
    """The counts over some time, of which `signal` seconds were recorded and `reviewed` reviewed.

    `undecided` are proposals, disputes and suggested coughers that wait for a rater's decision.
    `unchecked` seconds are neither reviewed nor scanned, or are not known to have signal. Of the
    `judged` seconds, whose quality a model has estimated, `poor` are too poor to find coughs in.
    """

    coughs: int = 0
    cough_seconds: int = 0
    bouts: int = 0
    undecided: int = 0
    signal: float = 0.0
    reviewed: float = 0.0
    unchecked: float = 0.0
    judged: float = 0.0
    poor: float = 0.0

    @classmethod
    def sum(cls, parts: Iterable["Counts"]) -> "Counts":
        return cls(*map(sum, zip(*map(astuple, parts), strict=True)))

    @property
    def is_final(self) -> bool:
        return not (self.undecided or self.unchecked)

    @property
    def is_reviewed(self) -> bool:
        """Whether a rater vouches for all of its signal, but for a second at the most."""
        return self.reviewed > 0 and self.reviewed >= self.signal - 1

    @property
    def is_lower_bound(self) -> bool:
        """Whether there may be more coughs: undecided ones, or ones that nothing proposed."""
        return not (self.is_final and (self.is_reviewed or not self.signal))

    @property
    def poor_share(self) -> float | None:
        """The share of the sound that is too poor. None if no model has judged it."""
        return ratio(self.poor, self.judged)

    @property
    def per_hour(self) -> float | None:
        """Coughs for each hour of signal. None without signal, or before any work is done."""
        if not (self.is_final or self.coughs or self.reviewed):
            return None
        return ratio(HOUR * self.coughs, self.signal)
