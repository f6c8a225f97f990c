"""The sound's waveform."""

from PySide6.QtGui import QPainter

from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.sound import Sound
from tussis.widgets.theme import colours
from tussis.widgets.tracks.marked import CAPTION_HEIGHT, MarkedTrack
from tussis.widgets.tracks.trace import Trace

# Numbers on the axis that are closer would overlap.
_TICK_PIXELS = 10


class WaveformTrack(MarkedTrack):
    title = "Sound"
    captions = True
    _source: tuple[Sound, Pyramid] | None = None
    _gain = 1.0

    def set_sound(self, source: tuple[Sound, Pyramid] | None) -> None:
        self._source = source
        self.redraw()

    def set_gain(self, decibels: float) -> None:
        self._gain = 10 ** (decibels / 20)
        self.redraw()

    def draw_signal(self, painter: QPainter) -> None:
        if not self._source:
            return
        sound, pyramid = self._source
        trace = Trace.of(self, pyramid, sound.rate)
        # One scale for the whole recording, so that quiet sounds look quiet wherever the view is.
        middle, swing = pyramid.extent()
        half = (swing or 1.0) / self._gain
        height = (self.height() - CAPTION_HEIGHT) / 2 - 3
        center, scale = CAPTION_HEIGHT + height + 3, height / half
        trace.draw(painter, colours().signal, center + middle * scale, scale)
        tick = float(f"{0.6 * half:.0e}")
        for value in (-tick, 0, tick) if tick * scale >= _TICK_PIXELS else (0,):
            self.draw_tick(painter, center - value * scale, f"{value:g}")
