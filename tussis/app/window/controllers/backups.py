"""Checking the open study, backing it up, and restoring it."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from tussis.app.files import cache
from tussis.app.window.jobs import Job
from tussis.app.window.workbench import Workbench
from tussis.study.errors import DamagedError
from tussis.study.progress import Progress
from tussis.study.store import backups
from tussis.study.store.connection import BusyError
from tussis.study.study import Study
from tussis.widgets.dialogs.dialog import tell

_BACK_UP_MS = 15 * 60_000


def _check(study: Study, progress: Progress) -> None:
    if not study.read_only:
        cache.clear_within(study.folder)
    # Marking comes first. The next backup checks the study too.
    with suppress(BusyError):
        study.check(progress, records=False)


class BackupsController(QObject):
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        super().__init__(bench)
        self._bench, self._window = bench, window
        self._upkeep: Job | None = None
        self._asking = False
        self._timer = QTimer(self, interval=_BACK_UP_MS)
        bench.on(self._timer.timeout, self._back_up)
        bench.on(bench.study_changed, self._look_over)
        bench.on(bench.damaged, self._offer_restore)

    def _look_over(self) -> None:
        bench, study = self._bench, self._bench.study
        self._timer.stop()
        if self._upkeep:
            self._upkeep.drop()
        if not study:
            return
        self._upkeep = bench.in_background(study, "", _check, lambda _: None)
        if study.read_only:
            bench.failed.emit(
                f"{study.folder} is read-only. You can look, listen and export. To mark, copy it "
                "to a place where you can write."
            )
            return
        self._timer.start()

    def _back_up(self) -> None:
        bench = self._bench
        if bench.study and self._upkeep not in bench.jobs.running:
            self._upkeep = bench.in_background(bench.study, "", Study.back_up, lambda _: None)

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
