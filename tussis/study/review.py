"""Deciding on proposals.

A decision is tied to a place in the recording, not to a scan. So it outlives a rescan, a new
threshold and a new model: any proposal at that place is settled.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tussis.study.consensus import LONGEST_EVENT
from tussis.study.extent import propose_extent
from tussis.study.motion import Signals
from tussis.study.records import COUGH, Event, Mark, Recording, Rejection
from tussis.study.scan import Proposal, Scan
from tussis.study.signals import Times
from tussis.study.spans import Span, touched
from tussis.study.study import Study
from tussis.study.wording import counted

# A cough's movement peaks this near its mark, and mostly just before or in its first burst.
_MOVEMENT_REACH = 0.2


def _holds_one(starts: Times, ends: Times, points: Sequence[float]) -> NDArray[np.bool_]:
    ordered = np.sort(points)
    found: NDArray[np.bool_] = np.searchsorted(ordered, starts) < np.searchsorted(ordered, ends)
    return found


def settled(scan: Scan, decisions: Sequence[Event]) -> NDArray[np.bool_]:
    """For each proposal, whether it holds a decision's center or has its own center in one.

    A decision on a movement is tied to the motion clock too, and follows it through realigning.
    """
    starts, ends, centers, _ = scan.columns
    decisions = [d for d in decisions if d.model or d.span.seconds <= LONGEST_EVENT]
    if (moments := scan.motion_centers) is None:
        points = [d.proposed_center for d in decisions if isinstance(d, Mark) and d.proposed_center]
        found, spans = _holds_one(starts, ends, points), [decision.span for decision in decisions]
    else:
        points = [d.motion_center for d in decisions if d.motion_center is not None]
        found = _holds_one(moments - _MOVEMENT_REACH, moments + _MOVEMENT_REACH, points)
        decisions = [d for d in decisions if isinstance(d, Mark) or d.motion_center is None]
        spans = [Span(d.start - _MOVEMENT_REACH, d.end) for d in decisions]
    found |= _holds_one(starts, ends, [decision.center for decision in decisions])
    return found | touched(centers, centers, spans)


def undecided(study: Study, recording: Recording, scan: Scan) -> Times:
    """The scan's rows that no decision has settled, weak ones too."""
    return scan.rows[~settled(scan, [*study.marks(recording), *study.rejections(recording)])]


def _stored(proposal: Proposal) -> dict[str, Any]:
    return {name: value for name, value in vars(proposal).items() if name != "guess"}


def _heard(proposal: Proposal, signals: Signals | None) -> Proposal:
    """A movement proposes a moment. Where there is sound, that gives the cough its extent."""
    if proposal.motion_center is None or not (signals and signals.sound):
        return proposal
    extent = propose_extent(signals, min(proposal.center + 0.1, signals.seconds))
    return replace(proposal, start=extent.start, end=extent.end, center=extent.middle)


def accept(
    study: Study,
    recording: Recording,
    proposals: Sequence[Proposal],
    label: str | None = None,
    signals: Signals | None = None,
) -> list[Mark]:
    """Without a `label`, each gets the one that the detector takes it for, if there is such."""
    ids = {each.name: each.id for each in study.labels()}
    saw = (
        study.in_sight(recording, Span(proposals[0].start, proposals[-1].end)) if proposals else ()
    )
    marks = [
        Mark(
            recording=recording.id,
            rater=study.rater,
            label=label or guess,
            origin="accepted" if label in (None, guess) else "accepted and edited",
            proposed_center=proposal.center,
            saw=saw,
            **_stored(_heard(proposal, signals)),
        )
        for proposal in proposals
        for guess in [ids.get(proposal.guess, COUGH)]
    ]
    study.edit(f"Accept {counted(len(marks), 'proposal')}", put=marks)
    return marks


def reject(study: Study, recording: Recording, proposals: Sequence[Proposal]) -> None:
    rejections = [
        Rejection(recording=recording.id, rater=study.rater, **_stored(proposal))
        for proposal in proposals
    ]
    study.edit(f"Reject {counted(len(rejections), 'proposal')}", put=rejections)
