"""Telling the user when the study is open in another window, or on another computer."""

import hashlib
import time
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QSysInfo

from tussis.app.window.workbench import Workbench

# A computer that has crashed leaves its lock file behind.
_STALE_SECONDS = 24 * 3600


def _other_computers(folder: Path) -> list[str]:
    names = set()
    for path in folder.glob(".open-*.lock"):
        with suppress(OSError, IndexError):
            if time.time() - path.stat().st_mtime < _STALE_SECONDS:
                # Qt writes the process, the program and the computer, a line each.
                names.add(path.read_text(encoding="utf-8", errors="replace").splitlines()[2])
    return sorted(names - {QSysInfo.machineHostName()})


class OtherWindowsController:
    """The lock files only serve to tell the user: the database keeps edits from harming others."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._lock: QLockFile | None = None
        bench.on(bench.study_changed, self._claim)

    def _claim(self) -> None:
        if self._lock:
            self._lock.unlock()
        if not (study := self._bench.study) or study.read_only:
            return
        # A file for each computer, so that a sync service finds no conflict between them. The
        # folder's name is in it, so that the lock of a copied study does not pass for the copy's.
        place = ascii((QSysInfo.machineHostName(), study.folder.name)).encode()
        name = f".open-{hashlib.sha256(place).hexdigest()[:12]}.lock"
        self._lock = lock = QLockFile(str(study.folder / name))
        lock.setStaleLockTime(0)
        is_taken = not lock.tryLock(0) and lock.error() == QLockFile.LockError.LockFailedError
        if others := _other_computers(study.folder):
            self._bench.failed.emit(
                f"This study seems to be open on the computer {', '.join(others)} too. If it is in "
                "a synced folder, take turns: work done on both at once is split into conflict "
                "copies, which you must then merge."
            )
        elif is_taken:
            self._bench.failed.emit(
                "This study is open in another window too. You can work in both: each takes in "
                "the other's edits when you come back to it."
            )
