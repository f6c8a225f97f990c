"""Telling from two studies' histories which of two versions of a record is the newer."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tussis.study.records import Record
from tussis.study.store.rows import Change
from tussis.study.store.undo import rebased
from tussis.study.study import Study

# How the history names a merge.
MERGE = "Merge the copy"


class Step(NamedTuple):
    """A change to a record that existed, or its return after a deletion."""

    time: str
    editor: str
    before: Record | None
    after: Record | None


class Past:
    """What has happened to each record of a study since it was made."""

    def __init__(self, study: Study) -> None:
        self._steps: dict[tuple[str, str], list[Step]] = defaultdict(list)
        for entry, changes in study.all_changes():
            # Undoing a merge must not count as a refusal of what it brought.
            if entry.kind == "undo" and entry.action.startswith(MERGE):
                continue
            for change in changes:
                key = (change.record.table, change.record.id)
                if change.before or key in self._steps:
                    self._steps[key].append(Step(entry.time, entry.rater, *change))

    def of(self, kind: type[Record], key: str) -> Sequence[Step]:
        return self._steps.get((kind.table, key), ())


class Outcome(NamedTuple):
    """What a record should be after a merge, and whether a change in the copy is left out."""

    record: Record | None
    left_out: bool = False


def reconcile(
    ours: Record | None,
    theirs: Record | None,
    here: Sequence[Step],
    there: Sequence[Step],
    may_change: Callable[[str], bool],
) -> Outcome:
    """Combine two versions of a record, given its steps here and there.

    A change there is taken if the same fields have not been changed here, and `may_change` allows
    its editor. A record that one side changed and the other deleted is kept.
    """
    if theirs == ours or not (theirs or there):
        return Outcome(ours)
    if any(step.before == theirs for step in here) and not _has_returned(ours, here, there):
        return Outcome(ours)
    if not ours:
        return Outcome(theirs)
    had = [ours, *(step.before for step in here if step.before)]
    forks = [step for step in there if step.before in had]
    fork = next((step for step in reversed(forks) if step.before == ours), None)
    fork = fork or (forks[-1] if forks and theirs else None)
    if fork and may_change(fork.editor) and (change := rebased(Change(fork.before, theirs), ours)):
        return Outcome(change.after)
    return Outcome(ours, left_out=True)


def _has_returned(ours: Record | None, here: Sequence[Step], there: Sequence[Step]) -> bool:
    """Say whether the copy was once as this study is, and has since gone back, as by an undo."""
    return any(step.before == ours and step.time > here[-1].time for step in there)
