"""Deciding on proposals.

A decision is tied to a place in the recording, not to a scan. So it outlives a rescan, a new
threshold and a new model: any proposal at that place is settled.
"""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray

from tussis.study.records import COUGH, Event, Mark, Recording, Rejection
from tussis.study.scan import Proposal, Scan
from tussis.study.spans import touched
from tussis.study.study import Study
from tussis.study.wording import counted


def settled(scan: Scan, decisions: Sequence[Event]) -> NDArray[np.bool_]:
    """For each proposal, whether it holds a decision's center or has its own center in one."""
    starts, ends, centers, _ = scan.columns
    points = [decision.center for decision in decisions]
    points += [d.proposed_center for d in decisions if isinstance(d, Mark) and d.proposed_center]
    ordered = np.sort(points)
    holds_one = np.searchsorted(ordered, starts) < np.searchsorted(ordered, ends)
    found: NDArray[np.bool_] = holds_one | touched(centers, centers, (d.span for d in decisions))
    return found


def accept(
    study: Study, recording: Recording, proposals: Sequence[Proposal], label: str = COUGH
) -> list[Mark]:
    marks = [
        Mark(
            recording=recording.id,
            rater=study.rater,
            label=label,
            origin="accepted" if label == COUGH else "accepted and edited",
            proposed_center=proposal.center,
            **asdict(proposal),
        )
        for proposal in proposals
    ]
    study.edit(f"Accept {counted(len(marks), 'proposal')}", put=marks)
    return marks


def reject(study: Study, recording: Recording, proposals: Sequence[Proposal]) -> None:
    rejections = [
        Rejection(recording=recording.id, rater=study.rater, **asdict(proposal))
        for proposal in proposals
    ]
    study.edit(f"Reject {counted(len(rejections), 'proposal')}", put=rejections)
