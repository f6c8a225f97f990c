"""Fixing a study's method, and releasing it."""

from datetime import UTC, datetime

from tussis import __version__
from tussis.app.models import versions
from tussis.study.errors import NotApplicableError, TussisError
from tussis.study.records import Setting
from tussis.study.results.conventions import Conventions
from tussis.study.results.method import Method
from tussis.study.store import locks
from tussis.study.study import Study


def fix(
    study: Study, conventions: Conventions, name: str | None = None, threshold: float | None = None
) -> Method:
    """Fix the conventions, one of the study's models and its threshold: by default as they are."""
    study.refresh()
    if Method.of(study):
        raise TussisError("The method is fixed already. Release it first, with a reason.")
    model = versions.find(study, name)
    names = {key: name for name, key in versions.lineup(study).items()}
    if model.file.id not in names:
        raise TussisError(f"The study does not use {model.file.id}. It has {', '.join(names)}.")
    tuning = vars(versions.tuning_of(study, model))
    tuning |= {} if threshold is None else {"threshold": threshold}
    now = datetime.now(UTC).isoformat(timespec="seconds")
    key = model.file.id
    method = Method(names[key], key, tuning["threshold"], study.rater, now, __version__)
    settings = (
        Setting(id=locks.CONVENTIONS, value=conventions.stored()),
        Setting(id=locks.tuning_key(key), value=tuning),
    )
    # No undo, which would lift it without a reason.
    study.edit("Fix the method", put=[method.as_setting(), *settings], undoable=False)
    return method


def release(study: Study, reason: str) -> None:
    """Let the method be changed again. The history keeps the reason."""
    study.refresh()
    if not (stored := study.settings().get(locks.METHOD)):
        raise NotApplicableError("This study's method is not fixed.")
    if not (reason := " ".join(reason.split())):
        raise TussisError("Say why the method is released. The history keeps the reason.")
    study.edit(f"Release the method: {reason}", remove=[stored], undoable=False)
