"""The status bar: what to do next, what is running, and what has been counted."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from tussis.widgets.parts import button, holder, label, plain_tip, row

_MESSAGE_MS = 6000


class StatusBar(QStatusBar):
    cancel_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.text, self.count, self.silence = label(), label(), label()
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._hint = ""
        self._message = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._message.timeout.connect(lambda: self.text.setText(self._hint))

        self._title, self._bar = label(faint=True), QProgressBar(textVisible=False)
        self._bar.setFixedSize(110, 10)
        self.cancel = button("Cancel", self.cancel_requested.emit)
        self.cancel.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._job = holder(row(self._title, self._bar, self.cancel))
        self.setMinimumHeight(self._job.sizeHint().height() + 6)
        self.addWidget(self.text, 1)
        for part in (self._job, self.silence, self.count):
            self.addPermanentWidget(part)
        for part in (self.text, self.silence, self.count):
            part.setContentsMargins(6, 0, 6, 0)
        # Without a least width of its own, a long text would make the window wider.
        for part in (self._title, self.silence, self.count):
            part.setMinimumWidth(1)
        self._job.hide()

    def set_hint(self, hint: str) -> None:
        """Set the text that shows between messages. A changed hint replaces a message at once."""
        if hint != self._hint:
            self._hint = hint
            self.text.setText(hint)

    def say(self, message: str) -> None:
        self.text.setText(message)
        self.text.setToolTip(plain_tip(message))
        self._message.start()

    def set_silence(self, reason: str) -> None:
        self.silence.setText("⚠ Silent: no sound output" if reason else "")
        self.silence.setToolTip(plain_tip(reason))

    def set_place(self, folder: Path | None) -> None:
        self.count.setToolTip(
            plain_tip(f"Every edit is saved at once, in {folder}") if folder else ""
        )

    def set_job(self, title: str, share: float) -> None:
        self._job.setVisible(bool(title))
        self._title.setText(title)
        self._bar.setValue(round(100 * share))
