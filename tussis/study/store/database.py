"""Records in SQLite: one durable transaction an edit, each written to the history."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple

from tussis.study.errors import ConflictError, DamagedError
from tussis.study.progress import Progress, unwatched
from tussis.study.records import KINDS, Record
from tussis.study.store import locks
from tussis.study.store.connection import Connection
from tussis.study.store.rows import Change, from_rows, read_changes, to_row, write_changes
from tussis.study.store.schema import IS_REMOVAL

# Upkeep and settings are recorded like edits, but undo passes over them.
EntryKind = Literal["edit", "undo", "redo", "upkeep", "setting"]

_ENTRY = "id, time, rater, kind, action"
# A reader keeps every writer waiting, so a long table is read in short steps.
_ROWS_A_STEP = 250


class Entry(NamedTuple):
    """One line of the history."""

    id: int
    time: str
    rater: str
    kind: EntryKind
    action: str


class OvertakenError(ConflictError):
    """Someone else has edited the study since an edit was planned."""


def _last(link: sqlite3.Connection) -> Entry | None:
    rows = link.execute(f"SELECT {_ENTRY} FROM history ORDER BY id DESC LIMIT 1").fetchall()
    return Entry(*rows[0]) if rows else None


def _write(link: sqlite3.Connection, change: Change) -> None:
    table, key = change.record.table, change.record.id
    link.execute(f"DELETE FROM {table} WHERE id = ?", (key,))
    if row := to_row(change.after):
        columns, slots = ", ".join(f'"{name}"' for name in row), ", ".join("?" * len(row))
        link.execute(f"INSERT INTO {table} ({columns}) VALUES ({slots})", tuple(row.values()))


def _note(link: sqlite3.Connection, entry: Entry, changes: Sequence[Change]) -> None:
    link.execute("INSERT INTO history VALUES (?, ?, ?, ?, ?, ?)", (*entry, write_changes(changes)))


class Database:
    """Reads and writes a study's records. For use on the thread that opened it."""

    def __init__(self, source: Path | Connection, *, read_only: bool = False) -> None:
        if isinstance(source, Path):
            source = Connection(source, read_only=read_only)
        self._connection, self._path = source, source.path

    def close(self) -> None:
        self._connection.close()

    def _query(self, sql: str, *values: object) -> list[sqlite3.Row]:
        return self._connection.run(lambda link: link.execute(sql, values).fetchall())

    def _steps(
        self, columns: str, table: str, where: str = "1", *values: object
    ) -> Iterator[list[sqlite3.Row]]:
        """Yield a table's rows a few at a time, each with its rowid as a last column."""
        sql = f"SELECT {columns}, rowid FROM {table} WHERE {where} AND rowid > ? ORDER BY rowid"
        after = 0
        while rows := self._query(f"{sql} LIMIT {_ROWS_A_STEP}", *values, after):
            yield rows
            after = rows[-1][-1]

    def _records(self, table: str, rows: Sequence[sqlite3.Row]) -> list[Record]:
        try:
            return from_rows(table, rows)
        except (TypeError, ValueError) as error:
            raise DamagedError(self._path, f"one of its {table} cannot be read") from error

    def _changes(self, written: str) -> list[Change]:
        try:
            return read_changes(written)
        except (LookupError, TypeError, ValueError) as error:
            raise DamagedError(self._path, "its history cannot be read") from error

    def select(self, table: str, **equal: str) -> list[Record]:
        where = " AND ".join(f"{column} = ?" for column in equal) or "1"
        steps = self._steps("*", table, where, *equal.values())
        return [record for rows in steps for record in self._records(table, rows)]

    def has(self, table: str, recording: str) -> bool:
        return bool(self._query(f"SELECT 1 FROM {table} WHERE recording = ? LIMIT 1", recording))

    def commit(
        self,
        rater: str,
        kind: EntryKind,
        action: str,
        changes: Sequence[Change],
        *,
        unless_edited_after: int | None = None,
    ) -> tuple[Entry | None, Entry]:
        """Apply all the changes or none, and return the history's last entry before and after.

        Refuses if a record is locked or is no longer as it was seen, or if anything but a setting
        was changed after the entry numbered `unless_edited_after`.
        """
        time = datetime.now(UTC).isoformat(timespec="milliseconds")
        newer = "SELECT 1 FROM history WHERE id > ? AND kind != 'setting' LIMIT 1"

        def work(link: sqlite3.Connection) -> tuple[Entry | None, Entry]:
            if link.execute(newer, (unless_edited_after,)).fetchall():
                raise OvertakenError("The study is being edited all the time. Try again later.")
            locks.check(link, changes)
            for change in changes:
                self._expect(link, change)
                _write(link, change)
            last = _last(link)
            entry = Entry(last.id + 1 if last else 1, time, rater, kind, action)
            _note(link, entry, changes)
            return last, entry

        return self._connection.write(work)

    def _expect(self, link: sqlite3.Connection, change: Change) -> None:
        table, key = change.record.table, change.record.id
        rows = link.execute(f"SELECT *, rowid FROM {table} WHERE id = ?", (key,)).fetchall()
        if self._records(table, rows) != ([change.before] if change.before else []):
            raise ConflictError(
                "That was changed meanwhile by another rater or in another window, "
                "so it was left as it is."
            )

    def replay(self, entry: Entry, changes: Sequence[Change]) -> None:
        """Write an edit as it was once made, whatever the records are now."""

        def work(link: sqlite3.Connection) -> None:
            for change in changes:
                _write(link, change)
            _note(link, entry, changes)

        self._connection.write(work)

    def last_entry(self) -> Entry | None:
        """Return the newest entry in the history of the file that is at the path now."""
        self._connection.follow_file()
        return self._connection.run(_last)

    def history(self, since: int = 0) -> list[Entry]:
        """Return the entries from the one numbered `since`, oldest first."""
        steps = self._steps(_ENTRY, "history", "id >= ?", since)
        return [Entry(*row[:-1]) for rows in steps for row in rows]

    def changes_of(self, entry: Entry) -> list[Change]:
        rows = self._query("SELECT changes FROM history WHERE id = ?", entry.id)
        return self._changes(rows[0][0]) if rows else []

    def edits(self, naming: str = "") -> Iterator[tuple[Entry, list[Change]]]:
        """Yield the history's entries with their changes, oldest first: all, or those of an id."""
        return self._edits("instr(changes, ?)", naming) if naming else self._edits("1")

    def removals(self) -> Iterator[tuple[Entry, list[Change]]]:
        """Yield the entries that removed a recording, or took that back, with their changes."""
        return self._edits(IS_REMOVAL)

    def _edits(self, where: str, *values: object) -> Iterator[tuple[Entry, list[Change]]]:
        for rows in self._steps(f"{_ENTRY}, changes", "history", where, *values):
            yield from ((Entry(*row[:-2]), self._changes(row[-2])) for row in rows)

    def snapshot(self, progress: Progress = unwatched) -> "Database":
        """Return a private copy on this computer. Close it after use."""
        return Database(self._connection.snapshot(progress))

    def check(self, *, records: bool = False) -> None:
        """Raise DamagedError if the file is unsound, or with `records` if any cannot be read.

        Nobody can write meanwhile, so check a snapshot of a database that is in use.
        """
        if (fault := self._query("PRAGMA quick_check(1)")[0][0]) != "ok":
            raise DamagedError(self._path, " ".join(fault.split()))
        if records:
            for table in KINDS:
                self.select(table)
            for _ in self.edits():
                pass

    def copy_to(self, path: Path) -> None:
        def work(link: sqlite3.Connection) -> None:
            with closing(sqlite3.connect(path)) as copy:
                link.backup(copy)

        self._connection.run(work)
