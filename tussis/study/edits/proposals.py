"""Deciding on proposals.

A decision is tied to a place in the recording, not to a scan. So it outlives a rescan, a new
threshold and a new model: any proposal at that place is settled.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tussis.study.edits.annotations import label_for
from tussis.study.edits.labels import new_label
from tussis.study.edits.marks import doubles
from tussis.study.edits.reviewed import reviewed_records
from tussis.study.records import BULK, COUGH, SEEN, Mark, Recording, Rejection
from tussis.study.scans.scan import Proposal
from tussis.study.signal.extent import propose_extent
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span
from tussis.study.study import Study
from tussis.study.wording import counted


def _stored(proposal: Proposal) -> dict[str, Any]:
    return {name: value for name, value in vars(proposal).items() if name != "guess"}


def _heard(proposal: Proposal, signals: Signals | None) -> Proposal:
    """Give a proposal from motion, which is only a moment, the extent of the sound there."""
    if proposal.motion_center is None or not (signals and signals.sound):
        return proposal
    extent = propose_extent(signals, min(proposal.center + 0.1, signals.seconds))
    return replace(proposal, start=extent.start, end=extent.end, center=extent.middle)


def mark_of(
    study: Study,
    recording: Recording,
    proposal: Proposal,
    signals: Signals | None = None,
    unheard: str = SEEN,
    **fields: Any,
) -> Mark:
    """Return the mark that accepts a proposal, unsaved. It is `unheard` if it was never played."""
    sound = _heard(proposal, signals)
    return study.new_mark(
        recording,
        Span(sound.start, sound.end),
        sound.center,
        motion_center=proposal.motion_center,
        model=proposal.model,
        score=proposal.score,
        proposed_center=proposal.center,
        attention=study.attention(recording, sound.center, unheard),
        **{"origin": "accepted"} | fields,
    )


def accept(
    study: Study,
    recording: Recording,
    proposals: Sequence[Proposal],
    label: str | None = None,
    signals: Signals | None = None,
    *,
    in_bulk: bool = False,
) -> list[Mark]:
    """Turn proposals into marks, and return those. One whose sound has a mark is rejected instead.

    Without a `label`, each gets the one that the detector takes it for, which is made if need be.
    """
    labels, ids = study.labels(), {"": COUGH}
    for name in sorted({proposal.guess for proposal in proposals} - {""}):
        # The first labels keep their first names as ids.
        known = label_for(name, labels) or next((each for each in labels if each.id == name), None)
        if not known:
            labels.append(known := new_label(name, labels))
        ids[name] = known.id
    unheard = BULK if in_bulk else SEEN
    marks = [
        mark_of(
            study,
            recording,
            proposal,
            signals,
            unheard,
            label=label or guess,
            origin="accepted" if label in (None, guess) else "accepted and edited",
        )
        for proposal in proposals
        for guess in [ids[proposal.guess]]
    ]
    # Two movements of one cough, for example, both lead to the same sound.
    twice = {mark.id for mark in doubles(study, marks)}
    spare = [p for p, mark in zip(proposals, marks, strict=True) if mark.id in twice]
    marks = [mark for mark in marks if mark.id not in twice]
    used = [each for each in labels if any(mark.label == each.id for mark in marks)]
    action = f"Accept {counted(len(proposals), 'proposal')}"
    study.edit(action, put=[*marks, *used, *rejections_of(study, recording, spare)])
    return marks


def rejections_of(
    study: Study, recording: Recording, proposals: Sequence[Proposal]
) -> list[Rejection]:
    return [
        Rejection(
            recording=recording.id,
            rater=study.rater,
            threshold=study.threshold_of(proposal.model),
            **_stored(proposal),
        )
        for proposal in proposals
    ]


def reject(study: Study, recording: Recording, proposals: Sequence[Proposal]) -> None:
    rejections = rejections_of(study, recording, proposals)
    study.edit(f"Reject {counted(len(rejections), 'proposal')}", put=rejections)


def vouch(study: Study, recording: Recording, span: Span, undecided: Sequence[Proposal]) -> None:
    """Mark the span as reviewed, and in the same step reject what is undecided in it."""
    put, remove = reviewed_records(study, recording, [span], reviewed=True)
    rejections = rejections_of(study, recording, undecided)
    study.edit("Mark as reviewed", put=[*put, *rejections], remove=remove)


def reopen(study: Study, recording: Recording, span: Span) -> int:
    """Take back this rater's rejections in `span`, and the review of their time; say how many."""
    every = study.statements(Rejection, recording)
    own = [each for each in every if each.rater == study.rater and span.holds(each.center)]
    put, remove = reviewed_records(study, recording, [each.span for each in own], reviewed=False)
    study.edit(f"Take back {counted(len(own), 'rejection')}", put=put, remove=[*remove, *own])
    return len(own)
