"""What is drawn over the signals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tussis.detectors.bank import Bank
from tussis.study.arrays import Times
from tussis.study.count.episodes import Episode
from tussis.study.edits.anchors import time_map_of
from tussis.study.events import Events
from tussis.study.records import DISPUTED, Anchor, Label, Mark, Rejection
from tussis.study.scans.scan import Proposal, Scan
from tussis.study.scans.undecided import open_among
from tussis.study.signal.sync.certainty import Certainty, certainty
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span


@dataclass(frozen=True, eq=False)
class Work:
    """The raters' work on the open recording, in time order."""

    marks: Events[Mark] = field(default_factory=Events)
    labels: Mapping[str, Label] = field(default_factory=dict)
    rejections: Events[Rejection] = field(default_factory=Events)
    reviewed: Sequence[Span] = ()
    anchors: Sequence[Anchor] = ()
    disputed: frozenset[str] = frozenset()
    asleep: Sequence[Span] = ()
    excluded: Sequence[Span] = ()
    silenced: Sequence[Span] = ()

    def remarks(self, mark: Mark) -> list[str]:
        """Return the words shown after a mark's label: "disputed", its tags, and who coughed."""
        disputed = DISPUTED if mark.id in self.disputed else ""
        return list(filter(None, (disputed, *mark.tags, mark.who)))

    def marks_in(self, span: Span) -> list[Mark]:
        return self.marks.touching(span)


@dataclass(frozen=True, eq=False)
class Lane:
    """One model's scan of the open recording, with its threshold.

    `lacking` names a signal that the model needs and the recording does not have. `settled` is true
    for each proposal that a mark or a rejection has decided.
    """

    model: str
    name: str
    threshold: float
    default_threshold: float
    bank: Bank | None = None
    lacking: str = ""
    uses_motion: bool = False
    shown: bool = True
    status: str = ""
    scan: Scan | None = None
    settled: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, bool))

    @property
    def rows(self) -> Times:
        return self.scan.rows if self.scan and self.shown else np.zeros((0, 4))

    @cached_property
    def above(self) -> NDArray[np.intp]:
        """The indices of the proposals that score at or over the threshold."""
        return np.flatnonzero(self.rows[:, 3] >= self.threshold)

    @cached_property
    def open(self) -> NDArray[np.intp]:
        """The indices of the proposals over the threshold that wait for a decision."""
        return open_among(self.rows, self.settled[: len(self.rows)], self.threshold)

    @cached_property
    def _open_columns(self) -> Times:
        return self.rows.take(self.open, axis=0).T.copy()

    @property
    def open_centers(self) -> Times:
        centers: Times = self._open_columns[2]
        return centers

    def open_in(self, span: Span) -> NDArray[np.intp]:
        starts, ends = self._open_columns[:2]
        return self.open[np.flatnonzero((ends >= span.start) & (starts <= span.end))]


@dataclass(frozen=True, eq=False)
class Clocks:
    """The alignment of motion and sound as it is drawn, which may not be stored yet.

    It differs from the stored one during a drag, and while an automatic alignment is previewed.
    Only then does `matched` hold the (audio, motion) times of the events that were paired, and
    `missed` the times of the coughs that were not. `guesses` counts those of an unsure search.
    `selected` is an anchor's id. `pinned` is the track and time of a pin's first click.
    """

    anchors: Sequence[Anchor] = ()
    matched: Sequence[tuple[float, float]] = ()
    missed: Sequence[float] = ()
    guesses: int = 0
    selected: str | None = None
    pinned: tuple[Literal["sound", "motion"], float] | None = None

    @cached_property
    def time_map(self) -> TimeMap:
        return time_map_of(self.anchors)

    def certainty(self, whole: Span) -> Certainty | None:
        matched = [audio for audio, _ in self.matched]
        return certainty(self.time_map, whole, matched, self.missed) if self.anchors else None


@dataclass(frozen=True, eq=False)
class Overlay:
    """Everything that the tracks draw over the signals.

    `selected` holds ids of marks. `lane` is the lane under review, and `current` is the proposal
    that Enter would accept. While counting, `episode` is what Enter would confirm.
    """

    work: Work = field(default_factory=Work)
    selected: frozenset[str] = frozenset()
    lane: Lane | None = None
    current: Proposal | None = None
    clocks: Clocks = field(default_factory=Clocks)
    episode: Episode | None = None
