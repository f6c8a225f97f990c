"""A recording's name, subject, start and channel."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QWidget

from tussis.study.records import Recording
from tussis.widgets.dialogs.dialog import TextsDialog

_HINT = (
    "Give all recordings of one person the same subject, so that they stay together in reports "
    "and in training. Start is the local date and time at which the recording began. The axis "
    "shows it, and reports use it to tell day from night."
)


class RecordingDialog(TextsDialog):
    def __init__(
        self,
        parent: QWidget,
        recording: Recording,
        channels: int,
        apply: Callable[[str, str, str, int | None], None],
    ) -> None:
        def done(name: str, subject: str, began: str) -> None:
            apply(name, subject, began, self.channel.currentIndex() or None)

        began = (recording.began or "").replace("T", " ")
        texts = {"Name": recording.name, "Subject": recording.subject, "Start": began}
        super().__init__(parent, "Recording", texts, done, hint=_HINT)
        self.fields["Start"].setPlaceholderText("YYYY-MM-DD HH:MM:SS")
        self.channel = QComboBox()
        count = max(channels, recording.channel or 1)
        self.channel.addItems(["All, mixed", *(f"Only number {n + 1}" for n in range(count))])
        self.channel.setCurrentIndex(recording.channel or 0)
        self.form.addRow("Channel", self.channel)
        self.form.setRowVisible(self.channel, count > 1)
