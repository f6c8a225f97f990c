"""Telling of what threatens a study, backing it up, and restoring it."""

import contextlib
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from tussis.app.window.workbench import Workbench
from tussis.study.errors import DamagedError
from tussis.study.store import backups
from tussis.study.store.cache import cache_path
from tussis.study.study import Study
from tussis.widgets.dialogs.dialog import tell

_BACK_UP_MS = 15 * 60_000


class BackupsController(QObject):
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        super().__init__(bench)
        self._bench, self._window = bench, window
        self._lock: QLockFile | None = None
        self._asking = False
        self._timer = QTimer(self, interval=_BACK_UP_MS)
        bench.on(self._timer.timeout, self._back_up)
        bench.on(bench.study_changed, self._look_over)
        bench.on(bench.damaged, self._offer_restore)

    def _look_over(self) -> None:
        bench, study = self._bench, self._bench.study
        self._timer.stop()
        if self._lock:
            self._lock.unlock()
        if not study:
            return
        bench.in_background(
            "Checking the study", lambda own, _: own.check(records=False), lambda _: None
        )
        if study.read_only:
            bench.failed.emit(
                f"{study.folder} is read-only. You can look, listen and export. To mark, copy it "
                "to a place where you can write."
            )
            return
        self._timer.start()
        self._claim(study)

    def _claim(self, study: Study) -> None:
        """Only to tell the user: the database itself keeps two windows from harming each other."""
        with contextlib.suppress(OSError):
            study.cache.mkdir(exist_ok=True)
        # By name, so that the lock of a copied study does not pass for that of the copy.
        self._lock = QLockFile(str(cache_path(study.cache, "open", study.folder.name, suffix="")))
        self._lock.setStaleLockTime(0)
        if not self._lock.tryLock(0) and self._lock.error() == QLockFile.LockError.LockFailedError:
            self._bench.failed.emit(
                "This study is open in another window too. You can work in both: each takes in "
                "the other's edits when you come back to it."
            )

    def _back_up(self) -> None:
        self._bench.in_background("Backing up", lambda own, _: own.back_up(), lambda _: None)

    def _offer_restore(self, error: DamagedError) -> None:
        if not backups.has_backups(error.folder):
            self._bench.failed.emit(f"{error.reason} It has no backups folder to restore it from.")
        elif not self._asking:
            # Every job that meets the damage reports it.
            self._asking = True
            box = tell(
                self._window,
                "Damaged study",
                f"{error.reason}\n\nRestore it from its backups? The damaged file is kept.",
                restore=lambda: self._bench.guard(self._restore, error.folder),
            )
            box.finished.connect(lambda: setattr(self, "_asking", False))

    def _restore(self, folder: Path) -> None:
        bench = self._bench
        bench.set_study(None)
        # Their connections must be closed before the file is replaced.
        bench.jobs.shut_down()
        restored = backups.restore(folder)
        bench.set_study(study := Study(folder, bench.rater))
        bench.set_recording(next(iter(study.recordings()), None))
        tell(self._window, "Restored", str(restored))
