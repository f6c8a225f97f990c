"""A panel that opens under the tracks."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QLayout, QToolButton, QWidget

from tussis.widgets.fitting import Scroller
from tussis.widgets.parts import column

_CLOSER = 22


class Drawer(QWidget):
    shown = Signal()
    # In a window of the usual height, and in a low one.
    usual_height, low_height = 172, 132

    def lay_out(self, actions: Mapping[str, QAction]) -> None:
        """Make the buttons for the window's actions, and pass all parts to `fill`."""
        raise NotImplementedError

    def fill(self, layout: QLayout) -> None:
        """Show `layout`. It scrolls if it needs more room, and never makes the window grow."""
        self.setLayout(column(Scroller(layout)))

    def set_low(self, low: bool) -> None:
        self.setFixedHeight(self.low_height if low else self.usual_height)

    def add_close_button(self, toggle: QAction) -> None:
        self.closer = QToolButton(self, autoRaise=True)
        self.closer.setText("×")
        self.closer.setToolTip("Close")
        self.closer.setAccessibleName("Close the drawer")
        self.closer.setFixedSize(_CLOSER, _CLOSER)
        self.closer.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.closer.clicked.connect(toggle.trigger)
        self.setContentsMargins(0, 0, _CLOSER, 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.closer.move(self.width() - _CLOSER - 2, 4)

    def showEvent(self, event: QShowEvent) -> None:
        self.shown.emit()
