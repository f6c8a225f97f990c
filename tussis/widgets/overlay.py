"""What is drawn over the signals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tussis.detectors.bank import Bank
from tussis.study.arrays import Times
from tussis.study.edits.anchors import time_map_of
from tussis.study.events import Events
from tussis.study.records import DISPUTED, Anchor, Label, Mark, Rejection
from tussis.study.scans.scan import Proposal, Scan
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

    def remarks(self, mark: Mark) -> list[str]:
        """What is written after its label."""
        return list(filter(None, (DISPUTED * (mark.id in self.disputed), *mark.tags, mark.who)))

    def marks_in(self, span: Span) -> list[Mark]:
        return self.marks.touching(span)


@dataclass(frozen=True, eq=False)
class Lane:
    """One model on the open recording. `lacking` names a signal that it needs in vain."""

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
        """Indices of the proposals at or over the threshold."""
        return np.flatnonzero(self.rows[:, 3] >= self.threshold)

    @cached_property
    def open(self) -> NDArray[np.intp]:
        """Those of them that wait for a decision."""
        return self.above[~self.settled[self.above]]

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
    """The alignment as it is drawn: stored, being dragged, or with `matched` events a preview.

    `selected` is an anchor's id, and `pinned` the track and time of a pin's first click.
    """

    anchors: Sequence[Anchor] = ()
    matched: Sequence[tuple[float, float]] = ()
    selected: str | None = None
    pinned: tuple[Literal["sound", "motion"], float] | None = None

    @cached_property
    def time_map(self) -> TimeMap:
        return time_map_of(self.anchors)


@dataclass(frozen=True, eq=False)
class Overlay:
    """`lane` is the one under review, and `current` the proposal that waits for a key."""

    work: Work = field(default_factory=Work)
    selected: frozenset[str] = frozenset()
    lane: Lane | None = None
    current: Proposal | None = None
    clocks: Clocks = field(default_factory=Clocks)
