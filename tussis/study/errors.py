"""The error that reaches users."""


class TussisError(Exception):
    """A fault that the user can mend. Its text names the cause, and is shown as it is."""


class NotApplicableError(TussisError):
    """The action does not apply just now, and nothing went wrong: a hint rather than an alarm."""


class ConflictError(TussisError):
    """Other work in the study stands in the way of an edit."""
