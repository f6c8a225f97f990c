"""Every rater's undo and redo stacks, as the history implies them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from tussis.study.records import Record
from tussis.study.store.database import Entry
from tussis.study.store.rows import Change

# These make sense only together: one edit's start may lie after another's end.
_PLACE = frozenset({"start", "end", "center"})


class Stacks:
    """The edits that each rater can undo and redo, by the rater's name, the next one last."""

    def __init__(self, history: Iterable[Entry]) -> None:
        self.done: dict[str, list[Entry]] = defaultdict(list)
        self.undone: dict[str, list[Entry]] = defaultdict(list)
        for entry in history:
            self.follow(entry)

    def follow(self, entry: Entry) -> None:
        done, undone = self.done[entry.rater], self.undone[entry.rater]
        if entry.kind == "edit":
            done.append(entry)
            undone.clear()
        elif entry.kind == "undo" and done:
            undone.append(done.pop())
        elif entry.kind == "redo" and undone:
            done.append(undone.pop())


def rebased(change: Change, now: Record | None) -> Change | None:
    """Return the change as it applies to the record as it is `now`, leaving other fields alone.

    Returns None if one of the fields that it changes has been given another value meanwhile.
    """
    before, after = change
    if not (before and after and now):
        return change
    changed = {k: v for k, v in vars(after).items() if v != getattr(before, k)}
    if changed.keys() & _PLACE:
        changed |= {k: v for k, v in vars(after).items() if k in _PLACE}
    if any(getattr(now, k) not in (getattr(before, k), v) for k, v in changed.items()):
        return None
    return Change(now, replace(now, **changed))
