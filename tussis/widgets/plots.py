"""Small, fixed plots in the window's colours."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from tussis.widgets.parts import column
from tussis.widgets.theme import colours

Points = Sequence[tuple[float, float]]
_NARROW = 180


class Plot(QWidget):
    """A plot that a subclass fills in `draw`. pyqtgraph is loaded when the first is shown."""

    # Where the user clicked, in shares of the plot's width and height from its lower left corner.
    clicked = Signal(float, float)

    def __init__(self, across: str, up: str) -> None:
        super().__init__()
        self.titles = {"bottom": across, "left": up}
        self.canvas: Any = None
        self.setLayout(column())
        self.setMinimumSize(100, 90)

    def draw(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        if not self.canvas:
            import pyqtgraph

            self.canvas = pyqtgraph.PlotWidget(self, enableMenu=False)
            self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.canvas.setMouseEnabled(False, False)
            self.canvas.setAntialiasing(True)
            self.canvas.hideButtons()
            self.canvas.scene().sigMouseClicked.connect(self._announce)
            self.layout().addWidget(self.canvas)  # type: ignore[union-attr]
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._space_ticks()

    def _space_ticks(self) -> None:
        """Thin out the numbers under a narrow plot, where they would run into each other."""
        if self.canvas:
            left, right = self.canvas.viewRange()[0]
            step = float(f"{0.45 * (right - left):.0e}")
            levels = [(step, 0)] if self.width() < _NARROW else None
            self.canvas.getAxis("bottom").setTickSpacing(levels=levels)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.refresh()

    def refresh(self) -> None:
        if not (self.canvas and self.isVisible()):
            return
        self.canvas.setBackground(colours().base)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        for side, title in self.titles.items():
            axis = self.canvas.getAxis(side)
            axis.setPen(colours().line)
            axis.setTextPen(colours().faint)
            axis.setStyle(tickFont=font, maxTickLevel=1)
            # Without the empty range, pyqtgraph shows small values a thousand times too large.
            axis.setLabel(title, siPrefixEnableRanges=((0, 0),), color=colours().faint)
            axis.label.setFont(font)
        self.canvas.clear()
        self.draw()
        self._space_ticks()

    def line(self, points: Points, colour: str, *, dashed: bool = False) -> None:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        pen = {"color": colour, "width": 2, "style": style}
        self.canvas.plot(*_apart(points), pen=pen, antialias=True)

    def dots(self, points: Points, colour: str, size: int, symbol: str = "o") -> Any:
        style = {"symbol": symbol, "symbolSize": size, "symbolBrush": colour, "symbolPen": None}
        return self.canvas.plot(*_apart(points), pen=None, antialias=True, **style)

    def _announce(self, event: Any) -> None:
        box = self.canvas.getViewBox().sceneBoundingRect()
        place = event.scenePos()
        self.clicked.emit(
            (place.x() - box.left()) / box.width(), (box.bottom() - place.y()) / box.height()
        )

    def nearest(self, points: Points, across: float, up: float) -> int:
        """Return the index of the point nearest on screen to a place that `clicked` gave."""
        (left, right), (low, high) = self.canvas.viewRange()
        gaps = [
            ((x - left) / (right - left) - across, (y - low) / (high - low) - up) for x, y in points
        ]
        return min(range(len(gaps)), key=lambda index: gaps[index][0] ** 2 + gaps[index][1] ** 2)


def _apart(points: Points) -> tuple[list[float], list[float]]:
    return [x for x, _ in points], [y for _, y in points]
