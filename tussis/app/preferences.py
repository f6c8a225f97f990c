"""What belongs to this user rather than to a study."""

import contextlib
import getpass
import json
import os
from pathlib import Path
from typing import Any

import platformdirs

from tussis.study.errors import TussisError
from tussis.study.store.files import written_whole


def user_folder() -> Path:
    return Path(os.environ.get("TUSSIS_HOME") or platformdirs.user_data_dir("tussis", False))


def _path(key: str) -> Path:
    # A file a key, so that two windows never overwrite each other's changes.
    return user_folder() / "preferences" / f"{key}.json"


def recall(key: str, default: Any = None) -> Any:
    try:
        return json.loads(_path(key).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return default


def remember(key: str, value: Any) -> None:
    with contextlib.suppress(TussisError), written_whole(_path(key)) as scratch:
        scratch.write_text(json.dumps(value), encoding="utf-8")


def rater() -> str:
    """Return the name under which edits are recorded: the chosen one, or else the login."""
    try:
        return str(recall("rater") or getpass.getuser())
    except (KeyError, OSError):
        return "unknown"
