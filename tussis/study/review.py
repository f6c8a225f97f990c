"""Deciding on proposals.

A decision is tied to a place in the recording, not to a scan. So it outlives a rescan, a new
threshold and a new model: any proposal at that place is settled.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tussis.study.annotations import label_for
from tussis.study.consensus import LONGEST_EVENT
from tussis.study.events import Events, Flags
from tussis.study.extent import propose_extent
from tussis.study.labelling import new_label
from tussis.study.marking import reviewed_records
from tussis.study.motion import Signals
from tussis.study.records import COUGH, Event, Mark, Recording, Rejection
from tussis.study.scan import Proposal, Scan
from tussis.study.signals import Times
from tussis.study.spans import Span
from tussis.study.study import Study
from tussis.study.wording import counted

# A cough's movement peaks this near its mark, and mostly just before or in its first burst.
_MOVEMENT_REACH = 0.2


def _holding(starts: Times, ends: Times, points: Times) -> Flags:
    """For stretches in time order, whether each holds one of the points."""
    points = points[np.isfinite(points)]
    return _covered(
        len(starts),
        np.searchsorted(ends, points, "right"),
        np.searchsorted(starts, points, "right"),
    )


def _covered(count: int, firsts: NDArray[np.intp], lasts: NDArray[np.intp]) -> Flags:
    """Which of `count` indices lie in one of the ranges."""
    real = firsts < lasts
    steps = np.bincount(firsts[real], minlength=count + 1) - np.bincount(
        lasts[real], minlength=count + 1
    )
    return np.asarray(steps[:-1].cumsum() > 0)


def _settled_by(scan: Scan, decisions: Events[Event]) -> Flags:
    starts, ends, centers, _ = scan.columns
    count = decisions.from_model | (decisions.ends - decisions.starts <= LONGEST_EVENT)
    if (moments := scan.motion_centers) is None:
        found, early = _holding(starts, ends, decisions.proposed_centers[count]), 0.0
    else:
        near = (moments - _MOVEMENT_REACH, moments + _MOVEMENT_REACH)
        found, early = _holding(*near, decisions.motion_centers[count]), _MOVEMENT_REACH
        count &= decisions.are_marks | np.isnan(decisions.motion_centers)
    firsts = np.searchsorted(centers, decisions.starts[count] - early)
    found |= _covered(
        len(centers), firsts, np.searchsorted(centers, decisions.ends[count], "right")
    )
    return found | _holding(starts, ends, decisions.centers[count])


def settled(scan: Scan, marks: Events[Mark], rejections: Events[Rejection]) -> Flags:
    """For each proposal, whether it holds a decision's center or has its own center in one.

    A decision on a movement is tied to the motion clock too, and follows it through realigning.
    """
    return _settled_by(scan, marks) | _settled_by(scan, rejections)


def undecided(study: Study, recording: Recording, scan: Scan) -> Times:
    """The scan's rows that no decision has settled, weak ones too."""
    agreed = study.consensus(recording)
    return scan.rows[~settled(scan, agreed.marks, agreed.rejections)]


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
    """Without a `label`, each gets the one that the detector takes it for, made if need be."""
    labels, ids = study.labels(), {"": COUGH}
    for name in sorted({proposal.guess for proposal in proposals} - {""}):
        # The first labels keep their first names as ids.
        known = label_for(name, labels) or next((each for each in labels if each.id == name), None)
        if not known:
            labels.append(known := new_label(name, labels))
        ids[name] = known.id
    marks = [
        Mark(
            recording=recording.id,
            rater=study.rater,
            label=label or guess,
            origin="accepted" if label in (None, guess) else "accepted and edited",
            proposed_center=proposal.center,
            saw=study.in_sight(recording, Span(proposal.start, proposal.end)),
            **_stored(_heard(proposal, signals)),
        )
        for proposal in proposals
        for guess in [ids[proposal.guess]]
    ]
    used = [each for each in labels if any(mark.label == each.id for mark in marks)]
    study.edit(f"Accept {counted(len(marks), 'proposal')}", put=[*marks, *used])
    return marks


def _rejections(
    study: Study, recording: Recording, proposals: Sequence[Proposal]
) -> list[Rejection]:
    return [Rejection(recording=recording.id, rater=study.rater, **_stored(p)) for p in proposals]


def reject(study: Study, recording: Recording, proposals: Sequence[Proposal]) -> None:
    rejections = _rejections(study, recording, proposals)
    study.edit(f"Reject {counted(len(rejections), 'proposal')}", put=rejections)


def vouch(study: Study, recording: Recording, span: Span, undecided: Sequence[Proposal]) -> None:
    """Mark the span as reviewed, and in the same step reject what is undecided in it."""
    put, remove = reviewed_records(study, recording, [span], reviewed=True)
    rejections = _rejections(study, recording, undecided)
    study.edit("Mark as reviewed", put=[*put, *rejections], remove=remove)


def reopen(study: Study, recording: Recording, span: Span) -> int:
    """Take back this rater's rejections in `span`, and the review of their time. Gives how many."""
    every = study.statements(Rejection, recording)
    own = [each for each in every if each.rater == study.rater and span.holds(each.center)]
    put, remove = reviewed_records(study, recording, [each.span for each in own], reviewed=False)
    study.edit(f"Take back {counted(len(own), 'rejection')}", put=put, remove=[*remove, *own])
    return len(own)
