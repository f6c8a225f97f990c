"""The whole recording at a glance: coughs, open proposals, reviewed spans, and the view."""

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QWheelEvent

from tussis.study.records import COUGH
from tussis.study.spans import Span
from tussis.widgets.theme import colours, tint
from tussis.widgets.tracks.track import Track


class OverviewBar(Track):
    @property
    def view(self) -> Span:
        return self.timeline.whole

    def draw_signal(self, painter: QPainter) -> None:
        self.draw_tick(painter, self.height() / 2, "Overview")

    def draw_overlay(self, painter: QPainter) -> None:
        work, lane, height = self.overlay.work, self.overlay.lane, self.height()
        for span in work.reviewed:
            box = self.box(span)
            painter.fillRect(box, tint(colours().reviewed, 0.12))
            painter.fillRect(box.adjusted(0, height - 4, 0, 0), QColor(colours().reviewed))
        if lane:
            painter.setPen(QColor(colours().accent))
            for x in self.pixels(lane.rows[lane.open, 2]).tolist():
                painter.drawRect(QRectF(x - 1.5, height - 13, 3, 6))
        if work.marks:
            painter.setPen(QPen(QColor(work.labels[COUGH].colour), 2))
            xs = self.pixels(work.cough_centers).tolist()
            painter.drawLines([QLineF(x, 5, x, height - 16) for x in xs])
        shown = self.box(self.timeline.view)
        shown = shown.adjusted(-2, 1, 2, -1) if shown.width() < 4 else shown.adjusted(1, 1, -1, -1)
        painter.fillRect(shown, tint(colours().text, 0.07))
        painter.setPen(QPen(QColor(colours().faint), 1.5))
        painter.drawRect(shown)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.timeline.center_on(self.time_at(event.position().x()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.timeline.pan(-(event.angleDelta().x() or event.angleDelta().y()) / 240)
