"""The three accelerometer axes, drawn on the audio clock."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from tussis.study.alignment import TimeMap
from tussis.study.motion import Motion
from tussis.study.pyramid import Pyramid
from tussis.study.spans import runs
from tussis.widgets.theme import colours
from tussis.widgets.tracks.marked import MarkedTrack
from tussis.widgets.tracks.trace import Trace

# Keeps sensor noise from being blown up to look like movement.
_SMALLEST_RANGE_G = 0.08


class MotionTrack(MarkedTrack):
    _source: tuple[Motion, Pyramid] | None = None
    time_map = TimeMap()

    def set_motion(self, source: tuple[Motion, Pyramid] | None) -> None:
        self._source = source
        self.title = f"Motion, {source[0].unit}" if source else "Motion"
        self.redraw()

    def set_time_map(self, time_map: TimeMap) -> None:
        if time_map != self.time_map:
            self.time_map = time_map
            self.redraw()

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
            self.draw_tick(painter, center - 7, name)
            self.draw_tick(painter, center + 7, f"±{extent / 2:.2g}")

    def _draw_gaps(self, painter: QPainter, xs: np.ndarray, present: np.ndarray) -> None:
        """Hatches all of the view that no data covers."""
        edges = [self.plot.left(), *xs[(runs(present) - np.arange(2)).ravel()], self.plot.right()]
        for left, right in zip(edges[::2], edges[1::2], strict=True):
            if right - left < 3:
                continue
            gap = QRectF(left, 0, right - left, self.height()) & self.plot
            painter.fillRect(gap, QBrush(QColor(colours().line), Qt.BrushStyle.BDiagPattern))
            if gap.width() > 80:
                painter.setPen(QColor(colours().faint))
                painter.drawText(gap, Qt.AlignmentFlag.AlignCenter, "no data")
