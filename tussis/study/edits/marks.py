"""The edits of marks and reviewed spans. Each is one undo step."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tussis.study.edits.labels import tags_in
from tussis.study.errors import NotApplicableError
from tussis.study.records import (
    COUGH,
    FAR,
    PATIENT,
    Mark,
    Recording,
    Rejection,
    Reviewed,
    Verdict,
    new_id,
)
from tussis.study.spans import Span, subtract, union
from tussis.study.study import Study
from tussis.study.wording import counted

# No two coughs are this close: a second mark there is a slip of the finger.
_SAME_EVENT = 0.08


def _edited(mark: Mark, **fields: Any) -> Mark:
    changed = replace(mark, **fields)
    if changed != mark and mark.origin == "accepted":
        return replace(changed, origin="accepted and edited")
    return changed


def add_mark(
    study: Study, recording: Recording, center: float, extent: Span, label: str = COUGH
) -> Mark:
    """Mark `center`. The extent gives way to its neighbours; one that covers it is shortened."""
    start, end = extent
    shortened = []
    for other in study.consensus(recording).marks.touching(extent.widened(_SAME_EVENT)):
        if other.label != label:
            continue
        if abs(other.center - center) < _SAME_EVENT:
            raise NotApplicableError("That is marked already.")
        between = (other.center + center) / 2
        if other.center < center:
            if other.end > center:
                shortened.append(other := _edited(other, end=between))
            start = max(start, other.end)
        else:
            if other.start < center:
                shortened.append(other := _edited(other, start=between))
            end = min(end, other.start)
    mark = Mark(
        recording=recording.id,
        rater=study.rater,
        label=label,
        start=start,
        end=end,
        center=center,
        saw=study.in_sight(recording, extent),
    )
    check_movable(study, shortened)
    study.edit("Add mark", put=[*shortened, mark])
    return mark


def with_start(mark: Mark, time: float, bounds: Span) -> Mark:
    start = min(max(time, bounds.start), mark.end)
    return _edited(mark, start=start, center=_held(mark.center, Span(start, mark.end)))


def with_end(mark: Mark, time: float, bounds: Span) -> Mark:
    end = max(min(time, bounds.end), mark.start)
    return _edited(mark, end=end, center=_held(mark.center, Span(mark.start, end)))


def with_center(mark: Mark, time: float, bounds: Span) -> Mark:
    """The center moves within the extent, and takes the extent along when it leaves."""
    center = min(max(time, bounds.start), bounds.end)
    push = max(center - mark.end, 0) + min(center - mark.start, 0)
    start, end = min(mark.start + push, center), max(mark.end + push, center)
    # Moved to another event, it no longer belongs with the movement that it was snapped to.
    motion_center = None if push else mark.motion_center
    return _edited(mark, start=start, end=end, center=center, motion_center=motion_center)


def _held(center: float, extent: Span) -> float:
    return center if extent.holds(center) else extent.middle


def split(study: Study, mark: Mark, time: float) -> tuple[Mark, Mark]:
    if not mark.start < time < mark.end:
        raise NotApplicableError("Put the playhead inside a mark to split it there.")
    check_movable(study, [mark])
    first = _edited(mark, end=time, center=(mark.start + time) / 2, motion_center=None)
    second = replace(first, id=new_id(), start=time, end=mark.end, center=(time + mark.end) / 2)
    study.edit("Split mark", put=[first, second])
    return first, second


def merge(study: Study, marks: Sequence[Mark]) -> Mark:
    """One mark over them all, with all their tags and notes."""
    if len(marks) < 2:
        raise NotApplicableError("Select two or more marks to merge them.")
    if len({mark.label for mark in marks}) > 1:
        raise NotApplicableError("These marks have different labels. Give them the same one first.")
    said = {mark.cougher for mark in marks if not mark.suggested} - {""}
    if len(said) > 1:
        raise NotApplicableError("These are different people's coughs.")
    check_movable(study, marks)
    extent = Span(min(mark.start for mark in marks), max(mark.end for mark in marks))
    merged = _edited(
        replace(marks[0], cougher=said.pop(), suggested=False) if said else marks[0],
        start=extent.start,
        end=extent.end,
        center=extent.middle,
        tags=tuple(dict.fromkeys(tag for mark in marks for tag in mark.tags)),
        note="\n".join(dict.fromkeys(mark.note for mark in marks if mark.note)),
    )
    study.edit(f"Merge {len(marks)} marks", put=[merged], remove=marks[1:])
    return merged


def relabel(study: Study, marks: Sequence[Mark], label: str) -> None:
    check_movable(study, marks)
    action = f"Relabel {counted(len(marks), 'mark')}"
    study.edit(action, put=[_edited(mark, label=label) for mark in marks])


def describe(study: Study, action: str, marks: Sequence[Mark]) -> None:
    """Store new tags, notes or coughers. All but a note hold for every rater's mark there."""
    twins: dict[str, Sequence[Mark]] = {}
    for recording in filter(None, map(study.recording, {mark.recording for mark in marks})):
        twins |= study.consensus(recording).twins
    followers = (
        replace(twin, tags=mark.tags, cougher=mark.cougher, suggested=mark.suggested)
        for mark in marks
        for twin in twins.get(mark.id, ())
    )
    study.edit(action, put=[*marks, *followers])


