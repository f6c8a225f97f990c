"""The errors and doubts that reach users."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# What is worth a user's look about how a file was read. The commands print it.
doubts = logging.getLogger("tussis.doubts")


@contextmanager
def doubts_raised() -> Iterator[list[str]]:
    """Collect the doubts that this thread raises inside the block."""
    found, thread = list[str](), threading.get_ident()

    def note(record: logging.LogRecord) -> bool:
        if record.thread == thread:
            found.append(record.getMessage())
        return True

    doubts.addFilter(note)
    try:
        yield found
    finally:
        doubts.removeFilter(note)


class TussisError(Exception):
    """A fault that the user can mend. Its text names the cause, and is shown as it is."""


class NotApplicableError(TussisError):
    """The action does not apply just now, and nothing went wrong: a hint rather than an alarm."""


class ConflictError(TussisError):
    """Other work in the study stands in the way of an edit."""


class LockedError(TussisError):
    """A sign-off or the study's fixed method forbids an edit, until somebody lifts it."""


class ExistsError(TussisError):
    def __str__(self) -> str:
        return f"{self.args[0]} exists already. Choose another name, or add --overwrite."


class DamagedError(TussisError):
    """A study's database cannot be read, and its backups may help."""

    def __init__(self, database: Path, fault: str) -> None:
        super().__init__(database, fault)
        self.database, self.folder = database, database.parent
        self.reason = f"{database} is damaged ({fault})."

    def __str__(self) -> str:
        return f"{self.reason} `tussis restore` rebuilds it from the study's backups."
