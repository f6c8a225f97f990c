"""Storing what a rater says of an episode or a page of sounds. Each is one undo step."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from tussis.study.count.candidates import Item
from tussis.study.count.episodes import Episode
from tussis.study.edits import proposals
from tussis.study.edits.marks import deletion_records, doubles, relabelled
from tussis.study.edits.reviewed import reviewed_records
from tussis.study.records import (
    BULK,
    COUGH,
    HEARD,
    SEEN,
    Answer,
    Check,
    Mark,
    Record,
    Recording,
    Rejection,
)
from tussis.study.signal.extent import loudness, propose_extent
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span
from tussis.study.study import Study
from tussis.study.wording import counted


def _mark_in(study: Study, recording: Recording, span: Span, signals: Signals | None) -> Mark:
    """Return a mark for the loudest sound in a span that no detector has proposed, unsaved."""
    if not (signals and signals.sound):
        return study.new_mark(recording, span, span.middle)
    times, decibels = loudness(signals.sound, span)
    center = min(max(float(times[decibels.argmax()]), span.start), span.end)
    return study.new_mark(recording, propose_extent(signals, center), center)


def _new_marks(
    study: Study,
    recording: Recording,
    items: Sequence[Item],
    signals: Signals | None = None,
    label: str = COUGH,
    unheard: str = SEEN,
) -> tuple[list[Mark], list[Rejection]]:
    """Return marks for the items, and this rater's rejections which those overturn."""
    origin = "accepted" if label == COUGH else "accepted and edited"
    marks = [
        proposals.mark_of(
            study, recording, item.proposal, None, unheard, label=label, origin=origin
        )
        if item.proposal
        else _mark_in(study, recording, item.span, signals)
        for item in items
    ]
    twice = {mark.id for mark in doubles(study, marks)}
    marks = [mark for mark in marks if mark.id not in twice]
    rejections = study.consensus(recording).rejections
    near = {r.id: r for m in marks for r in rejections.touching(m.span) if m.span.holds(r.center)}
    return marks, [r for r in near.values() if r.rater == study.rater and study.stored(r)]


def _decided(
    study: Study, recording: Recording, items: Sequence[Item], picked: Collection[int]
) -> tuple[list[Record], list[Record]]:
    """Return the records to put and to remove, so that just the picked items are coughs."""
    coughs = [item for index, item in enumerate(items) if index in picked]
    others = [item for index, item in enumerate(items) if index not in picked]
    marks, overturned = _new_marks(study, recording, [item for item in coughs if not item.mark])
    # A picked proposal that would mark a sound twice must not come up again.
    taken = {mark.proposed_center for mark in marks}
    denied = [i.proposal for i in items if i.proposal and i.proposal.center not in taken]
    kept = (stored for item in coughs if item.mark and (stored := study.stored(item.mark)))
    heard = [
        replace(mark, attention=attention)
        for mark in kept
        if mark.rater == study.rater
        and (attention := study.attention(recording, mark.center)) != mark.attention != HEARD
    ]
    dropped = [stored for item in others if item.mark and (stored := study.stored(item.mark))]
    put, remove = deletion_records(study, dropped)
    put += [*marks, *heard, *proposals.rejections_of(study, recording, denied)]
    return put, [*remove, *overturned]


def confirm_episode(study: Study, recording: Recording, episode: Episode) -> None:
    """Mark the episode's picked sounds as coughs, reject the others, and review its span."""
    put, remove = _decided(study, recording, episode.items, episode.picked)
    more, less = reviewed_records(study, recording, [episode.span], reviewed=True)
    action = f"Confirm an episode of {counted(len(episode.picked), 'cough')}"
    study.edit(action, put=[*put, *more], remove=[*remove, *less])


def decide_page(
    study: Study, recording: Recording, items: Sequence[Item], picked: Collection[int]
) -> None:
    """Mark the picked sounds of a page as coughs, and reject the others."""
    put, remove = _decided(study, recording, items, picked)
    study.edit(f"Name {counted(len(picked), 'cough')} on a page", put=put, remove=remove)


def answer_page(
    study: Study,
    check: Check,
    first: int,
    items: Sequence[Item],
    picked: Collection[int],
    signals: Signals | None = None,
) -> None:
    """Store the answer to the page of a Check that begins at draw `first`, and mark its finds.

    Nothing is rejected or deleted. A sound that is not named stays as it was.
    """
    recording = study.recording_of(check)
    finds = [items[index] for index in sorted(picked) if not items[index].mark]
    marks, overturned = _new_marks(study, recording, finds, signals)
    answer = Answer(
        recording=recording.id,
        rater=study.rater,
        sample=check.id,
        first=first,
        count=len(items),
        named=tuple(first + index for index in sorted(picked)),
    )
    study.edit("Answer a page of the Check", put=[answer, *marks], remove=overturned)


def label_all(study: Study, recording: Recording, items: Sequence[Item], label: str | None) -> None:
    """Give all the items one label. With None, reject them and delete their marks."""
    old = list({m.id: m for i in items if i.mark and (m := study.stored(i.mark))}.values())
    bare = [item for item in items if not item.mark]
    if label is None:
        put, remove = deletion_records(study, old)
        near = study.consensus(recording).rejections.touching
        new = [
            i.proposal for i in bare if i.proposal and not near(Span(i.span.middle, i.span.middle))
        ]
        put += proposals.rejections_of(study, recording, new)
        study.edit(f"Reject {counted(len(items), 'sound')}", put=put, remove=remove)
        return
    unheard = BULK if len(items) > 1 else SEEN
    marks, overturned = _new_marks(study, recording, bare, None, label, unheard)
    changed = relabelled(study, old, label)
    study.edit(f"Label {counted(len(items), 'sound')}", put=[*marks, *changed], remove=overturned)


def begin_check(study: Study, check: Check) -> None:
    """Store a Check in place of this rater's last one."""
    recording = study.recording_of(check)
    earlier = [*study.statements(Check, recording), *study.statements(Answer, recording)]
    study.edit("Begin a Check", put=[check], remove=[r for r in earlier if r.rater == study.rater])
