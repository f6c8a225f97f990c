"""Every rater's undo and redo stacks, as the history implies them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from tussis.study.records import Record
from tussis.study.store.database import Entry
from tussis.study.store.rows import Change


class Stacks:
    """`edits` rises with every entry but that of a setting."""

    def __init__(self, history: Iterable[Entry]) -> None:
        self.done: dict[str, list[Entry]] = defaultdict(list)
        self.undone: dict[str, list[Entry]] = defaultdict(list)
        self.edits = 0
        for entry in history:
            self.follow(entry)

    def follow(self, entry: Entry) -> None:
        done, undone = self.done[entry.rater], self.undone[entry.rater]
        self.edits += entry.kind != "setting"
        if entry.kind == "edit":
            done.append(entry)
            undone.clear()
        elif entry.kind == "undo" and done:
            undone.append(done.pop())
        elif entry.kind == "redo" and undone:
            done.append(undone.pop())


def rebased(change: Change, now: Record | None) -> Change:
    """Only the fields that it changed, so that later edits of other fields stay."""
    before, after = change
    if not (before and after and now):
        return change
    changed = {k: v for k, v in vars(after).items() if v != getattr(before, k)}
    untouched = all(getattr(now, name) == getattr(before, name) for name in changed)
    return Change(now, replace(now, **changed)) if untouched else change
