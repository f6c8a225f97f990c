"""A strip above the tracks for what must not be missed. It stays until it is dismissed."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from tussis.widgets.fitting import Scroller
from tussis.widgets.parts import button, label, row
from tussis.widgets.theme import colours, tint

_MOST_MESSAGES = 4


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []
        self._text = label(wrap=True)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._scroller = Scroller(row(self._text))
        for part in (self._scroller.viewport(), self._scroller.content):
            part.setAutoFillBackground(False)
        dismiss = button("Dismiss", self.dismiss)
        dismiss.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = row(self._scroller, dismiss, margin=8)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()

    def warn(self, message: str) -> None:
        self.messages = [*(m for m in self.messages if m != message), message]
        earlier = len(self.messages) - _MOST_MESSAGES
        lines = [f"⚠  {message}" for message in self.messages[-_MOST_MESSAGES:]]
        if earlier > 0:
            lines.append(f"and {earlier} more")
        self._text.setText("\n".join(lines))
        self.show()
        self._fit_text()

    def _fit_text(self) -> None:
        """Be as high as the text, but leave most of the window to the tracks."""
        needed = self._text.heightForWidth(self._scroller.width())
        self._scroller.setFixedHeight(min(max(needed, 0), self.window().height() // 6))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_text()

    def dismiss(self) -> None:
        self.messages = []
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), tint(colours().alarm, 0.16))
