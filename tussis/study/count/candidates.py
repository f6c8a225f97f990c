"""A scan's candidates, and what the rater has said of each so far."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tussis.study import counted
from tussis.study.arrays import Flags
from tussis.study.consensus import Consensus
from tussis.study.events import Events
from tussis.study.records import Mark, Recording
from tussis.study.scans.scan import Proposal, Scan
from tussis.study.scans.undecided import open_among, settled
from tussis.study.spans import Span, held, touched
from tussis.study.study import Study


class Item(NamedTuple):
    """A sound that a rater is asked about. It may be a detector's proposal, or have a mark."""

    span: Span
    proposal: Proposal | None = None
    mark: Mark | None = None

    @classmethod
    def proposed(cls, proposal: Proposal, mark: Mark | None = None) -> "Item":
        return cls(Span(proposal.start, proposal.end), proposal, mark)


@dataclass(frozen=True, eq=False)
class Candidates:
    """Flags for the rows of `scan`, with the coughs that are counted and the time with signal.

    A candidate is `marked` if any mark has settled it, and `dismissed` if it has no mark and is
    rejected or in reviewed time. One in excluded time is as good as `rejected`. `unheard` are the
    coughs that were accepted in bulk.
    """

    scan: Scan
    agreed: Consensus
    signal: Sequence[Span]
    reviewed: Sequence[Span]
    coughs: Events[Mark]
    unheard: Events[Mark]
    marked: Flags
    rejected: Flags
    dismissed: Flags

    @classmethod
    def of(cls, study: Study, recording: Recording, scan: Scan) -> "Candidates":
        agreed, reviewed = study.consensus(recording), study.reviewed(recording)
        found, centers = study.counted(recording), scan.columns[2]
        coughs = found.of(*counted.MAYBE_THE_PATIENTS)
        marked = settled(scan, agreed.marks, Events())
        rejected = settled(scan, Events(), agreed.rejections)
        rejected |= held(centers, study.unheard(recording), recording.seconds)
        dismissed = (rejected | touched(centers, centers, reviewed)) & ~marked
        unheard = coughs.chosen(coughs.in_bulk)
        return cls(
            scan, agreed, found.signal, reviewed, coughs, unheard, marked, rejected, dismissed
        )

    @property
    def free(self) -> Flags:
        """The candidates of which nothing has been said."""
        return ~(self.marked | self.dismissed)

    def open_at(self, threshold: float) -> NDArray[np.intp]:
        """Return the indices of the open proposals, also of those in reviewed time."""
        return open_among(self.scan.rows, self.marked | self.rejected, threshold)

    def settled_by(self, marks: Events[Mark]) -> Flags:
        return settled(self.scan, marks, Events())

    def item(self, index: int) -> Item:
        return Item.proposed(self.scan.proposal(index))
