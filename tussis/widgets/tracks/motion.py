"""The three accelerometer axes, drawn on the audio clock."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainter, QPen

from tussis.study.records import Mark
from tussis.study.signal.motion import Motion
from tussis.study.signal.movement import SNAP_REACH
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span, runs
from tussis.widgets.overlay import Overlay
from tussis.widgets.theme import colours
from tussis.widgets.tracks.marked import MOST_BOXES, MarkedTrack
from tussis.widgets.tracks.pointing import DRAGGABLE_PIXELS, Grip, Press
from tussis.widgets.tracks.trace import Trace

# Keeps sensor noise from being blown up to look like movement.
_SMALLEST_RANGE_G = 0.08


class MotionTrack(MarkedTrack):
    _source: tuple[Motion, Pyramid] | None = None
    side = "motion"
    notice = ""

    def set_motion(self, source: tuple[Motion, Pyramid] | None) -> None:
        self._source = source
        self.title = f"Motion, {source[0].unit}" if source else "Motion"
        self.redraw()

    @property
    def time_map(self) -> TimeMap:
        return self.overlay.clocks.time_map

    def set_overlay(self, overlay: Overlay) -> None:
        if overlay.clocks.time_map != self.time_map:
            self.redraw()
        super().set_overlay(overlay)

    def _motion_centers(self, span: Span) -> list[tuple[float, Mark]]:
        """Return the motion centers in `span`, each as its time on the axis and its mark."""
        marks, (first, last) = self.overlay.work.marks, map(self.time_map.to_motion, span)
        inside = np.flatnonzero((marks.motion_centers >= first) & (marks.motion_centers <= last))
        inside = inside[: MOST_BOXES + 1]
        times = self.time_map.to_audio(marks.motion_centers[inside])
        return [(time, marks[i]) for time, i in zip(times.tolist(), inside.tolist(), strict=True)]

    def grips_near(self, time: float) -> list[Grip]:
        grips = [] if self.intents.aligning else super().grips_near(time)
        if DRAGGABLE_PIXELS * self.seconds_per_pixel <= SNAP_REACH:
            near = self._motion_centers(self.around(time))
            grips += [Grip(mark, "motion", drawn) for drawn, mark in near]
        return grips

    def plain_cursor(self, event: QMouseEvent) -> Qt.CursorShape:
        movable = self.intents.aligning and not self.intents.pinning
        return Qt.CursorShape.OpenHandCursor if movable else super().plain_cursor(event)

    def drag(self, press: Press, time: float, *, done: bool) -> None:
        if self.intents.aligning and not press.grip:
            self.intents.motion_dragged.emit(press.time, time, done)
        else:
            super().drag(press, time, done=done)

    def draw_overlay(self, painter: QPainter) -> None:
        super().draw_overlay(painter)
        if self.notice and not self.intents.aligning:
            place = QRectF(0, 2, painter.fontMetrics().horizontalAdvance(self.notice) + 12, 17)
            place.moveRight(self.width() - 4)
            painter.fillRect(place, QColor(colours().window))
            painter.setPen(QColor(colours().text))
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, self.notice)
        if len(centers := self._motion_centers(self.view)) > MOST_BOXES:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for time, mark in centers:
            x, y = self.x_of(time), self.height() - 7
            painter.setPen(QPen(QColor(colours().text), 1, Qt.PenStyle.DashLine))
            if mark.span.seconds >= DRAGGABLE_PIXELS * self.seconds_per_pixel:
                painter.drawLine(QLineF(x, 0, x, y))
            painter.setPen(QColor(colours().text))
            painter.setBrush(QColor(self.overlay.work.labels[mark.label].colour))
            painter.drawPolygon(
                [QPointF(x - 5, y), QPointF(x, y - 6), QPointF(x + 5, y), QPointF(x, y + 6)]
            )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def draw_signal(self, painter: QPainter) -> None:
        if not self._source:
            return
        motion, pyramid = self._source
        trace = Trace.of(self, pyramid, motion.rate, self.time_map)
        present = np.isfinite(trace.lows[:, 0])
        self._draw_gaps(painter, trace.xs, present)
        lows, highs = np.zeros((2, 3))
        if present.any():
            lows, highs = trace.lows[present].min(axis=0), trace.highs[present].max(axis=0)
        # One scale for the three, so that their sizes can be compared.
        extent = max(float((highs - lows).max()), _SMALLEST_RANGE_G)
        strip = self.height() / 3
        scale = (strip - 5) / extent
        for axis, name in enumerate("xyz"):
            center = (axis + 0.5) * strip
            painter.setPen(QColor(colours().line))
            painter.drawLine(QLineF(0, axis * strip, self.width(), axis * strip))
            zero = center + (lows[axis] + highs[axis]) / 2 * scale
            trace.draw(painter, colours().axes[axis], zero, scale, axis)
            roomy = strip >= 32
            self.draw_tick(painter, center - 7 * roomy, name)
            if roomy:
                self.draw_tick(painter, center + 7, f"±{extent / 2:.2g}")

    def _draw_gaps(self, painter: QPainter, xs: np.ndarray, present: np.ndarray) -> None:
        """Hatch the parts of the view that have no data."""
        edges = [self.plot.left(), *xs[(runs(present) - np.arange(2)).ravel()], self.plot.right()]
        for left, right in zip(edges[::2], edges[1::2], strict=True):
            if right - left < 3:
                continue
            gap = QRectF(left, 0, right - left, self.height()) & self.plot
            painter.fillRect(gap, QBrush(QColor(colours().line), Qt.BrushStyle.BDiagPattern))
            if gap.width() > 80:
                painter.setPen(QColor(colours().faint))
                painter.drawText(gap, Qt.AlignmentFlag.AlignCenter, "no data")
