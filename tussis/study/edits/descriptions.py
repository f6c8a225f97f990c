"""Changing the tags, the note and the cougher of marks. Each is one undo step."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from tussis.study.edits.labels import tags_in
from tussis.study.errors import ConflictError
from tussis.study.records import FAR, PATIENT, Mark
from tussis.study.study import Study
from tussis.study.wording import counted


def _with_twins(study: Study, marks: Sequence[Mark]) -> Iterator[tuple[Mark, Mark]]:
    """Yield each mark as it is stored now, paired first with itself and then with each twin."""
    recordings = {mark.recording: mark for mark in marks}
    twins = {key: study.consensus(study.recording_of(m)).twins for key, m in recordings.items()}
    for mark in map(study.stored, marks):
        if not mark:
            raise ConflictError("That mark has been deleted meanwhile.")
        yield from ((mark, each) for each in (mark, *twins[mark.recording].get(mark.id, ())))


def describe(
    study: Study, action: str, marks: Sequence[Mark], change: Callable[[Mark], Mark]
) -> None:
    """Apply `change` to the marks and to their twins, each of which keeps all else that it says."""
    study.edit(action, put=[change(each) for _, each in _with_twins(study, marks)])


def _retagged(mark: Mark, added: Sequence[str], removed: Sequence[str]) -> Mark:
    kept = (tag for tag in mark.tags if tag not in removed)
    return replace(mark, tags=tuple(dict.fromkeys((*kept, *added))))


def toggle_tag(study: Study, marks: Sequence[Mark], tag: str) -> None:
    """Give all the marks the tag, or take it from them if they all have it."""
    if all(tag in mark.tags for mark in marks):
        describe(study, f"Untag {tag}", marks, lambda mark: _retagged(mark, (), [tag]))
    else:
        describe(study, f"Tag {tag}", marks, lambda mark: _retagged(mark, [tag], ()))


def annotate(study: Study, shown: Mark, tags: str, note: str) -> None:
    """Store what a rater has typed over the mark as it was `shown`. The note is this mark's alone.

    Only the tags that they added or removed change, so that others' edits meanwhile are kept.
    """
    typed, before = tags_in(tags), tags_in(", ".join(shown.tags))
    added = [tag for tag in typed if tag not in before]
    removed = [tag for tag in shown.tags if not set(tags_in(tag)) <= set(typed)]
    noted = study.amended(shown, replace(shown, note=note))

    def change(mark: Mark) -> Mark:
        return _retagged(noted if mark.id == noted.id else mark, added, removed)

    describe(study, "Edit tags and note", [noted], change)


def assign_cougher(study: Study, marks: Sequence[Mark], cougher: str) -> None:
    def assigned(mark: Mark) -> Mark:
        named = replace(mark, cougher=cougher, suggested=False)
        return _retagged(named, (), [FAR]) if cougher == PATIENT else named

    describe(study, f"Assign {counted(len(marks), 'cough')}", marks, assigned)


def suggest_coughers(study: Study, names: Sequence[tuple[Mark, str]]) -> None:
    """Store the app's suggestion for each mark. An empty name takes a suggestion back."""
    by_id = {mark.id: name for mark, name in names}
    suggested = [
        replace(each, cougher=by_id[mark.id], suggested=bool(by_id[mark.id]))
        for mark, each in _with_twins(study, [mark for mark, _ in names])
        if each.suggested or not each.cougher
    ]
    study.edit("Suggest who coughed", put=suggested)


def confirm_coughers(study: Study, marks: Sequence[Mark]) -> None:
    """Take each mark's suggested cougher for true. A rater's own word on a twin stays."""
    confirmed = [
        replace(each, cougher=mark.cougher, suggested=False)
        for mark, each in _with_twins(study, marks)
        if each.suggested or not each.cougher
    ]
    study.edit(f"Confirm {counted(len(marks), 'suggested cougher')}", put=confirmed)
