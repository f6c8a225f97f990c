"""Finding the copies of a study's database that a sync service leaves beside it.

When two computers change the study between two syncs, the service keeps one version under the
usual name, and the other as `study-OTHERPC.sqlite`, `study (conflicted copy).sqlite` or the like.
"""

import os
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from tussis.study.store.backups import DATABASE, FOLDER

# SQLite's own files, and those that a sync service has not finished.
_NO_DATABASE = ("-journal", "-wal", "-shm", ".tmp", ".partial", ".icloud")


def find(study_folder: Path) -> list[Path]:
    """Return the conflict copies in a study's folder, whatever service has named them."""

    def is_copy(name: str) -> bool:
        is_alike = name.startswith("study") and ".sqlite" in name and name != DATABASE
        return is_alike and not any(f"sqlite{each}" in name for each in _NO_DATABASE)

    with suppress(OSError):
        names = sorted(name for name in os.listdir(study_folder) if is_copy(name.lower()))
        return [path for name in names if os.path.isfile(path := study_folder / name)]
    return []


def put_away(copy: Path) -> bool:
    """Move a conflict copy that has been merged to the study's backups; say whether that worked."""
    with suppress(OSError):
        (folder := copy.parent / FOLDER).mkdir(exist_ok=True)
        copy.rename(folder / f"merged-{datetime.now():%Y%m%d-%H%M%S}-{copy.name}")
        return True
    return False
