"""A study: a folder with one database, which holds all human work."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Any, Self, TypeVar, cast

from tussis.study.alignment import TimeMap
from tussis.study.database import Change, Database, Entry, EntryKind
from tussis.study.errors import ConflictError, TussisError
from tussis.study.records import (
    Anchor,
    Label,
    Mark,
    Record,
    Recording,
    Rejection,
    Reviewed,
    Setting,
    Statement,
)
from tussis.study.spans import Span, union

DATABASE = "study.sqlite"

R = TypeVar("R", bound=Record)


def is_study(folder: Path) -> bool:
    return os.path.isfile(folder / DATABASE)


class Study:
    """Reads are served from memory. An edit is on disk before any listener hears of it."""

    def __init__(self, folder: Path, rater: str, *, create: bool = False) -> None:
        if create:
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise TussisError(f"Cannot make the study {folder}: {error.strerror}.") from error
        elif not is_study(folder):
            raise TussisError(f"{folder} is not a study: it has no {DATABASE}.")
        self.folder = folder.resolve()
        self.rater = rater
        self.listeners: list[Callable[[], None]] = []
        self._database = Database(self.folder / DATABASE)
        self._reload()

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @property
    def cache(self) -> Path:
        """A folder that is safe to delete."""
        return self.folder / "cache"

    def recordings(self) -> list[Recording]:
        return sorted(self._shelf(Recording).values(), key=lambda r: (r.name.casefold(), r.id))

    def recording(self, key: str) -> Recording | None:
        return self._shelf(Recording).get(key)

    def labels(self) -> list[Label]:
        return sorted(self._shelf(Label).values(), key=attrgetter("position", "id"))

    def marks(self, recording: Recording) -> list[Mark]:
        return sorted(self._shelf(Mark, recording.id).values(), key=attrgetter("center", "id"))

    def cough_count(self, recording: Recording) -> int:
        """Remembered, because a list of all recordings asks after every edit."""
        if recording.id not in self._cough_counts:
            marks = self._shelf(Mark, recording.id).values()
            self._cough_counts[recording.id] = sum(mark.is_cough for mark in marks)
        return self._cough_counts[recording.id]

    def rejections(self, recording: Recording) -> list[Rejection]:
        return sorted(self._shelf(Rejection, recording.id).values(), key=attrgetter("center"))

    def reviewed(self, recording: Recording) -> list[Span]:
        """The time that any rater has reviewed."""
        return union(record.span for record in self.statements(Reviewed, recording))

    def anchors(self, recording: Recording) -> list[Anchor]:
        return sorted(self._shelf(Anchor, recording.id).values(), key=attrgetter("audio"))

    def time_map(self, recording: Recording) -> TimeMap:
        return TimeMap(tuple((anchor.audio, anchor.motion) for anchor in self.anchors(recording)))

    def statements(self, kind: type[R], recording: Recording) -> list[R]:
        return list(self._shelf(kind, recording.id).values())

    def setting(self, key: str, default: Any = None) -> Any:
        found = self._shelf(Setting).get(key)
        return found.value if found else default

    @property
    def edits(self) -> int:
        """A count that rises with every change but that of a setting."""
        return self._edits

    def history(self) -> list[Entry]:
        return self._database.history()

    def edit(
        self,
        action: str,
        *,
        put: Iterable[Record] = (),
        remove: Iterable[Record] = (),
        undoable: bool = True,
    ) -> None:
        """Add or replace the records in `put` and delete those in `remove`, as one step."""
        changes = [Change(record, None) for record in remove]
        changes += [Change(self._shelf_of(record).get(record.id), record) for record in put]
        if changes := [change for change in changes if change.before != change.after]:
            self._commit("edit" if undoable else "upkeep", action, changes)

    def set_setting(self, key: str, value: Any) -> None:
        self.refresh()
        change = Change(self._shelf(Setting).get(key), Setting(id=key, value=value))
        if change.before != change.after:
            self._commit("setting", f"Set {key}", [change])

    @property
    def undoable(self) -> Entry | None:
        done, _ = self._stacks()
        return done[-1] if done else None

    @property
    def redoable(self) -> Entry | None:
        _, undone = self._stacks()
        return undone[-1] if undone else None

    def undo(self) -> list[Change]:
        """Take back this rater's last edit, even one from before a restart."""
        self.refresh()
        if not (entry := self.undoable):
            return []
        changes = [Change(after, before) for before, after in self._database.changes_of(entry)]
        return self._replay("undo", entry, changes[::-1])

    def redo(self) -> list[Change]:
        self.refresh()
        if not (entry := self.redoable):
            return []
        return self._replay("redo", entry, self._database.changes_of(entry))

    def _rebased(self, change: Change) -> Change:
        """Only the fields that it changed, so that later edits of other fields stay."""
        before, after = change
        now = self._shelf_of(change.record).get(change.record.id)
        if not (before and after and now):
            return change
        changed = {k: v for k, v in vars(after).items() if v != getattr(before, k)}
        untouched = all(getattr(now, name) == getattr(before, name) for name in changed)
        return Change(now, replace(now, **changed)) if untouched else change

    def _replay(self, kind: EntryKind, entry: Entry, changes: list[Change]) -> list[Change]:
        changes = [self._rebased(change) for change in changes]
        try:
            self._commit(kind, entry.action, changes)
        except ConflictError as error:
            # Passed over, or it would block every step behind it for good.
            self._commit(kind, f"{entry.action} (passed over)", [])
            raise ConflictError(f"“{entry.action}” was passed over. {error}") from error
        return changes

    def refresh(self) -> None:
        """Take in what other windows and commands have written."""
        if self._database.outside_writes() != self._seen_writes:
            self._reload()
            self._announce()

    def _reload(self) -> None:
        self._seen_writes = self._database.outside_writes()
        self._shelves: dict[tuple[str, str | None], dict[str, Record]] = {}
        self._edits = 0
        self._cough_counts: dict[str, int] = {}
        self._stacks_by_rater: dict[str, tuple[list[Entry], list[Entry]]] = {}
        for entry in self._database.history():
            self._stack(entry)

    def _shelf(self, kind: type[R], recording: str | None = None) -> dict[str, R]:
        key = (kind.table, recording)
        if key not in self._shelves:
            where = {"recording": recording} if recording else {}
            self._shelves[key] = {r.id: r for r in self._database.select(kind.table, **where)}
        return cast("dict[str, R]", self._shelves[key])

    def _shelf_of(self, record: Record) -> dict[str, Record]:
        recording = record.recording if isinstance(record, Statement) else None
        return self._shelf(type(record), recording)

    def _stacks(self, rater: str | None = None) -> tuple[list[Entry], list[Entry]]:
        return self._stacks_by_rater.setdefault(self.rater if rater is None else rater, ([], []))

    def _stack(self, entry: Entry) -> None:
        """Replaying the history through this rebuilds every rater's undo and redo stacks."""
        done, undone = self._stacks(entry.rater)
        self._edits += entry.kind != "setting"
        if entry.kind == "edit":
            done.append(entry)
            undone.clear()
        elif entry.kind == "undo" and done:
            undone.append(done.pop())
        elif entry.kind == "redo" and undone:
            done.append(undone.pop())

    def _commit(self, kind: EntryKind, action: str, changes: Sequence[Change]) -> None:
        try:
            self._stack(self._database.commit(self.rater, kind, action, changes))
        except TussisError:
            self.refresh()
            raise
        for change in changes:
            shelf = self._shelf_of(change.record)
            if isinstance(change.record, Mark):
                self._cough_counts.pop(change.record.recording, None)
            if change.after:
                shelf[change.after.id] = change.after
            else:
                shelf.pop(change.record.id, None)
        self._announce()

    def _announce(self) -> None:
        for listener in self.listeners:
            listener()
