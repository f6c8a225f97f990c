"""What a sign-off and a fixed method forbid. Every edit is checked here, inside its transaction."""

import json
import sqlite3
from collections.abc import Sequence
from typing import Any

from tussis.study.errors import LockedError
from tussis.study.records import Recording, Setting, SignOff, Statement
from tussis.study.store.rows import Change

# The settings that make up a study's method.
METHOD, CONVENTIONS, GENERATION, IN_USE = "method", "conventions", "shipped models", "models in use"

# Files may move. Groups are often revealed only once every recording is signed off.
_FREE = frozenset({"sound_path", "motion_path", "paths_from", "group"})
_FILE_LISTS = ("later_parts", "microphones")


def tuning_key(model: str) -> str:
    """Name the setting that holds a model's threshold."""
    return f"tuning of {model}"


def _signed_part(recording: Recording) -> dict[str, Any]:
    parts = {name: [part[1:] for part in getattr(recording, name)] for name in _FILE_LISTS}
    return {name: value for name, value in vars(recording).items() if name not in _FREE} | parts


def edited_recording(change: Change) -> str | None:
    """Return the id of the recording that may not be signed off for this change to be made."""
    record, (before, after) = change.record, change
    if isinstance(before, Recording) and isinstance(after, Recording):
        return None if _signed_part(before) == _signed_part(after) else record.id
    if isinstance(record, Recording):
        return record.id
    if isinstance(record, SignOff):
        return None
    return record.recording if isinstance(record, Statement) else None


def signed_off(name: str) -> LockedError:
    return LockedError(
        f"{name} is signed off, so it takes no edit. To change it, reopen it with a reason: "
        "Study ▸ Sign off or reopen, or `tussis sign --reopen`."
    )


def alters(method: dict[str, Any], change: Change) -> bool:
    """Say whether a change of a setting would alter this stored method."""
    key, model = change.record.id, method["model"]
    if key == IN_USE:
        name = method["detector"]
        before, after = (s.value.get(name) if isinstance(s, Setting) else None for s in change)
        return before != after
    return key in (CONVENTIONS, GENERATION, tuning_key(model))


def check(link: sqlite3.Connection, changes: Sequence[Change]) -> None:
    """Raise LockedError if a change is to a signed-off recording, or to the fixed method."""
    for key in {edited_recording(change) for change in changes} - {None}:
        if link.execute("SELECT 1 FROM sign_offs WHERE recording = ?", (key,)).fetchall():
            # No name: a rater may be kept from seeing it.
            raise signed_off("That recording")
    settings = {c.record.id: c for c in changes if isinstance(c.record, Setting)}
    if not settings or METHOD in settings:
        return
    for (stored,) in link.execute("SELECT value FROM settings WHERE id = ?", (METHOD,)).fetchall():
        if any(alters(json.loads(stored), change) for change in settings.values()):
            raise LockedError(
                "This study's method is fixed, so its model, threshold and conventions stay as "
                "they are. Study ▸ Method, or `tussis method --release`, releases it."
            )
