"""The writing side of a study: its records in memory, edits, and undo."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from functools import cached_property, partial
from itertools import count
from pathlib import Path
from typing import Any, Literal, Self, TypeVar, cast

from tussis.study.errors import ConflictError, DamagedError, TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Mark, Record, Recording, Setting, Sitting, Statement, Verdict
from tussis.study.store import backups
from tussis.study.store.backups import DATABASE
from tussis.study.store.database import Database, Entry, EntryKind, OvertakenError
from tussis.study.store.files import is_writable
from tussis.study.store.recording_state import RecordingState
from tussis.study.store.rows import Change
from tussis.study.store.undo import Stacks, rebased

R = TypeVar("R", bound=Record)
T = TypeVar("T")

# Whose marks the rater has on screen: everyone's, only their own, or none because it is a command.
Sight = Literal["all", "own", "none"]

# After more edits by others, it is quicker to forget everything than to see what they touched.
_MOST_FOLLOWED = 100
_MOST_ATTEMPTS = 20
_versions = count()


def is_study(folder: Path) -> bool:
    return os.path.isfile(folder / DATABASE) or backups.has_backups(folder)


class Ledger:
    """A study's records, and the edits of them.

    Reads are served from memory. An edit is on disk before any listener hears of it. With
    `look_at`, that database file is read in place of the folder's own, and is never written.
    """

    def __init__(
        self,
        folder: Path,
        rater: str,
        *,
        create: bool = False,
        sight: Sight = "none",
        look_at: Path | None = None,
    ) -> None:
        if create:
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise TussisError(f"Cannot make the study {folder}: {error.strerror}.") from error
        elif not (os.path.isfile(look_at) if look_at else is_study(folder)):
            raise TussisError(f"{folder} is not a study: it has no {DATABASE}.")
        self.folder, self.rater, self.sight = folder.resolve(), rater, sight
        self.path = path = look_at.resolve() if look_at else self.folder / DATABASE
        # A slider must still work where one may only look.
        self.unsaved_settings: dict[str, Any] = {}
        self.listeners: list[Callable[[], None]] = []
        # Set when another file has taken the database's place, and lacks edits that it had.
        self.was_replaced = False
        self._edited, self._alone = False, False
        is_there = os.path.isfile(path) and path.stat().st_size > 0
        # SQLite would take either for a new database, and the work would seem to be gone.
        if not is_there and backups.has_backups(self.folder):
            raise DamagedError(path, "it is empty or missing")
        may_write = not look_at and is_writable(self.folder) and (not is_there or is_writable(path))
        self.read_only = not may_write
        self._database = Database(path, read_only=self.read_only)
        try:
            self._forget(self._database.last_entry())
        except TussisError:
            self._database.close()
            raise

    def close(self) -> None:
        if self._edited:
            self.back_up()
        self._database.close()

    def check(self, progress: Progress = unwatched, *, records: bool = True) -> None:
        """Raise DamagedError if the database is unsound. Others can go on editing meanwhile."""
        with closing(self._database.snapshot(progress)) as copy:
            copy.check(records=records)

    def back_up(self, progress: Progress = unwatched) -> None:
        """Copy the database to the backups, unless the last copy is recent."""
        backups.copy_if_due(self.folder, self._database, progress)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def setting(self, key: str, default: Any = None) -> Any:
        if key in self.unsaved_settings:
            return self.unsaved_settings[key]
        found = self._shelf(Setting).get(key)
        return found.value if found else default

    def settings(self) -> Mapping[str, Setting]:
        return self._shelf(Setting)

    def history(self) -> list[Entry]:
        return self._database.history()

    def changes_of(self, entry: Entry) -> list[Change]:
        return self._database.changes_of(entry)

    def all_changes(self, naming: str = "") -> Iterator[tuple[Entry, list[Change]]]:
        """Yield the history's entries with their changes, oldest first: all, or those of an id."""
        return self._database.edits(naming)

    def removed(self) -> list[Recording]:
        """Return the recordings that were removed, and that an undo could still bring back."""
        records = (change.record for _, changes in self._database.removals() for change in changes)
        return [r for r in records if isinstance(r, Recording) and not self.stored(r)]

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
        changes += [Change(self.stored(record), record) for record in put]
        if changes := [change for change in changes if change.before != change.after]:
            self._commit("edit" if undoable else "upkeep", action, changes)

    def stored(self, record: R) -> R | None:
        """Return the record of this id as it was last read, or None if there is none."""
        if isinstance(record, Statement):
            return self._state(record.recording).shelf(type(record)).get(record.id)
        return self._shelf(type(record)).get(record.id)

    def amended(self, before: R, after: R) -> R:
        """Return the stored record, with just the fields changed in which `after` differs.

        Use it for a record that was read a while ago, so that others' edits since are kept.
        """
        self.refresh()
        if not (now := self.stored(before)):
            raise ConflictError("That has been deleted meanwhile.")
        if not (change := rebased(Change(before, after), now)):
            raise ConflictError("That was changed meanwhile, so it was left as it is. Try again.")
        return cast("R", change.after)

    def atomically(self, step: Callable[[], T]) -> T:
        """Run `step`, which looks at the study and then makes one edit, with no edit in between.

        If someone else does edit first, it is run again.
        """
        try:
            for _ in range(_MOST_ATTEMPTS):
                self.refresh()
                self._alone = True
                with suppress(OvertakenError):
                    return step()
            return step()
        finally:
            self._alone = False

    def check_writable(self) -> None:
        if self.read_only:
            raise TussisError(f"{self.folder} is read-only, so that could not be saved.")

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
        changes = [rebased(c, self.stored(c.record)) or c for c in changes]
        # Listening to a recording is no edit, and must not keep it from being taken out again.
        ids, gone = {c.record.id for c in changes}, (c.record for c in changes if not c.after)
        shelves = (self._state(r.id).shelf(Sitting) for r in gone if isinstance(r, Recording))
        changes += [Change(s, None) for shelf in shelves for s in shelf.values() if s.id not in ids]
        try:
            self._commit(kind, entry.action, changes)
        except ConflictError as error:
            # Passed over, or it would block every step behind it for good.
            self._commit(kind, f"{entry.action} (passed over)", [])
            raise ConflictError(f"“{entry.action}” was passed over. {error}") from error
        return changes

    def refresh(self) -> None:
        """Take in what other windows, commands and computers have written."""
        if self._database.last_entry() != self._last:
            self._catch_up()

    def _catch_up(self) -> None:
        known = [self._last] if self._last else []
        entries = self._database.history(since=known[0].id if known else 0)
        is_replaced = entries[: len(known)] != known
        if is_replaced or len(entries) > _MOST_FOLLOWED:
            self.was_replaced |= is_replaced
            self._forget(self._database.last_entry())
        else:
            for entry in entries[len(known) :]:
                for record in (change.record for change in self._database.changes_of(entry)):
                    if isinstance(record, Statement):
                        self._drop(record.recording)
                    else:
                        self._shelves.pop(record.table, None)
                self._advance(entry)
        self._announce()

    def _forget(self, last: Entry | None) -> None:
        self._last = last
        # Changes with every edit but that of a setting, and never comes back.
        self.version = next(_versions)
        self._shelves: dict[str, dict[str, Record]] = {}
        self._states: dict[str, RecordingState] = {}
        # What has been worked out of each recording's records, kept until one of them changes.
        self._derived: dict[str, dict[object, Any]] = {}
        for name in ("_stacks", "_births"):
            vars(self).pop(name, None)

    def _drop(self, key: str) -> None:
        self._states.pop(key, None)
        self._derived.pop(key, None)

    def _advance(self, entry: Entry) -> None:
        self._last = entry
        if entry.kind != "setting":
            self.version = next(_versions)
        if "_stacks" in vars(self):
            self._stacks.follow(entry)

    @cached_property
    def _stacks(self) -> Stacks:
        newest = self._last.id if self._last else 0
        return Stacks(entry for entry in self._database.history() if entry.id <= newest)

    @cached_property
    def _births(self) -> dict[tuple[str, str], int]:
        """The number of the entry that first wrote each mark, or last gave each verdict."""
        births: dict[tuple[str, str], int] = {}
        for entry, changes in self._database.edits():
            for _, after in changes if entry.kind == "edit" else ():
                if isinstance(after, Verdict):
                    births[after.table, after.id] = entry.id
                elif isinstance(after, Mark):
                    births.setdefault((after.table, after.id), entry.id)
        return births

    def _made(self, record: Record) -> int:
        if (key := (record.table, record.id)) not in self._births:
            del self._births
        return self._births.setdefault(key, 0)

    @property
    def _only(self) -> str | None:
        return self.rater if self.sight == "own" else None

    def _state(self, key: str) -> RecordingState:
        if key not in self._states or self._states[key].only != self._only:
            load = partial(self._database.select, recording=key)
            self._states[key] = RecordingState(load, self._made, self._only)
        return self._states[key]

    def _shelf(self, kind: type[R]) -> dict[str, R]:
        if kind.table not in self._shelves:
            self._shelves[kind.table] = {r.id: r for r in self._database.select(kind.table)}
        return cast("dict[str, R]", self._shelves[kind.table])

    def _commit(self, kind: EntryKind, action: str, changes: Sequence[Change]) -> None:
        seen = (self._last.id if self._last else 0) if self._alone else None
        try:
            previous, entry = self._database.commit(
                self.rater, kind, action, changes, unless_edited_after=seen
            )
        except TussisError:
            with suppress(TussisError):
                self.refresh()
            raise
        backups.note(self.folder, entry, changes)
        self._edited = True
        if previous == self._last:
            self._advance(entry)
            self._apply(changes)
        else:
            self._catch_up()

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
            self._derived.pop(key, None)
            self._state(key).follow(own)
        self._announce()

    def _announce(self) -> None:
        for listener in self.listeners:
            listener()
