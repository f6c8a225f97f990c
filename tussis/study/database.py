"""Records in SQLite: one durable transaction an edit, each written to the history."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple

from tussis.study.errors import ConflictError, TussisError
from tussis.study.records import KINDS, Record
from tussis.study.schema import pending_migrations

# The last two are recorded like edits, but undo passes over them.
EntryKind = Literal["edit", "undo", "redo", "upkeep", "setting"]

_JSON_COLUMNS = ("tags", "motion_options", "value")
_ADVICE = {
    "SQLITE_FULL": "The disk is full. Free some space and try again.",
    "SQLITE_READONLY": "The folder is read-only. Copy the study to a place where you can write.",
    "SQLITE_BUSY": "Another program is writing to it. Try again in a moment.",
    "SQLITE_CANTOPEN": "Check that the folder is reachable and that you may write there.",
    "SQLITE_NOTADB": "It is damaged. Restore it from a backup.",
    "SQLITE_CORRUPT": "It is damaged. Restore it from a backup.",
}


class Change(NamedTuple):
    """One record before and after an edit. None means that it does not exist."""

    before: Record | None
    after: Record | None

    @property
    def record(self) -> Record:
        record = self.after or self.before
        assert record is not None
        return record


class Entry(NamedTuple):
    id: int
    time: str
    rater: str
    kind: EntryKind
    action: str


def _to_row(record: Record | None) -> dict[str, Any] | None:
    if record is None:
        return None
    return {k: json.dumps(v) if k in _JSON_COLUMNS else v for k, v in vars(record).items()}


def _from_row(table: str, row: dict[str, Any]) -> Record:
    values = {k: json.loads(v) if k in _JSON_COLUMNS else v for k, v in row.items()}
    if "tags" in values:
        values["tags"] = tuple(values["tags"])
    if "synthetic" in values:
        values["synthetic"] = bool(values["synthetic"])
    return KINDS[table](**values)


class Database:
    """For use on the thread that opened it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._explained():
            self._connection = sqlite3.connect(path, isolation_level=None)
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
            raise ConflictError(
                f"It does not fit the other work in the study ({error})."
            ) from error
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorname", "")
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
        return [_from_row(table, dict(row)) for row in rows]

    def commit(self, rater: str, kind: EntryKind, action: str, changes: Sequence[Change]) -> Entry:
        """Apply all the changes or none. Refuses if a record is no longer as it was seen."""
        time = datetime.now(UTC).isoformat(timespec="milliseconds")
        described = [[c.record.table, _to_row(c.before), _to_row(c.after)] for c in changes]
        with self._transaction():
            for change in changes:
                self._write(change)
            cursor = self._connection.execute(
                "INSERT INTO history (time, rater, kind, action, changes) VALUES (?, ?, ?, ?, ?)",
                (time, rater, kind, action, json.dumps(described)),
            )
        return Entry(cursor.lastrowid or 0, time, rater, kind, action)

    def _write(self, change: Change) -> None:
        table, key = change.record.table, change.record.id
        if self.select(table, id=key) != ([change.before] if change.before else []):
            raise ConflictError(
                "That was changed meanwhile by another rater or in another window, "
                "so it was left as it is."
            )
        self._connection.execute(f"DELETE FROM {table} WHERE id = ?", (key,))
        if row := _to_row(change.after):
            columns, slots = ", ".join(f'"{name}"' for name in row), ", ".join("?" * len(row))
            sql = f"INSERT INTO {table} ({columns}) VALUES ({slots})"
            self._connection.execute(sql, tuple(row.values()))

    def history(self) -> list[Entry]:
        rows = self._query("SELECT id, time, rater, kind, action FROM history ORDER BY id")
        return [Entry(*row) for row in rows]

    def changes_of(self, entry: Entry) -> list[Change]:
        ((described,),) = self._query("SELECT changes FROM history WHERE id = ?", entry.id)
        return [
            Change(before and _from_row(table, before), after and _from_row(table, after))
            for table, before, after in json.loads(described)
        ]
