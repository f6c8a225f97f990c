"""A strip above the tracks for what must not be missed. It stays until it is dismissed."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from tussis.widgets.parts import button, label, row
from tussis.widgets.theme import colours, tint

_MOST_MESSAGES = 4


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []
        self._text = label(wrap=True)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout = row(self._text, button("Dismiss", self.dismiss), margin=8)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()

    def warn(self, message: str) -> None:
        self.messages = [*(m for m in self.messages if m != message), message]
        earlier = len(self.messages) - _MOST_MESSAGES
        lines = [f"⚠  {message}" for message in self.messages[-_MOST_MESSAGES:]]
        self._text.setText("\n".join(lines + [f"and {earlier} more"] * (earlier > 0)))
        self.show()

    def dismiss(self) -> None:
        self.messages = []
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), tint(colours().alarm, 0.16))
