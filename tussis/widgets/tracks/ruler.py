"""The time axis, with the reviewed spans along it."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from tussis.widgets.theme import colours
from tussis.widgets.timeline import Timeline
from tussis.widgets.tracks.intents import Intents
from tussis.widgets.tracks.pointing import PointingTrack

_STEPS = (
    *(digit * 10.0**power for power in range(-5, 1) for digit in (1, 2, 5)),
    *(10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400),
)
_TICK_PIXELS = 95
_BAND = 14


class RulerTrack(PointingTrack):
    shows_marks = False

    def __init__(self, timeline: Timeline, intents: Intents) -> None:
        super().__init__(timeline, intents)
        timeline.clock_changed.connect(self.redraw)

    @property
    def lane(self) -> None:
        return None

    def draw_signal(self, painter: QPainter) -> None:
        painter.fillRect(self.plot, QColor(colours().window))
        step = next((s for s in _STEPS if s >= _TICK_PIXELS * self.seconds_per_pixel), _STEPS[-1])
        decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
        painter.setPen(QColor(colours().faint))
        zero = self.timeline.midnight or 0.0
        first, last = (int((time - zero) / step) for time in self.view)
        for time in (zero + index * step for index in range(first, last + 1)):
            x, text = self.x_of(time), self.timeline.written(time, decimals)
            painter.drawLine(QLineF(x, 4, x, self.height()))
            if (
                self.plot.left()
                <= x
                < self.width() - painter.fontMetrics().horizontalAdvance(text) - 4
            ):
                painter.drawText(QPointF(x + 4, 14), text)

    def draw_overlay(self, painter: QPainter) -> None:
        work, strip = self.overlay.work, QRectF(0, self.height() - _BAND, self.width(), _BAND)
        asleep = (work.asleep, colours().accent, "asleep")
        reviewed = (work.reviewed, colours().reviewed, "✓ reviewed")
        for spans, colour, text in (
            # From afar, the slivers of reviewed time would only blur the word.
            *((reviewed, asleep) if self.seconds_per_pixel > 1 else (asleep, reviewed)),
            (work.silenced, colours().line, "silenced in this copy"),
            (work.excluded, colours().faint, "excluded"),
        ):
            for span in self.distinct(spans):
                band = self.box(span) & strip
                is_narrow = spans is work.reviewed and band.width() <= 80
                self.draw_band(painter, band, colour, "✓" if is_narrow else text)

    def draw_periods(self, painter: QPainter) -> None:
        """Run a line along the top while the subject sleeps, where reviewed time cannot hide it."""
        for span in self.distinct(self.overlay.work.asleep):
            painter.fillRect(
                self.box(span) & QRectF(0, 0, self.width(), 3), QColor(colours().accent)
            )
