"""A study: a folder with one database, which holds all human work."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Any, Literal, Self, TypeVar, cast

import platformdirs

from tussis.study import backups
from tussis.study.alignment import TimeMap
from tussis.study.backups import DATABASE
from tussis.study.consensus import Consensus, consensus
from tussis.study.database import Database, Entry, EntryKind
from tussis.study.errors import ConflictError, DamagedError, TussisError
from tussis.study.files import is_writable
from tussis.study.records import (
    COUGH,
    DISPUTED,
    KINDS,
    NOT_SURE,
    Anchor,
    Label,
    Mark,
    Record,
    Recording,
    Rejection,
    Reviewed,
    Setting,
    Statement,
    Stretch,
    Verdict,
)
from tussis.study.rows import Change
from tussis.study.spans import Span, union
from tussis.study.undoing import Stacks, rebased

R = TypeVar("R", bound=Record)
S = TypeVar("S", bound=Statement)

# Whose marks the rater has on screen: everyone's, only their own, or none because it is a command.
Sight = Literal["all", "own", "none"]

_JUDGEMENTS: tuple[type[Stretch], ...] = (Mark, Rejection, Reviewed)
_NEARBY = 1.0

__all__ = ["DATABASE", "Sight", "Study", "is_study"]


def is_study(folder: Path) -> bool:
    return os.path.isfile(folder / DATABASE) or backups.has_backups(folder)


class Study:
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

    def check(self) -> None:
        """Reads everything, and raises DamagedError if any of it is unsound."""
        self._database.check()
        for table in KINDS:
            self._database.select(table)

    def back_up(self) -> None:
        """Unless the last copy is recent."""
        backups.copy_if_due(self.folder, self._database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @property
    def cache(self) -> Path:
        """A folder that is safe to delete."""
        return platformdirs.user_cache_path("tussis") if self.read_only else self.folder / "cache"

    def recordings(self) -> list[Recording]:
        return sorted(self._shelf(Recording).values(), key=lambda r: (r.name.casefold(), r.id))

    def recording(self, key: str) -> Recording | None:
        return self._shelf(Recording).get(key)

    def labels(self) -> list[Label]:
        return sorted(self._shelf(Label).values(), key=attrgetter("position", "id"))

    @property
    def _only(self) -> str | None:
        return self.rater if self.sight == "own" else None

    def seen(self, kind: type[S], recording: Recording) -> list[S]:
        """Those of every rater in sight, whether they agree or not."""
        every, only = self.statements(kind, recording), self._only
        return every if only is None else [each for each in every if each.rater == only]

    def consensus(self, recording: Recording) -> Consensus:
        """Of all raters; for one who is blind, just their own work."""
        views = self._views.setdefault(recording.id, {})
        if self._only not in views:
            in_time = attrgetter("center")
            views[self._only] = consensus(
                sorted(self.seen(Mark, recording), key=in_time),
                sorted(self.seen(Rejection, recording), key=in_time),
                self.seen(Reviewed, recording),
                self.statements(Verdict, recording),
            )
        return views[self._only]

    def marks(self, recording: Recording) -> list[Mark]:
        """As they are stored, each event once. To count or learn from, take `final_marks`."""
        return list(self.consensus(recording).marks)

    def final_marks(self, recording: Recording) -> list[Mark]:
        """A cough that is still disputed is tagged so, and as not sure."""
        found = self.consensus(recording)
        return [
            replace(mark, tags=tuple(dict.fromkeys((*mark.tags, NOT_SURE, DISPUTED))))
            if mark.id in found.disputed
            else mark
            for mark in found.marks
        ]

    def cough_count(self, recording: Recording) -> int:
        """Remembered, because a list of all recordings asks after every edit."""
        if (key := (recording.id, self._only)) not in self._cough_counts:
            marks = self.consensus(recording).marks
            self._cough_counts[key] = sum(mark.label == COUGH for mark in marks)
        return self._cough_counts[key]

    def rejections(self, recording: Recording) -> list[Rejection]:
        return list(self.consensus(recording).rejections)

    def reviewed(self, recording: Recording) -> list[Span]:
        """The time that any rater in sight has reviewed."""
        return union(record.span for record in self.seen(Reviewed, recording))

    def in_sight(self, recording: Recording, span: Span) -> tuple[str, ...]:
        """The other raters whose work near `span` this rater has on screen."""
        if self.sight != "all":
            return ()
        start, end = span.widened(_NEARBY)
        return tuple(
            sorted(
                {
                    each.rater
                    for kind in _JUDGEMENTS
                    for each in self._shelf(kind, recording.id).values()
                    if each.rater != self.rater and each.end >= start and each.start <= end
                }
            )
        )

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
        changes += [Change(self._shelf_of(record).get(record.id), record) for record in put]
        if changes := [change for change in changes if change.before != change.after]:
            self._commit("edit" if undoable else "upkeep", action, changes)

    def set_setting(self, key: str, value: Any) -> None:
        self.refresh()
        change = Change(self._shelf(Setting).get(key), Setting(id=key, value=value))
        if self.read_only:
            # A slider must still work where one may only look.
            self._apply([change])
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
        changes = [rebased(c, self._shelf_of(c.record).get(c.record.id)) for c in changes]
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
        self._views: dict[str, dict[str | None, Consensus]] = {}
        self._cough_counts: dict[tuple[str, str | None], int] = {}
        self._stacks = Stacks(self._database.history())

    def _shelf(self, kind: type[R], recording: str | None = None) -> dict[str, R]:
        key = (kind.table, recording)
        if key not in self._shelves:
            where = {"recording": recording} if recording else {}
            self._shelves[key] = {r.id: r for r in self._database.select(kind.table, **where)}
        return cast("dict[str, R]", self._shelves[key])

    def _shelf_of(self, record: Record) -> dict[str, Record]:
        recording = record.recording if isinstance(record, Statement) else None
        return self._shelf(type(record), recording)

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
        for change in changes:
            shelf = self._shelf_of(change.record)
            if isinstance(change.record, Statement):
                for only in self._views.pop(change.record.recording, ()):
                    self._cough_counts.pop((change.record.recording, only), None)
            if change.after:
                shelf[change.after.id] = change.after
            else:
                shelf.pop(change.record.id, None)
        self._announce()

    def _announce(self) -> None:
        for listener in self.listeners:
            listener()
