"""Exports and reports."""

import os
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from tussis.app import preferences
from tussis.app.files.homes import title_of
from tussis.app.output import export, report
from tussis.app.window.jobs import Job
from tussis.app.window.workbench import Workbench
from tussis.formats.text import file_stems
from tussis.study.errors import NotApplicableError
from tussis.study.progress import Progress
from tussis.study.study import Study
from tussis.widgets.dialogs.dialog import tell
from tussis.widgets.dialogs.export import ExportDialog, ExportRequest
from tussis.widgets.dialogs.report import ReportDialog, ReportRequest


class ExportController:
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        self._bench, self._window = bench, window
        self._jobs: list[Job] = []

    @property
    def busy(self) -> bool:
        return any(job in self._bench.jobs.running and not job.cancelled for job in self._jobs)

    def _folder(self) -> Path:
        """For each study its own: one patient's report must not land among another's files."""
        study, _ = self._bench.opened()
        usual = Path.home() if study.read_only else study.folder / "exports"
        return Path(preferences.recall("export folders", {}).get(str(study.folder), usual))

    def _start(
        self,
        title: str,
        out: Path,
        replaced: list[Path],
        work: Callable[[Study, Progress], str],
        done: Callable[[str], None],
    ) -> None:
        def start() -> None:
            chosen = {str(self._bench.opened()[0].folder): str(out.parent)}
            preferences.remember(
                "export folders", preferences.recall("export folders", {}) | chosen
            )
            self._jobs.append(self._bench.in_background(title, work, done))

        if not replaced:
            start()
            return
        names = "\n".join(map(str, replaced))
        tell(self._window, title, f"This exists already:\n{names}\n\nReplace it?", replace=start)

    def export(self) -> None:
        study, recording = self._bench.opened()

        def apply(request: ExportRequest) -> None:
            export.check_target(study, request.kind, request.out, overwrite=True)
            replaced = [request.out] * os.path.isfile(request.out)

            def work(own: Study, progress: Progress) -> str:
                return export.export(
                    own,
                    own.recordings() if request.whole_study else [recording],
                    request.kind,
                    request.out,
                    options=request.options,
                    overwrite=bool(replaced),
                    progress=progress,
                )

            self._start("Exporting", request.out, replaced, work, self._bench.said.emit)

        one, every = file_stems([recording.name, title_of(study.folder)])
        ExportDialog(self._window, self._folder(), (one, every), apply).open()

    def report(self) -> None:
        study, recording = self._bench.opened()
        if self._bench.blind:
            raise NotApplicableError("A report has all raters' work. Leave blind mode first.")

        def apply(request: ReportRequest) -> None:
            replaced = report.in_the_way(study, request.out)
            report.save_conventions(study, request.conventions)

            def work(own: Study, progress: Progress) -> str:
                made = report.gather(
                    own,
                    own.recordings() if request.whole_study else [recording],
                    request.conventions,
                    patient_only=request.patient_only,
                    progress=progress,
                )
                return str(report.write(made, request.out)[0])

            self._start("Making the report", request.out, replaced, work, self._show)

        out = self._folder() / f"{file_stems([title_of(study.folder)])[0]} report.pdf"
        ReportDialog(self._window, out, report.conventions_of(study), apply).open()

    def _show(self, path: str) -> None:
        self._bench.said.emit(f"The report is in {path}.")
        QDesktopServices.openUrl(QUrl.fromLocalFile(path))
