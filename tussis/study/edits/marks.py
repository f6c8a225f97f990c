"""Making, moving and deleting marks. Each is one undo step, and none marks a sound twice."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

from tussis.study.edits.verdicts import check_movable, compared, verdict_records
from tussis.study.errors import NotApplicableError
from tussis.study.records import COUGH, Mark, Record, Recording, Rejection, new_id
from tussis.study.spans import Span
from tussis.study.study import Study
from tussis.study.twins import SAME_EVENT
from tussis.study.wording import counted

Handle = Literal["start", "center", "end"]


def _edited(mark: Mark, **fields: Any) -> Mark:
    changed = replace(mark, **fields)
    if changed != mark and mark.origin == "accepted":
        return replace(changed, origin="accepted and edited")
    return changed


def _neighbours(study: Study, mark: Mark) -> list[Mark]:
    """Return the other agreed marks of the same label that touch this one, or nearly do."""
    near = study.consensus(study.recording_of(mark)).marks.touching(mark.span.widened(SAME_EVENT))
    return [other for other in near if other.label == mark.label and other.id != mark.id]


def _is_same_sound(mark: Mark, other: Mark) -> bool:
    # A point is often put at the onset, well before the center.
    at_onset = other.is_point and mark.start - SAME_EVENT < other.center <= mark.center
    return at_onset or abs(other.center - mark.center) < SAME_EVENT


def doubles(study: Study, marks: Sequence[Mark], gone: Sequence[Mark] = ()) -> list[Mark]:
    """Return those of the new or changed `marks` that would mark a sound a second time.

    `gone` are the marks that the same edit deletes.
    """
    outdated, latest, found = {m.id for m in (*marks, *gone)}, dict[str, Mark](), []
    for mark in sorted(marks, key=lambda mark: mark.center):
        near = [other for other in _neighbours(study, mark) if other.id not in outdated]
        if any(_is_same_sound(mark, o) for o in (*near, latest.get(mark.label)) if o):
            found.append(mark)
        else:
            latest[mark.label] = mark
    return found


def _check_apart(study: Study, marks: Sequence[Mark], gone: Sequence[Mark] = ()) -> None:
    if doubles(study, marks, gone):
        raise NotApplicableError("That is marked already, and a second mark would count it twice.")


def _with_room(study: Study, mark: Mark) -> list[Mark]:
    """Return the neighbours that covered the mark's center, shortened, and last the mark itself.

    Its own extent gives way to its neighbours.
    """
    start, end, shortened = mark.start, mark.end, []
    for other in _neighbours(study, mark):
        between = (other.center + mark.center) / 2
        if other.center < mark.center:
            if other.end > mark.center:
                shortened.append(other := _edited(other, end=between))
            start = max(start, other.end)
        else:
            if other.start < mark.center:
                shortened.append(other := _edited(other, start=between))
            end = min(end, other.start)
    check_movable(study, shortened)
    return [*shortened, replace(mark, start=start, end=end)]


def add_mark(
    study: Study, recording: Recording, center: float, extent: Span, label: str = COUGH
) -> Mark:
    """Mark the sound at `center`, and return the new mark."""
    mark = study.new_mark(recording, extent, center, label=label)
    _check_apart(study, [mark])
    study.edit("Add mark", put=(fitted := _with_room(study, mark)))
    return fitted[-1]


def add_span(study: Study, recording: Recording, span: Span, label: str = COUGH) -> Mark:
    """Mark a whole stretch that the rater has selected as one sound."""
    inside = study.consensus(recording).marks.touching(span)
    if any(mark.label == label and span.holds(mark.center) for mark in inside):
        raise NotApplicableError(
            "The selection holds such a mark already. Select only the sound that has none."
        )
    return add_mark(study, recording, span.middle, span, label)


def dragged(mark: Mark, handle: Handle, time: float, bounds: Span) -> Mark:
    """Return the mark with one of its three handles moved to `time`, unsaved and unchecked."""
    move_handle = {"start": with_start, "center": with_center, "end": with_end}[handle]
    return move_handle(mark, time, bounds)


def move(study: Study, mark: Mark, handle: Handle, time: float) -> None:
    """Move a handle of the mark. An edge stops at the next mark of the same label."""
    check_movable(study, [mark])
    recording = study.recording_of(mark)
    moved = dragged(mark, handle, time, bounds := recording.whole)
    if handle != "center":
        near = _neighbours(study, moved)
        before = [min(other.end, mark.start) for other in near if other.center < mark.center]
        after = [max(other.start, mark.end) for other in near if other.center > mark.center]
        room = Span(max(before, default=bounds.start), min(after, default=bounds.end))
        moved = dragged(mark, handle, time, room)
    if moved.center != mark.center:
        _check_apart(study, [moved])
    changed = [moved]
    if not mark.span.holds(moved.center):
        # On another sound it is a new judgement, made with whatever is on screen there.
        saw = {*mark.saw, *study.in_sight(recording, moved.span)} - {mark.rater}
        changed = _with_room(study, replace(moved, saw=tuple(sorted(saw))))
    study.edit("Move mark", put=changed)


def with_start(mark: Mark, time: float, bounds: Span) -> Mark:
    start = min(max(time, bounds.start), mark.end)
    return _edited(mark, start=start, center=_held(mark.center, Span(start, mark.end)))


def with_end(mark: Mark, time: float, bounds: Span) -> Mark:
    end = max(min(time, bounds.end), mark.start)
    return _edited(mark, end=end, center=_held(mark.center, Span(mark.start, end)))


def with_center(mark: Mark, time: float, bounds: Span) -> Mark:
    """Move the center within the extent, and take the extent along when the center leaves it."""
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
    _check_apart(study, [first, second])
    study.edit("Split mark", put=[first, second])
    return first, second


def merge(study: Study, marks: Sequence[Mark]) -> Mark:
    """Replace the marks by one that covers them all, with all their tags and notes."""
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
    _check_apart(study, [merged], marks)
    study.edit(f"Merge {len(marks)} marks", put=[merged], remove=marks[1:])
    return merged


def relabelled(study: Study, marks: Sequence[Mark], label: str) -> list[Mark]:
    """Return those of the marks that have another label, with this one, checked but unsaved."""
    check_movable(study, marks)
    changed = [_edited(mark, label=label) for mark in marks if mark.label != label]
    _check_apart(study, changed)
    return changed


def relabel(study: Study, marks: Sequence[Mark], label: str) -> None:
    study.edit(f"Relabel {counted(len(marks), 'mark')}", put=relabelled(study, marks, label))


def _rejection_of(mark: Mark, rater: str) -> Rejection:
    """Make a rejection at the place of the proposal that the mark came from."""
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


def deletion_records(study: Study, marks: Sequence[Mark]) -> tuple[list[Record], list[Record]]:
    """Return the records to put and to remove, unsaved, so that the marks are deleted.

    An accepted proposal is rejected, or it would come straight back for review. A mark that two
    raters have judged is overruled instead, which leaves their work as it was.
    """
    if not marks:
        return [], []
    if study.sight == "own":
        check_movable(study, marks)
    judged = compared(study, study.recording_of(marks[0]))
    verdicts, outdated = verdict_records(
        study, [m for m in marks if m.id in judged], is_cough=False
    )
    gone = [mark for mark in marks if mark.id not in judged]
    rejections = [_rejection_of(m, study.rater) for m in gone if m.proposed_center is not None]
    return [*rejections, *verdicts], [*gone, *outdated]


def delete(study: Study, marks: Sequence[Mark]) -> None:
    put, remove = deletion_records(study, marks)
    study.edit(f"Delete {counted(len(marks), 'mark')}", put=put, remove=remove)
