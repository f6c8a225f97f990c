"""The dialogs about the study as a whole."""

from contextlib import suppress
from functools import partial

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from tussis.app import log
from tussis.app.files import recordings
from tussis.app.window.workbench import Workbench
from tussis.formats import sound
from tussis.study.edits import labels as label_edits
from tussis.study.errors import TussisError
from tussis.widgets.dialogs.dialog import tell
from tussis.widgets.dialogs.labels import LabelsDialog
from tussis.widgets.dialogs.recording import RecordingDialog


class DetailsController:
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        self._bench, self._window = bench, window

    def edit_labels(self) -> None:
        study, _ = self._bench.opened()
        shown = study.labels()
        LabelsDialog(self._window, shown, partial(label_edits.amend_labels, study, shown)).open()

    def edit_recording(self) -> None:
        study, recording = self._bench.opened()
        channels = 1
        with suppress(TussisError):
            if path := recordings.files_of(study.folder, recording).sound:
                channels = sound.about(path).channels
        describe = partial(recordings.describe_recording, study, recording)
        RecordingDialog(self._window, recording, channels, describe).open()

    def remove_recording(self) -> None:
        study, recording = self._bench.opened()
        tell(
            self._window,
            "Remove recording",
            f"Remove “{recording.name}” and its marks from the study?\n\n"
            "Its files stay where they are, and Undo brings it back.",
            remove=lambda: self._bench.guard(recordings.remove_recording, study, recording),
        )

    def remove_motion(self) -> None:
        recordings.remove_motion(*self._bench.opened())

    def show_log(self) -> None:
        self._bench.said.emit(f"The log is {log.path()}. It may name files.")
        QDesktopServices.openUrl(QUrl.fromLocalFile(log.path().parent))
