"""The whole recording at a glance: coughs, open proposals, kinds of time, and the view."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainter, QPen, QPixmap, QWheelEvent

from tussis.study.records import COUGH
from tussis.study.scans.scan import Scan
from tussis.study.spans import Span
from tussis.widgets.overlay import Overlay
from tussis.widgets.theme import colours, tint
from tussis.widgets.tracks.density import draw_density
from tussis.widgets.tracks.lines import draw_lines
from tussis.widgets.tracks.track import Track

# With more seconds than this to a pixel, the coughs of a bout would be one line.
_WIDEST_SINGLY = 1.0
_SHORTEST_DRAG = 3


class OverviewBar(Track):
    """Dragging moves the view. With Shift, or while it is `drawing`, that draws a span instead."""

    span_drawn = Signal(object)
    drawing = False
    _hatching: tuple[object, QPixmap] | None = None
    _drawn: Span | None = None
    _suggested: Sequence[Span] = ()

    def set_suggested(self, spans: Sequence[Span]) -> None:
        self._suggested = spans
        self.update()

    @property
    def view(self) -> Span:
        return self.timeline.whole

    def set_overlay(self, overlay: Overlay) -> None:
        if overlay.work is not self.overlay.work or overlay.lane is not self.overlay.lane:
            self.redraw()
        super().set_overlay(overlay)

    def _poor_sound(self, scan: Scan) -> QPixmap:
        """Return a picture of the poor sound. It is kept, since a day has hundreds of stretches."""
        key = (scan, self.view, self.size(), self.devicePixelRatioF(), colours())
        if not self._hatching or self._hatching[0] != key:
            picture = QPixmap(self.size() * self.devicePixelRatioF())
            picture.setDevicePixelRatio(self.devicePixelRatioF())
            picture.fill(Qt.GlobalColor.transparent)
            plain = tint(colours().alarm, 0.1)
            hatched = QBrush(tint(colours().alarm, 0.6), Qt.BrushStyle.BDiagPattern)
            with QPainter(picture) as painter:
                for box in map(self.box, self.distinct(scan.poor_spans)):
                    painter.fillRect(box, plain)
                    painter.fillRect(box, hatched)
            self._hatching = (key, picture)
        return self._hatching[1]

    def draw_signal(self, painter: QPainter) -> None:
        self.draw_tick(painter, self.height() / 2, "Overview")
        work, lane, height = self.overlay.work, self.overlay.lane, self.height()
        if lane and lane.scan and lane.scan.poor_spans:
            painter.drawPixmap(0, 0, self._poor_sound(lane.scan))
        for span in self.distinct(work.asleep):
            painter.fillRect(self.box(span), tint(colours().accent, 0.16))
            self._name(painter, span, "asleep")
        for span in self.distinct(work.reviewed):
            box = self.box(span)
            painter.fillRect(box, tint(colours().reviewed, 0.12))
            painter.fillRect(box.adjusted(0, height - 4, 0, 0), QColor(colours().reviewed))
        if self.seconds_per_pixel > _WIDEST_SINGLY:
            self.setToolTip(draw_density(painter, self, self.plot.adjusted(0, 2, 0, -5)))
            return
        self.setToolTip("")
        if lane:
            painter.setPen(QColor(colours().accent))
            xs = self.pixels(lane.open_centers)[:, None]
            # Hollow boxes, each as its four sides.
            across, down = np.array([-1, 2, 2, -1, -1]), height - np.array([13, 13, 7, 7, 13])
            draw_lines(painter, xs + across[:-1], down[:-1], xs + across[1:], down[1:])
        if work.marks:
            painter.setPen(QColor(work.labels[COUGH].colour))
            xs = self.pixels(work.marks.centers[work.marks.are_coughs])[:, None] - np.arange(2)
            draw_lines(painter, xs, 4, xs, height - 16)

    def draw_overlay(self, painter: QPainter) -> None:
        shown = self.box(self.timeline.view)
        shown = shown.adjusted(-2, 1, 2, -1) if shown.width() < 4 else shown.adjusted(1, 1, -1, -1)
        painter.fillRect(shown, tint(colours().text, 0.07))
        painter.setPen(QPen(QColor(colours().faint), 1.5))
        painter.drawRect(shown)

    def _name(self, painter: QPainter, span: Span, text: str) -> None:
        if (box := self.box(span)).width() > painter.fontMetrics().horizontalAdvance(text) + 6:
            painter.setPen(QColor(colours().text))
            painter.drawText(box, Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop, text)

    def draw_periods(self, painter: QPainter) -> None:
        super().draw_periods(painter)
        for span in self.overlay.work.excluded:
            self._name(painter, span, "excluded")
        for span in (*self._suggested, *([Span(*sorted(self._drawn))] if self._drawn else [])):
            painter.setPen(QPen(QColor(colours().accent), 2, Qt.PenStyle.DashLine))
            painter.drawRect(self.box(span).adjusted(0, 1, 0, -1))

    def _time_of(self, event: QMouseEvent) -> float:
        return min(max(self.time_at(event.position().x()), 0.0), self.view.end)

    def let_go(self) -> bool:
        was_drawing, self._drawn = bool(self._drawn), None
        return super().let_go() or was_drawing

    def mousePressEvent(self, event: QMouseEvent) -> None:
        has_shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if event.button() == Qt.MouseButton.LeftButton and (self.drawing or has_shift):
            self._drawn = Span(self._time_of(event), self._time_of(event))
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drawn:
            self._drawn = self._drawn._replace(end=self._time_of(event))
            self.update()
        elif event.buttons() & Qt.MouseButton.LeftButton:
            self.timeline.center_on(self.time_at(event.position().x()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drawn, self._drawn = self._drawn, None
        self.update()
        if drawn and abs(drawn.seconds) > _SHORTEST_DRAG * self.seconds_per_pixel:
            self.span_drawn.emit(Span(*sorted(drawn)))
        elif drawn:
            self.timeline.center_on(drawn.start)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.timeline.pan(-(event.angleDelta().x() or event.angleDelta().y()) / 240)
