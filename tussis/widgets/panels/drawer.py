"""A panel that opens under the tracks."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QToolButton, QWidget

_CLOSER = 22


class Drawer(QWidget):
    shown = Signal()
    wanted_height = 172

    def lay_out(self, actions: Mapping[str, QAction]) -> None:
        """Called once the window's actions exist."""
        raise NotImplementedError

    def add_close_button(self, toggle: QAction) -> None:
        self.closer = QToolButton(self, autoRaise=True)
        self.closer.setText("×")
        self.closer.setToolTip("Close")
        self.closer.setFixedSize(_CLOSER, _CLOSER)
        self.closer.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.closer.clicked.connect(toggle.trigger)
        self.setContentsMargins(0, 0, _CLOSER, 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.closer.move(self.width() - _CLOSER - 2, 4)

    def showEvent(self, event: QShowEvent) -> None:
        self.shown.emit()
