"""Exporting marks and training sets."""

import os

from PySide6.QtWidgets import QWidget

from tussis.app.files.homes import title_of
from tussis.app.output import code_key, export
from tussis.app.window.controllers.output import Output, chosen, usual_folder
from tussis.app.window.workbench import Workbench
from tussis.formats.text import file_stems
from tussis.study.edits.visits import shown_name
from tussis.study.progress import Progress
from tussis.study.study import Study
from tussis.widgets.dialogs.dialog import tell
from tussis.widgets.dialogs.export import ExportDialog, ExportRequest


class ExportController:
    def __init__(self, bench: Workbench, window: QWidget, output: Output) -> None:
        self._bench, self._window, self._output = bench, window, output

    def export(self, kind: str = "csv", whole_study: bool = False) -> None:
        """Ask what to export, beginning with this format and scope."""
        study, recording = self._bench.opened()

        def apply(request: ExportRequest) -> None:
            export.check_target(study, request.kind, request.out, overwrite=True)
            key = code_key.place(study, request.out) if request.coded else None
            replaced = [request.out] if os.path.isfile(request.out) else []

            def work(own: Study, progress: Progress) -> str:
                return export.export(
                    own,
                    chosen(own, None if request.whole_study else recording),
                    request.kind,
                    request.out,
                    options=request.options,
                    overwrite=bool(replaced),
                    minutes=request.minutes,
                    key=key,
                    progress=progress,
                )

            def done(summary: str) -> None:
                self._bench.said.emit(summary)
                # It is meant to be sent, so where it and its key are must not flash by.
                if key or request.kind == "copy":
                    tell(self._window, "Exported", summary)

            def start() -> None:
                self._output.start(study, "Exporting", request.out, work, done)

            self._output.confirm("Export", replaced, start)

        one, every = file_stems([shown_name(study, recording), title_of(study.folder)])
        dialog = ExportDialog(self._window, usual_folder(study), (one, every), apply)
        dialog.choose(kind, whole_study)
        dialog.open()
