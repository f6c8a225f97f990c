"""Keeping panels and dialogs within a small screen."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QWidget

# The frame is not known before a window is shown. This is about the largest of the desktops'.
_FRAME = QSize(8, 36)


def room_for(window: QWidget) -> QSize:
    """Return the largest size at which `window`, with its title bar, fits on its screen."""
    return window.screen().availableSize() - _FRAME


def move_onto_screen(window: QWidget) -> None:
    """Move `window` just so far that none of it is beyond the edges of its screen."""
    screen, frame = window.screen().availableGeometry(), window.frameGeometry()
    x = max(min(frame.x(), screen.right() + 1 - frame.width()), screen.x())
    y = max(min(frame.y(), screen.bottom() + 1 - frame.height()), screen.y())
    if (x, y) != (frame.x(), frame.y()):
        window.move(x, y)


class _Content(QWidget):
    def __init__(self, layout: QLayout) -> None:
        super().__init__()
        self.setLayout(layout)
        self._layout = layout

    def heightForWidth(self, width: int) -> int:
        # With wrapped text inside, Qt would scroll as soon as the preferred height is not there.
        return self._layout.totalMinimumHeightForWidth(width)


class Scroller(QScrollArea):
    """Shows `layout` at any size. Scroll bars appear only when it has less room than it needs."""

    def __init__(self, layout: QLayout) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.content = _Content(layout)
        self.setWidget(self.content)

    def sizeHint(self) -> QSize:
        return self.content.sizeHint()

    def minimumSizeHint(self) -> QSize:
        return QSize(0, 0)

    def eventFilter(self, target: QObject, event: QEvent) -> bool:
        # Qt's scroll area does not pass on that its content wants another size.
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().eventFilter(target, event)
