"""A detector's lane: its score curve, its threshold and its proposals."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from tussis.study.scans.scan import Scan
from tussis.study.signal.pyramid import Pyramid
from tussis.study.spans import Span
from tussis.widgets.overlay import Lane
from tussis.widgets.theme import colours, tint
from tussis.widgets.timeline import Timeline
from tussis.widgets.tracks.intents import Intents
from tussis.widgets.tracks.lines import draw_lines
from tussis.widgets.tracks.marked import MOST_BOXES
from tussis.widgets.tracks.pointing import PointingTrack
from tussis.widgets.tracks.trace import Trace

_HEADROOM = 16
_WIDEST_WITH_GUESSES = 120


class LaneTrack(PointingTrack):
    shows_marks = False

    def __init__(self, timeline: Timeline, intents: Intents, lane: Lane) -> None:
        super().__init__(timeline, intents)
        self.title = lane.name
        self._lane = replace(lane, scan=None)
        self._pyramid: Pyramid | None = None
        self.set_lane(lane)

    @property
    def lane(self) -> Lane:
        return self._lane

    def set_lane(self, lane: Lane) -> None:
        old, new = self._lane.scan, lane.scan
        if not (old and new and old.curve is new.curve):
            self._pyramid = _pyramid_of(new) if new else None
            self.redraw()
        elif old.clock != new.clock:
            self.redraw()
        self._lane = lane
        self.update()

    @property
    def _scale(self) -> float:
        return self.height() - _HEADROOM - 3

    def _y_of(self, score: float) -> float:
        return self.height() - 3 - score * self._scale

    def draw_signal(self, painter: QPainter) -> None:
        if not (self.lane.scan and self._pyramid):
            self.draw_notice(painter, self.lane.status)
            return
        trace = Trace.of(self, self._pyramid, 1 / self.lane.scan.step, self.lane.scan.clock)
        trace.draw(painter, colours().faint, self._y_of(0), self._scale)
        for score in (0, 1) if self._scale >= _HEADROOM else ():
            self.draw_tick(painter, self._y_of(score), str(score))

    def draw_overlay(self, painter: QPainter) -> None:
        lane, accent = self.lane, colours().accent
        if not lane.scan:
            return
        rows = lane.rows[lane.open_in(self.view)]
        painter.setPen(QColor(accent))
        if len(rows) > MOST_BOXES:
            xs = self.pixels(rows[:, 2])
            draw_lines(painter, xs, 2, xs, 10)
        else:
            for start, end, center, score in rows.tolist():
                self._draw_proposal(painter, Span(start, end), center, score)

        self._draw_guesses(painter)
        painter.setPen(QPen(QColor(colours().alarm), 1.5))
        xs = self.pixels(self.overlay.work.rejections.centers)[:, None]
        draw_lines(painter, xs - 3, [5, 11], xs + 3, [11, 5])

        y = self._y_of(lane.threshold)
        painter.setPen(QPen(QColor(colours().text), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(0, y, self.width(), y))

    def _draw_guesses(self, painter: QPainter) -> None:
        """Name the sounds that the detector takes for other labels, whatever their score."""
        scan, free = self.lane.scan, self.plot.left()
        if not scan or scan.guesses is None or self.view.seconds > _WIDEST_WITH_GUESSES:
            return
        painter.setPen(QColor(colours().faint))
        first, last = np.searchsorted(scan.columns[0], self.view)
        for start, guess in zip(
            scan.columns[0][first:last].tolist(), scan.guesses[first:last], strict=True
        ):
            if guess and (x := self.x_of(start)) >= free:
                painter.drawText(QPointF(x, self.height() - 7), f"{guess}?")
                free = x + painter.fontMetrics().horizontalAdvance(f"{guess}?  ")

    def _draw_proposal(self, painter: QPainter, span: Span, center: float, score: float) -> None:
        box, current = self.box(span), self.overlay.current
        box.setTop(self._y_of(score))
        box.setBottom(self._y_of(0))
        is_current = current and (current.model, current.center) == (self.lane.model, center)
        painter.fillRect(box, tint(colours().accent, 0.35 if is_current else 0.1))
        painter.drawRect(box)
        if box.width() > 28:
            place = QRectF(box.left(), box.top() - _HEADROOM, box.width(), _HEADROOM)
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, f"{score:.2f}")


def _pyramid_of(scan: Scan) -> Pyramid:
    pyramid = Pyramid(lambda start, stop: scan.curve[start:stop], len(scan.curve))
    pyramid.fill()
    return pyramid
