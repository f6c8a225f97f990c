"""The writing side of a study: its records in memory, edits, and undo."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self, TypeVar, cast

from tussis.study.errors import ConflictError, DamagedError, TussisError
from tussis.study.records import (
    Record,
    Recording,
    Setting,
    Statement,
)
from tussis.study.store import backups
from tussis.study.store.backups import DATABASE
from tussis.study.store.database import Database, Entry, EntryKind
from tussis.study.store.files import is_writable
from tussis.study.store.recording_state import RecordingState
from tussis.study.store.rows import Change
from tussis.study.store.undo import Stacks, rebased

R = TypeVar("R", bound=Record)

# Whose marks the rater has on screen: everyone's, only their own, or none because it is a command.
Sight = Literal["all", "own", "none"]


class Standing(NamedTuple):
    """Marked coughs, how many of them are disputed, and reviewed seconds."""

    coughs: int
    disputed: int
    reviewed: float


def is_study(folder: Path) -> bool:
    return os.path.isfile(folder / DATABASE) or backups.has_backups(folder)


class Ledger:
    """Reads are served from memory. An edit is on disk before any listener hears of it."""

    def __init__(
        self, folder: Path, rater: str, *, create: bool = False, sight: Sight = "none"
    ) -> None:
        if create:
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise TussisError(f"Cannot make the study {folder}: {error.strerror}.") from error
        elif not is_study(folder):
            raise TussisError(f"{folder} is not a study: it has no {DATABASE}.")
        self.folder, self.rater, self.sight = folder.resolve(), rater, sight
        self._glanced = ""
        # A slider must still work where one may only look.
        self.unsaved_settings: dict[str, Any] = {}
        self.listeners: list[Callable[[], None]] = []
        path, self._edited = self.folder / DATABASE, False
        is_there = os.path.isfile(path) and path.stat().st_size > 0
        # SQLite would take either for a new database, and the work would seem to be gone.
        if not is_there and backups.has_backups(self.folder):
            raise DamagedError(path, "it is empty or missing")
        self.read_only = not is_writable(self.folder) or (is_there and not is_writable(path))
        self._database = Database(path, read_only=self.read_only)
        try:
            self._reload()
        except TussisError:
            self._database.close()
            raise

    def close(self) -> None:
        if self._edited:
            self.back_up()
        self._database.close()

    def check(self, *, records: bool = True) -> None:
        self._database.check(records=records)

    def back_up(self) -> None:
        """Unless the last copy is recent."""
        backups.copy_if_due(self.folder, self._database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @property
    def _only(self) -> str | None:
        return self.rater if self.sight == "own" else None

    def _state(self, key: str) -> RecordingState:
        if key not in self._states or self._states[key].only != self._only:
            self._states[key] = RecordingState(
                partial(self._database.select, recording=key), self._only
            )
        return self._states[key]

    def release(self, recording: Recording) -> None:
        """Let go of its records until they are next asked for, so that memory does not grow."""
        self._states.pop(recording.id, None)

    def setting(self, key: str, default: Any = None) -> Any:
        if key in self.unsaved_settings:
            return self.unsaved_settings[key]
        found = self._shelf(Setting).get(key)
        return found.value if found else default

    @property
    def edits(self) -> int:
        """A count that rises with every change but that of a setting."""
        return self._stacks.edits

    def history(self) -> list[Entry]:
        return self._database.history()

    def changes_of(self, entry: Entry) -> list[Change]:
        return self._database.changes_of(entry)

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
        changes += [Change(self._stored(record), record) for record in put]
        if changes := [change for change in changes if change.before != change.after]:
            self._commit("edit" if undoable else "upkeep", action, changes)

    def set_setting(self, key: str, value: Any) -> None:
        self.refresh()
        change = Change(self._shelf(Setting).get(key), Setting(id=key, value=value))
        if self.read_only:
            self.unsaved_settings[key] = value
            self._announce()
        elif change.before != change.after:
            self._commit("setting", f"Set {key}", [change])

    @property
    def undoable(self) -> Entry | None:
        done = self._stacks.done[self.rater]
        return done[-1] if done else None

    @property
    def redoable(self) -> Entry | None:
        undone = self._stacks.undone[self.rater]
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

    def _replay(self, kind: EntryKind, entry: Entry, changes: list[Change]) -> list[Change]:
        changes = [rebased(c, self._stored(c.record)) for c in changes]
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
        self._shelves: dict[str, dict[str, Record]] = {}
        self._states: dict[str, RecordingState] = {}
        self._standings: dict[str, dict[str | None, Standing]] = {}
        self._stacks = Stacks(self._database.history())

    def _shelf(self, kind: type[R]) -> dict[str, R]:
        if kind.table not in self._shelves:
            self._shelves[kind.table] = {r.id: r for r in self._database.select(kind.table)}
        return cast("dict[str, R]", self._shelves[kind.table])

    def _stored(self, record: Record) -> Record | None:
        """As it was last read."""
        if isinstance(record, Statement):
            return self._state(record.recording).shelf(type(record)).get(record.id)
        return self._shelf(type(record)).get(record.id)

    def _commit(self, kind: EntryKind, action: str, changes: Sequence[Change]) -> None:
        try:
            entry = self._database.commit(self.rater, kind, action, changes)
        except TussisError:
            self.refresh()
            raise
        backups.note(self.folder, entry, changes)
        self._edited = True
        self._stacks.follow(entry)
        self._apply(changes)

    def _apply(self, changes: Sequence[Change]) -> None:
        by_recording = defaultdict(list)
        for change in changes:
            if isinstance(record := change.record, Statement):
                by_recording[record.recording].append(change)
            elif change.after:
                self._shelf(type(record))[record.id] = change.after
            else:
                self._shelf(type(record)).pop(record.id, None)
        for key, own in by_recording.items():
            self._standings.pop(key, None)
            self._state(key).follow(own)
        self._announce()

    def _announce(self) -> None:
        for listener in self.listeners:
            listener()
