"""A recording's name, subject, start, time zone and channel."""

from collections.abc import Callable
from pathlib import PurePosixPath
from typing import cast
from zoneinfo import available_timezones

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QCompleter, QLineEdit, QWidget

from tussis.study.records import Recording
from tussis.widgets.dialogs.dialog import TextsDialog
from tussis.widgets.parts import label

_HINT = (
    "Give all recordings of one person the same subject, so that they stay together in reports "
    "and in training. Start is the local date and time at which the recording began. The axis "
    "shows it, and reports use it to tell day from night. With a time zone, they follow "
    "summer time."
)


class RecordingDialog(TextsDialog):
    def __init__(
        self,
        parent: QWidget,
        recording: Recording,
        channels: int,
        apply: Callable[[str, str, str, str, int | None], None],
    ) -> None:
        def done(name: str, subject: str, began: str, zone: str) -> None:
            apply(name, subject, began, zone, self.channel.currentIndex() or None)

        began = (recording.began or "").replace("T", " ")
        texts = {"Name": recording.name, "Subject": recording.subject, "Start": began}
        texts["Time zone"] = recording.zone
        super().__init__(parent, "Recording", texts, done, hint=_HINT)
        self.fields["Start"].setPlaceholderText("YYYY-MM-DD HH:MM:SS")
        self.fields["Time zone"].setPlaceholderText("Such as Europe/London")
        zones = QCompleter(sorted(available_timezones()), self)
        zones.setFilterMode(Qt.MatchFlag.MatchContains)
        zones.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        cast("QLineEdit", self.fields["Time zone"]).setCompleter(zones)
        if recording.began_from:
            self.form.insertRow(3, "", label(f"From {recording.began_from}", faint=True, wrap=True))
        self.channel = QComboBox()
        count = max(channels, recording.channel or 1)
        choices = ["All, mixed", *(f"Only number {n + 1}" for n in range(count))]
        if recording.microphones:
            paths = (recording.sound_path, *(part.path for part in recording.microphones))
            choices = ["The first microphone", *(PurePosixPath(path or "").name for path in paths)]
        self.channel.addItems(choices)
        self.channel.setCurrentIndex(recording.channel or 0)
        self.form.addRow("Channel", self.channel)
        self.form.setRowVisible(self.channel, len(choices) > 2)
