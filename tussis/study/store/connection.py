"""A connection to a study's SQLite file, which is made again when it is lost."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from tussis.study.errors import ConflictError, DamagedError, TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.store.schema import pending_migrations

T = TypeVar("T")

_UNREACHABLE = "Check that its folder is reachable, and try again. Earlier edits are safe."
_ADVICE = {
    "SQLITE_FULL": "The disk is full. Earlier edits are safe: free some space and try again.",
    "SQLITE_READONLY_DBMOVED": _UNREACHABLE,
    "SQLITE_READONLY": "The folder is read-only. Copy the study to a place where you can write.",
    "SQLITE_BUSY": "Another program is writing to it. Try again in a moment.",
    "SQLITE_CANTOPEN": "Check that the folder is reachable and that you may write there.",
    "SQLITE_IOERR": "The disk may be full, or no longer reachable. Earlier edits are safe.",
}
_LOST = ("SQLITE_IOERR", "SQLITE_CANTOPEN", "SQLITE_READONLY_DBMOVED")
# A reader keeps every writer waiting, so a copy is made in steps that are short on a slow share.
_PAGES_A_STEP = 16
_MOST_RESTARTS = 20


class BusyError(TussisError):
    """Others edit the study too often for this work to be finished."""


def _code(error: sqlite3.Error) -> str:
    return getattr(error, "sqlite_errorname", "")


@contextmanager
def transaction(link: sqlite3.Connection) -> Iterator[None]:
    link.execute("BEGIN IMMEDIATE")
    try:
        yield
        link.execute("COMMIT")
    finally:
        link.rollback()


class Connection:
    """For use on the thread that made it.

    A share can drop, and a sync service can put another file in the database's place. The old
    connection would then fail, or go on with a file that nobody else sees.
    """

    _is_closed = False

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        self.path, self._read_only = path, read_only
        self._link: sqlite3.Connection | None = None
        self._stamp: tuple[int, ...] | None = None
        self._may_create = not read_only
        self.run(lambda _: None)
        # An empty database in the place of an unreachable one would look like lost work.
        self._may_create = False

    def close(self) -> None:
        """Let go of the file. Later work, such as a late answer, holds it only while it runs."""
        self._is_closed = True
        self._disconnect()

    def _disconnect(self) -> None:
        link, self._link = self._link, None
        if link:
            with suppress(sqlite3.Error):
                link.close()

    def follow_file(self) -> None:
        """Connect anew if the file is not as this connection last left it."""
        if self._stamp_now() != self._stamp:
            self._disconnect()

    def run(self, work: Callable[[sqlite3.Connection], T]) -> T:
        """Do `work`, and once more on a new connection if the old one proves to be lost."""
        with self._explained():
            try:
                return self._attempt(work)
            except sqlite3.Error as error:
                if not _code(error).startswith(_LOST):
                    raise
            return self._attempt(work)

    def write(self, work: Callable[[sqlite3.Connection], T]) -> T:
        """Do `work` as one transaction, on the file that is at the path now."""

        def whole(link: sqlite3.Connection) -> T:
            with transaction(link):
                return work(link)

        self.follow_file()
        outcome, before, now = self.run(whole), self._stamp, self._stamp_now()
        if before and now and before[:2] == now[:2]:
            self._stamp = now
        return outcome

    def snapshot(self, progress: Progress = unwatched) -> "Connection":
        """Return a private copy on this computer, where slow work keeps nobody waiting."""
        self.follow_file()
        return _Snapshot(self.path, self.run(lambda link: self._copied(link, progress)))

    def _attempt(self, work: Callable[[sqlite3.Connection], T]) -> T:
        try:
            self._link = self._link or self._connect()
            return work(self._link)
        except sqlite3.Error as error:
            if _code(error).startswith(_LOST):
                self._disconnect()
            raise
        finally:
            if self._is_closed:
                self._disconnect()

    def _stamp_now(self) -> tuple[int, ...] | None:
        try:
            found = os.stat(self.path)
        except OSError:
            return None
        return found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns

    def _connect(self) -> sqlite3.Connection:
        if not self._may_create and not (stamp := self._stamp_now()):
            raise TussisError(f"Cannot find {self.path}. {_UNREACHABLE}")
        if not self._may_create and stamp and not stamp[2]:
            raise DamagedError(self.path, "it is empty")
        link = sqlite3.connect(self.path, isolation_level=None)
        try:
            # The default rollback journal stays: WAL is unsafe on network shares.
            link.execute("PRAGMA synchronous = EXTRA")
            # On macOS a plain sync leaves the edit in the drive's cache.
            link.execute("PRAGMA fullfsync = ON")
            self._stamp = self._stamp_now()
            if pending_migrations(link, str(self.path)):
                if self._read_only:
                    # The file stays as it is, and a private copy of it is brought up to date.
                    original, link = link, self._copied(link, unwatched)
                    original.close()
                with transaction(link):
                    # Asked again under the lock: another process may have migrated meanwhile.
                    for statement in pending_migrations(link, str(self.path)):
                        link.execute(statement)
            link.execute("PRAGMA foreign_keys = ON")
            link.execute(f"PRAGMA query_only = {self._read_only}")
        except BaseException:
            link.close()
            raise
        link.row_factory = sqlite3.Row
        return link

    def _copied(self, link: sqlite3.Connection, progress: Progress) -> sqlite3.Connection:
        steps = 0

        def step(status: int, left: int, pages: int) -> None:
            nonlocal steps
            # SQLite starts the copy again whenever someone else writes.
            if (steps := steps + 1) > _MOST_RESTARTS * (pages // _PAGES_A_STEP + 1):
                raise BusyError(f"{self.path} is being edited all the time. Try again later.")
            progress(1 - left / max(pages, 1))

        # With no name, SQLite makes a temporary database, and deletes it on closing.
        copy = sqlite3.connect("", isolation_level=None)
        try:
            link.backup(copy, pages=_PAGES_A_STEP, progress=step)
        except BaseException:
            copy.close()
            raise
        copy.row_factory = sqlite3.Row
        return copy

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.IntegrityError as error:
            if "FOREIGN KEY" in str(error):
                reason = "That would remove a label or a recording that some marks still need."
                raise ConflictError(reason) from error
            raise ConflictError(f"That edit does not fit the study ({error}).") from error
        except sqlite3.Error as error:
            if (code := _code(error)).startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
                raise DamagedError(self.path, str(error)) from error
            advice = next((text for name, text in _ADVICE.items() if code.startswith(name)), "")
            raise TussisError(f"Cannot use {self.path}: {error}. {advice}".strip()) from error


class _Snapshot(Connection):
    """A private copy. Its errors name the file that it was made from."""

    def __init__(self, path: Path, link: sqlite3.Connection) -> None:
        self.path, self._link = path, link

    def follow_file(self) -> None:
        """Do nothing: a copy stays as it was made."""

    def _connect(self) -> sqlite3.Connection:
        raise TussisError(f"The temporary copy of {self.path} was lost. Is the disk full?")