def toggle_tag(study: Study, marks: Sequence[Mark], tag: str) -> None:
    """Tag them all; or untag them, if all have the tag."""
    added = () if all(tag in mark.tags for mark in marks) else (tag,)
    tagged = [replace(m, tags=(*(t for t in m.tags if t != tag), *added)) for m in marks]
    describe(study, f"{'Tag' if added else 'Untag'} {tag}", tagged)


def annotate(study: Study, mark: Mark, tags: str, note: str) -> None:
    describe(study, "Edit tags and note", [replace(mark, tags=tags_in(tags), note=note)])


def _rejection_of(mark: Mark, rater: str) -> Rejection:
    """At the place of the proposal that the mark came from."""
    center = mark.center if mark.proposed_center is None else mark.proposed_center
    shift = 0 if mark.span.holds(center) else center - mark.center
    return Rejection(
        recording=mark.recording,
        rater=rater,
        start=mark.start + shift,
        end=mark.end + shift,
        center=center,
        motion_center=mark.motion_center,
        model=mark.model,
        score=mark.score,
    )


def delete(study: Study, marks: Sequence[Mark]) -> None:
    """Deleting an accepted proposal rejects it, or it would come straight back for review.

    A mark that two raters have judged is overruled instead, which leaves their work as it was.
    """
    if study.sight == "own":
        check_movable(study, marks)
    compared = _compared(study, marks)
    verdicts = [_verdict(study, mark, False) for mark in marks if mark.id in compared]
    gone = [mark for mark in marks if mark.id not in compared]
    rejections = [
        _rejection_of(mark, study.rater) for mark in gone if mark.proposed_center is not None
    ]
    study.edit(f"Delete {counted(len(marks), 'mark')}", put=[*rejections, *verdicts], remove=gone)


def _compared(study: Study, marks: Sequence[Mark]) -> frozenset[str]:
    recording = study.recording(marks[0].recording) if marks else None
    if not recording:
        return frozenset()
    # A rater who is blind again sees no comparison, but a verdict still rests on their mark.
    ruled = {verdict.id for verdict in study.statements(Verdict, recording)}
    return study.consensus(recording).compared | ruled


def check_movable(study: Study, marks: Sequence[Mark]) -> None:
    """Changing one rater's mark after seeing the other's would falsify their agreement."""
    if not _compared(study, marks).isdisjoint(mark.id for mark in marks):
        raise NotApplicableError(
            "Two raters have judged this, so it stays as they left it. Delete it and mark anew."
        )


def _verdict(study: Study, mark: Mark, is_cough: bool) -> Verdict:
    return Verdict(id=mark.id, recording=mark.recording, rater=study.rater, is_cough=is_cough)


def adjudicate(study: Study, mark: Mark, *, is_cough: bool) -> None:
    action = f"Adjudicate as {'a' if is_cough else 'no'} cough"
    study.edit(action, put=[_verdict(study, mark, is_cough)])


def assign_cougher(study: Study, marks: Sequence[Mark], cougher: str) -> None:
    def tags(mark: Mark) -> tuple[str, ...]:
        return tuple(tag for tag in mark.tags if (tag, cougher) != (FAR, PATIENT))

    assigned = [replace(mark, cougher=cougher, suggested=False, tags=tags(mark)) for mark in marks]
    describe(study, f"Assign {counted(len(marks), 'cough')}", assigned)


def confirm_coughers(study: Study, marks: Sequence[Mark]) -> None:
    confirmed = [replace(mark, suggested=False) for mark in marks]
    describe(study, f"Confirm {counted(len(marks), 'suggested cougher')}", confirmed)


def set_reviewed(study: Study, recording: Recording, *spans: Span, reviewed: bool = True) -> None:
    """Add the spans to, or take them from, the time that this rater vouches for."""
    put, remove = reviewed_records(study, recording, spans, reviewed=reviewed)
    study.edit("Mark as reviewed" if reviewed else "Mark as not reviewed", put=put, remove=remove)


def reviewed_records(
    study: Study, recording: Recording, spans: Sequence[Span], *, reviewed: bool
) -> tuple[list[Reviewed], list[Reviewed]]:
    """Those to put and those to remove, for an edit that does more."""
    own = [r for r in study.statements(Reviewed, recording) if r.rater == study.rater]
    given = [span.within(recording.whole) for span in spans]
    after: dict[tuple[str, ...], list[Span]] = defaultdict(list)
    for record in own:
        after[record.saw] += [record.span] if reviewed else subtract([record.span], given)
    # What was reviewed independently stays so, when it is vouched for a second time.
    for span in subtract(given, (record.span for record in own)) if reviewed else ():
        after[study.in_sight(recording, span)].append(span)
    wanted = {(span, saw) for saw, pieces in after.items() for span in union(pieces)}
    put = [
        Reviewed(recording=recording.id, rater=study.rater, start=start, end=end, saw=saw)
        for (start, end), saw in sorted(wanted - {(r.span, r.saw) for r in own})
    ]
    return put, [record for record in own if (record.span, record.saw) not in wanted]
