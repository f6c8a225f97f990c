"""The error that reaches users."""

from pathlib import Path


class TussisError(Exception):
    """A fault that the user can mend. Its text names the cause, and is shown as it is."""


class NotApplicableError(TussisError):
    """The action does not apply just now, and nothing went wrong: a hint rather than an alarm."""


class ConflictError(TussisError):
    """Other work in the study stands in the way of an edit."""


class ExistsError(TussisError):
    def __str__(self) -> str:
        return f"{self.args[0]} exists already. Choose another name, or add --overwrite."


class DamagedError(TussisError):
    """A study's database cannot be read, and its backups may help."""

    def __init__(self, database: Path, fault: str) -> None:
        super().__init__(database, fault)
        self.folder, self.reason = database.parent, f"{database} is damaged ({fault})."

    def __str__(self) -> str:
        return f"{self.reason} `tussis restore` rebuilds it from the study's backups."
