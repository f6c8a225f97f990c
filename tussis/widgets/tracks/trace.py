"""A signal as a line: minimum to maximum in each pixel, or sample by sample when zoomed in."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPen

from tussis.study.arrays import Samples, Times
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import runs
from tussis.widgets.tracks.lines import draw_lines
from tussis.widgets.tracks.track import Track

_DOTS_FROM_PIXELS = 8


@dataclass(frozen=True)
class Trace:
    """A signal's lowest and highest values at the pixel positions `xs`.

    `lows` and `highs` have the shape (points, channels), and NaN is a gap. If `exact`, each point
    is one sample.
    """

    xs: Times
    lows: Samples
    highs: Samples
    exact: bool

    @classmethod
    def of(
        cls, track: Track, pyramid: Pyramid, rate: float, clock: TimeMap | None = None
    ) -> "Trace":
        """Trace the part of a signal in the track's view. `clock` maps the axis to its time."""
        clock = clock or TimeMap()
        columns = int(track.plot.width() * track.devicePixelRatioF())
        times = np.linspace(*track.view, columns + 1)
        places = clock.to_motion(times) * rate
        exact = bool(places[-1] - places[0] <= columns)
        if exact:
            first, last = max(int(places[0]), 0), min(int(places[-1]) + 2, pyramid.frames)
            edges = np.arange(first, last + 1)
            times = clock.to_audio(edges / rate)
        else:
            inside = np.flatnonzero((places >= 0) & (places < pyramid.frames + 1))
            # The middle of each pixel: on its edge, rounding would skip some and double others.
            edges, times = places[inside].astype(np.int64), times[inside] + np.diff(times[:2]) / 2
        if len(edges) < 2:
            nothing = np.zeros((0, pyramid.channels), np.float32)
            return cls(np.zeros(0), nothing, nothing, exact)
        lows, highs = pyramid.columns(edges)
        return cls(track.x_of(times[:-1]), lows, highs, exact)

    def draw(
        self, painter: QPainter, colour: str, zero: float, scale: float, channel: int = 0
    ) -> None:
        """Draw one channel, with a value v at the height `zero - v * scale`."""
        bottoms, tops = (zero - v[:, channel] * scale for v in (self.lows, self.highs))
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self.exact)
        # Qt smooths a line of one pixel several times faster than a wider one.
        painter.setPen(QPen(QColor(colour), 1 if self.exact else 0))
        for first, last in runs(np.isfinite(tops)):
            xs, top, bottom = self.xs[first:last], tops[first:last], bottoms[first:last]
            if self.exact:
                self._draw_samples(painter, xs, top)
                continue
            # Each column reaches to the next, so that a steep slope is not drawn as dots.
            top, bottom = (
                np.minimum(top, np.append(bottom[1:], bottom[-1])),
                np.maximum(bottom, np.append(top[1:], top[-1])),
            )
            draw_lines(painter, xs, top, xs, np.maximum(bottom, top + 0.6))
        painter.restore()

    def _draw_samples(self, painter: QPainter, xs: Times, ys: Samples) -> None:
        # Separate segments: Qt strokes one long jagged path far more slowly.
        draw_lines(painter, xs[:-1], ys[:-1], xs[1:], ys[1:])
        if len(xs) > 1 and xs[1] - xs[0] >= _DOTS_FROM_PIXELS:
            painter.setBrush(painter.pen().color())
            for x, y in zip(xs.tolist(), ys.tolist(), strict=True):
                painter.drawEllipse(QPointF(x, y), 1.8, 1.8)
