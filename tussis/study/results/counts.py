"""The count of coughs over some time."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass

from tussis.study.results.conventions import HOUR
from tussis.study.scoring import ratio


@dataclass(frozen=True)
class Counts:
    """Over some time, of which `signal` seconds were recorded and `reviewed` reviewed. They add.

    `undecided` are proposals, disputes and suggested coughers that wait for a rater's decision.
    `unchecked` seconds are neither reviewed nor scanned.
    """

    coughs: int = 0
    cough_seconds: int = 0
    bouts: int = 0
    undecided: int = 0
    signal: float = 0.0
    reviewed: float = 0.0
    unchecked: float = 0.0

    @classmethod
    def sum(cls, parts: Iterable["Counts"]) -> "Counts":
        return cls(*map(sum, zip(*map(astuple, parts), strict=True)))

    @property
    def is_final(self) -> bool:
        return not (self.undecided or self.unchecked)

    @property
    def per_hour(self) -> float | None:
        """None also where there is work to do, and nobody has confirmed or reviewed anything."""
        if not (self.is_final or self.coughs or self.reviewed):
            return None
        return ratio(HOUR * self.coughs, self.signal)
