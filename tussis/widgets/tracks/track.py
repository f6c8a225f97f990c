"""What all tracks share: the time axis, zooming and panning, the playhead and the selection."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import attrgetter
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QLineF, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPixmap,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from tussis.study.arrays import Times
from tussis.study.errors import TussisError
from tussis.study.spans import Span
from tussis.widgets.overlay import Overlay
from tussis.widgets.theme import colours, tint
from tussis.widgets.timeline import Timeline

T = TypeVar("T", float, Times)

GUTTER = 62
_ZOOM_PER_NOTCH = 1.3


class Track(QWidget):
    """A strip on the time axis. A subclass draws a signal, which is cached, and an overlay."""

    title = ""

    def __init__(self, timeline: Timeline) -> None:
        super().__init__()
        self.timeline = timeline
        self.overlay = Overlay()
        self._picture: tuple[object, QPixmap] | None = None
        self._grabbed: float | None = None
        self.setMouseTracking(True)
        # The picture covers it all, so nothing behind it needs painting.
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        timeline.changed.connect(self.update)

    @property
    def view(self) -> Span:
        return self.timeline.view

    @property
    def plot(self) -> QRectF:
        return QRectF(GUTTER, 0, max(self.width() - GUTTER, 1), self.height())

    @property
    def seconds_per_pixel(self) -> float:
        return self.view.seconds / max(self.width() - GUTTER, 1)

    def x_of(self, time: T) -> T:
        return GUTTER + (time - self.view.start) / self.seconds_per_pixel

    def time_at(self, x: float) -> float:
        return self.view.start + (x - GUTTER) * self.seconds_per_pixel

    def box(self, span: Span) -> QRectF:
        """Return the rectangle that `span` covers, at least a pixel wide.

        It is cut off just beyond the plot, because Qt is slow on huge shapes.
        """
        left, right = (min(max(self.x_of(t), GUTTER - 9), self.width() + 9) for t in span)
        return QRectF(left, 0, max(right - left, 1), self.height())

    def pixels(self, times: Times) -> NDArray[np.float64]:
        """Return the pixel columns that the sorted `times` in view fall in, each once."""
        inside = times[(times >= self.view.start) & (times <= self.view.end)]
        columns = np.round(self.x_of(inside))
        return columns[np.diff(columns, prepend=-1) > 0]

    def distinct(self, spans: Sequence[Span]) -> list[Span]:
        """Return the sorted `spans` that are in view, joined where under a pixel apart."""
        first = bisect_left(spans, self.view.start, key=attrgetter("end"))
        last = bisect_right(spans, self.view.end, key=attrgetter("start"))
        shown, pixel = list[Span](), self.seconds_per_pixel
        for span in spans[first:last]:
            if shown and span.start - shown[-1].end < pixel:
                span = Span(shown.pop().start, span.end)
            shown.append(span)
        return shown

    def set_overlay(self, overlay: Overlay) -> None:
        self.overlay = overlay
        self.update()

    def redraw(self) -> None:
        """Drop the cached picture of the signal, so that it is drawn anew."""
        self._picture = None
        self.update()

    def draw_signal(self, painter: QPainter) -> None:
        pass

    def draw_overlay(self, painter: QPainter) -> None:
        pass

    def draw_periods(self, painter: QPainter) -> None:
        """Veil the time that does not count."""
        for span in self.distinct(self.overlay.work.excluded):
            painter.fillRect(self.box(span), tint(colours().window, 0.6))
            hatching = QBrush(tint(colours().text, 0.22), Qt.BrushStyle.DiagCrossPattern)
            painter.fillRect(self.box(span), hatching)

    def draw_band(self, painter: QPainter, band: QRectF, colour: str, text: str) -> None:
        """Fill a strip of the track, and name it where there is room."""
        band = band & self.plot
        painter.fillRect(band, QColor(colours().window))
        painter.fillRect(band, tint(colour, 0.28))
        painter.setPen(QColor(colours().text))
        if band.width() > painter.fontMetrics().horizontalAdvance(text) + 6:
            painter.drawText(band, Qt.AlignmentFlag.AlignCenter, text)

    def draw_tick(self, painter: QPainter, y: float, text: str) -> None:
        """Write a value of the vertical axis in the left margin, at the height `y`."""
        painter.save()
        painter.setClipping(False)
        painter.setPen(QColor(colours().faint))
        place = QRectF(0, min(max(y - 8, 0), self.height() - 16), GUTTER - 5, 16)
        painter.drawText(place, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)
        painter.restore()

    def draw_notice(self, painter: QPainter, text: str) -> None:
        painter.setPen(QColor(colours().faint))
        painter.drawText(self.plot, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)

    def _painter(self, device: "QPixmap | Track") -> QPainter:
        painter, font = QPainter(device), self.font()
        font.setPointSizeF(font.pointSizeF() * 0.88)
        painter.setFont(font)
        return painter

    def _draw_picture(self) -> QPixmap:
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor(colours().window))
        with self._painter(picture) as painter:
            painter.save()
            painter.rotate(-90)
            painter.setPen(QColor(colours().text))
            place = QRectF(-self.height(), 2, self.height(), 16)
            title = painter.fontMetrics().elidedText(
                self.title, Qt.TextElideMode.ElideRight, self.height()
            )
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, title)
            painter.restore()
            painter.setClipRect(self.plot)
            painter.fillRect(self.plot, QColor(colours().base))
            try:
                self.draw_signal(painter)
            except TussisError as error:
                self.draw_notice(painter, str(error))
        return picture

    def paintEvent(self, event: QPaintEvent) -> None:
        key = (self.view, self.size(), self.devicePixelRatioF(), colours())
        if not self._picture or self._picture[0] != key:
            self._picture = (key, self._draw_picture())
        with self._painter(self) as painter:
            painter.drawPixmap(0, 0, self._picture[1])
            painter.setClipRect(self.plot)
            if self.timeline.selection:
                painter.fillRect(self.box(self.timeline.selection), tint(colours().accent, 0.2))
            self.draw_overlay(painter)
            self.draw_periods(painter)
            if self.view.holds(self.timeline.playhead):
                self.draw_playhead(painter, self.x_of(self.timeline.playhead))

    def draw_playhead(self, painter: QPainter, x: float) -> None:
        # Edged, so that it shows on the spectrogram as well as on the plain tracks.
        for colour, width in ((tint(colours().base, 0.6), 3), (QColor(colours().text), 1)):
            painter.setPen(QPen(colour, width))
            painter.drawLine(QLineF(x, 0, x, self.height()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zoom when the wheel turns, and scroll when it goes sideways or Shift is held."""
        across, along = event.angleDelta().x(), event.angleDelta().y()
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.timeline.pan(-(across or along) / 1200)
        elif abs(across) > abs(along):
            exact = event.pixelDelta().x() / self.plot.width()
            self.timeline.pan(-(exact or across / 1200))
        else:
            about = self.time_at(max(event.position().x(), GUTTER))
            self.timeline.zoom(_ZOOM_PER_NOTCH ** (along / 120), about)

    def event(self, event: QEvent) -> bool:
        pinch = Qt.NativeGestureType.ZoomNativeGesture
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == pinch:
            self.timeline.zoom(max(1 + event.value(), 0.1), self.time_at(event.position().x()))
            return True
        return super().event(event)

    def let_go(self) -> bool:
        """End a drag that is under way, with no effect. Return whether the button was down."""
        held, self._grabbed = self._grabbed is not None, None
        return held

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.MiddleButton:
            self._grabbed = self.time_at(event.position().x())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grabbed is not None:
            pulled = self._grabbed - self.time_at(event.position().x())
            self.timeline.pan(pulled / self.view.seconds)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grabbed = None
