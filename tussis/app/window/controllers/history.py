"""Showing the history of a recording, or of the study."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from tussis.app.window.jobs import Job
from tussis.app.window.workbench import Workbench
from tussis.study.progress import Progress
from tussis.study.results import history
from tussis.study.results.history import Step
from tussis.study.study import Study
from tussis.widgets.dialogs.history import HistoryDialog


class HistoryController:
    def __init__(
        self, bench: Workbench, window: QWidget, export: Callable[[str, bool], None]
    ) -> None:
        """`export` opens the Export dialog on a format, for one recording or the whole study."""
        self._bench, self._window, self._export = bench, window, export
        self._job: Job | None = None

    def _drop(self) -> None:
        if self._job:
            self._job.drop()

    def show(self) -> None:
        bench, (study, recording) = self._bench, self._bench.opened()

        def read(whole: bool) -> None:
            def work(own: Study, progress: Progress) -> list[Step]:
                steps = []
                for step in history.steps(own, None if whole else [recording]):
                    progress(0.5)
                    steps.append(step)
                return steps

            self._drop()
            self._job = bench.in_background(study, "Reading the history", work, dialog.show_steps)

        def export(whole: bool) -> None:
            dialog.close()
            if bench.shows(study, recording):
                bench.guard(self._export, "history", whole)

        dialog = HistoryDialog(self._window, read, export)
        dialog.finished.connect(self._drop)
        dialog.open()
        read(False)
