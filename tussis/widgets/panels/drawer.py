"""A panel that opens under the tracks."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QWidget


class Drawer(QWidget):
    shown = Signal()
    wanted_height = 172

    def lay_out(self, actions: Mapping[str, QAction]) -> None:
        """Called once the window's actions exist."""
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        self.shown.emit()
