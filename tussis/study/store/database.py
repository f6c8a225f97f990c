"""Records in SQLite: one durable transaction an edit, each written to the history."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple

from tussis.study.errors import ConflictError, DamagedError, TussisError
from tussis.study.records import KINDS, Record
from tussis.study.store.rows import Change, from_rows, read_changes, to_row, write_changes
from tussis.study.store.schema import pending_migrations

# The last two are recorded like edits, but undo passes over them.
EntryKind = Literal["edit", "undo", "redo", "upkeep", "setting"]

_ADVICE = {
    "SQLITE_FULL": "The disk is full. Earlier edits are safe: free some space and try again.",
    "SQLITE_READONLY_DBMOVED": "It has been moved or restored meanwhile. Open the study again.",
    "SQLITE_READONLY": "The folder is read-only. Copy the study to a place where you can write.",
    "SQLITE_BUSY": "Another program is writing to it. Try again in a moment.",
    "SQLITE_CANTOPEN": "Check that the folder is reachable and that you may write there.",
    "SQLITE_IOERR": "The disk may be full, or no longer reachable. Earlier edits are safe.",
}


class Entry(NamedTuple):
    id: int
    time: str
    rater: str
    kind: EntryKind
    action: str


class Database:
    """For use on the thread that opened it."""

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        self._path = path
        with self._explained():
            self._connection = sqlite3.connect(path, isolation_level=None)
            self._connection.execute(f"PRAGMA query_only = {read_only}")
        try:
            self._prepare()
        except TussisError:
            self.close()
            raise

    def _prepare(self) -> None:
        self._connection.row_factory = sqlite3.Row
        with self._explained():
            # The default rollback journal stays: WAL is unsafe on network shares.
            self._connection.execute("PRAGMA synchronous = EXTRA")
            # On macOS a plain sync leaves the edit in the drive's cache.
            self._connection.execute("PRAGMA fullfsync = ON")
            self._connection.execute("PRAGMA foreign_keys = ON")
            outdated = pending_migrations(self._connection, str(self._path))
        if outdated:
            with self._transaction():
                # Asked again under the lock: another process may have migrated meanwhile.
                for statement in pending_migrations(self._connection, str(self._path)):
                    self._connection.execute(statement)

    def close(self) -> None:
        self._connection.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.IntegrityError as error:
            if "FOREIGN KEY" in str(error):
                reason = "A label or recording would be missing that some marks need."
                raise ConflictError(reason) from error
            raise ConflictError(f"It does not fit the study ({error}).") from error
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorname", "")
            if code.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
                raise DamagedError(self._path, str(error)) from error
            advice = next((text for name, text in _ADVICE.items() if code.startswith(name)), "")
            raise TussisError(f"Cannot use {self._path}: {error}. {advice}".strip()) from error

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._explained():
            self._connection.execute("BEGIN IMMEDIATE")
            try:
                yield
                self._connection.execute("COMMIT")
            finally:
                self._connection.rollback()

    def _query(self, sql: str, *values: object) -> list[sqlite3.Row]:
        with self._explained():
            return self._connection.execute(sql, values).fetchall()

    def outside_writes(self) -> int:
        """A number that changes whenever another connection has written."""
        return int(self._query("PRAGMA data_version")[0][0])

    def select(self, table: str, **equal: str) -> list[Record]:
        where = " AND ".join(f"{column} = ?" for column in equal) or "1"
        rows = self._query(f"SELECT * FROM {table} WHERE {where}", *equal.values())
        try:
            return from_rows(table, rows)
        except (TypeError, ValueError) as error:
            raise DamagedError(self._path, f"one of its {table} cannot be read") from error

    def commit(self, rater: str, kind: EntryKind, action: str, changes: Sequence[Change]) -> Entry:
        """Apply all the changes or none. Refuses if a record is no longer as it was seen."""
        time = datetime.now(UTC).isoformat(timespec="milliseconds")
        with self._transaction():
            for change in changes:
                self._expect(change)
                self._write(change)
            cursor = self._connection.execute(
                "INSERT INTO history (time, rater, kind, action, changes) VALUES (?, ?, ?, ?, ?)",
                (time, rater, kind, action, write_changes(changes)),
            )
        return Entry(cursor.lastrowid or 0, time, rater, kind, action)

    def _expect(self, change: Change) -> None:
        stored = self.select(change.record.table, id=change.record.id)
        if stored != ([change.before] if change.before else []):
            raise ConflictError(
                "That was changed meanwhile by another rater or in another window, "
                "so it was left as it is."
            )

    def _write(self, change: Change) -> None:
        table, key = change.record.table, change.record.id
        self._connection.execute(f"DELETE FROM {table} WHERE id = ?", (key,))
        if row := to_row(change.after):
            columns, slots = ", ".join(f'"{name}"' for name in row), ", ".join("?" * len(row))
            sql = f"INSERT INTO {table} ({columns}) VALUES ({slots})"
            self._connection.execute(sql, tuple(row.values()))

    def history(self) -> list[Entry]:
        rows = self._query("SELECT id, time, rater, kind, action FROM history ORDER BY id")
        return [Entry(*row) for row in rows]

    def changes_of(self, entry: Entry) -> list[Change]:
        ((described,),) = self._query("SELECT changes FROM history WHERE id = ?", entry.id)
        try:
            return read_changes(described)
        except (LookupError, TypeError, ValueError) as error:
            raise DamagedError(self._path, "its history cannot be read") from error

    def last_entry(self) -> int:
        return int(self._query("SELECT coalesce(max(id), 0) FROM history")[0][0])

    def check(self, *, records: bool = False) -> None:
        """Raises DamagedError if the file is unsound; or, more slowly, one of its records."""
        if (verdict := self._query("PRAGMA quick_check(1)")[0][0]) != "ok":
            raise DamagedError(self._path, " ".join(verdict.split()))
        if records:
            for table in KINDS:
                self.select(table)
            for entry in self.history():
                self.changes_of(entry)

    def copy_to(self, path: Path) -> None:
        with self._explained(), closing(sqlite3.connect(path)) as copy:
            self._connection.backup(copy)

    def replay(self, entry: Entry, changes: Sequence[Change]) -> None:
        """Write an edit as it was once made, whatever the records are now."""
        with self._transaction():
            for change in changes:
                self._write(change)
            self._connection.execute(
                "INSERT INTO history VALUES (?, ?, ?, ?, ?, ?)", (*entry, write_changes(changes))
            )
