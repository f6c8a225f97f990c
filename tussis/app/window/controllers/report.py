"""Making the cough report."""

import os
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from tussis.app.files.homes import title_of
from tussis.app.output import code_key, report
from tussis.app.window.controllers.output import Output, chosen, usual_folder
from tussis.app.window.workbench import Workbench
from tussis.formats.text import file_stems
from tussis.study.errors import NotApplicableError
from tussis.study.progress import Progress
from tussis.study.records import Recording
from tussis.study.results.conventions import Conventions
from tussis.study.results.report import Report
from tussis.study.study import Study
from tussis.widgets.dialogs.report import ReportDialog, ReportRequest

_TITLE = "Making the report"


class ReportController:
    def __init__(self, bench: Workbench, window: QWidget, output: Output) -> None:
        self._bench, self._window, self._output = bench, window, output

    def report(self) -> None:
        study, recording = self._bench.opened()
        if self._bench.blind:
            raise NotApplicableError("A report has all raters' work. Leave blind mode first.")

        def apply(request: ReportRequest) -> None:
            report.check_out(study, request.out, overwrite=True)
            key = code_key.place(study, request.out) if request.coded else None
            self._gather(study, None if request.whole_study else recording, request, key)

        out = usual_folder(study) / f"{file_stems([title_of(study.folder)])[0]} report.pdf"
        ReportDialog(self._window, out, apply).open()

    def _gather(
        self, study: Study, only: Recording | None, request: ReportRequest, key: Path | None
    ) -> None:
        """Count first: only then is it known whether tables that exist would change."""
        out = request.out

        def work(own: Study, progress: Progress) -> tuple[Report, list[Path]]:
            made = report.gather(
                own,
                chosen(own, only),
                Conventions.of(own),
                patient_only=request.patient_only,
                key=key,
                progress=progress,
            )
            return made, [*filter(os.path.exists, [out]), *report.other_tables(made, out)]

        def done(outcome: tuple[Report, list[Path]]) -> None:
            made, replaced = outcome
            self._output.confirm("Report", replaced, lambda: self._write(study, made, out, key))

        self._output.start(study, _TITLE, out, work, done)

    def _write(self, study: Study, made: Report, out: Path, key: Path | None) -> None:
        def done(_: object) -> None:
            self._bench.said.emit(
                f"The report is in {out}." + (f" Its key is {key}." if key else "")
            )
            QDesktopServices.openUrl(QUrl.fromLocalFile(out))

        self._output.start(
            study, _TITLE, out, lambda *_: report.write(made, out, overwrite=True), done
        )
