"""The spectrogram. It is computed on a thread, and the last picture stands in meanwhile."""

from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache

import numpy as np
from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QColor, QImage, QPainter

from tussis.study.pyramid import Pyramid
from tussis.study.signals import Sound
from tussis.study.spans import Span
from tussis.study.spectrogram import Spectrogram, Spectrograms, height_of
from tussis.widgets.timeline import Timeline
from tussis.widgets.tracks.intents import Intents
from tussis.widgets.tracks.marked import MarkedTrack

_FLOOR_DB = -160.0
_TICKS_HERTZ = np.array([250.0, 500, 1000, 2000, 3000, 4000, 6000, 8000, 12000, 16000, 20000])


@cache
def _palette() -> list[int]:
    from pyqtgraph import colormap

    return [QColor(*rgb).rgb() for rgb in colormap.get("magma").getLookupTable(nPts=256).tolist()]


class SpectrogramTrack(MarkedTrack):
    title = "Spectrogram, kHz"
    fill_opacity = 0.07
    _computed = Signal(object)

    def __init__(self, timeline: Timeline, intents: Intents) -> None:
        super().__init__(timeline, intents)
        self._source: tuple[Sound, Pyramid] | None = None
        self._mel, self._contrast = True, 0.5
        self._image: tuple[QImage, Span] | None = None
        self._worker = ThreadPoolExecutor(1, "spectrogram")
        self._running: Future[Spectrogram] | None = None
        self._asked: object = None
        self._pictures: Spectrograms | None = None
        self._computed.connect(self._receive)

    @property
    def busy(self) -> bool:
        return self._running is not None

    def proposal_colour(self) -> str:
        return "#8ec9ff"

    def set_sound(self, source: tuple[Sound, Pyramid] | None) -> None:
        self._source, self._image, self._running = source, None, None
        self.recompute()

    def set_mel(self, mel: bool) -> None:
        self._mel = mel
        self.set_sound(self._source)

    def set_contrast(self, contrast: float) -> None:
        """From 0, which shows the faintest sound, to 1, which shows only the loud."""
        self._contrast = contrast
        self.redraw()

    def recompute(self) -> None:
        self._asked = self._pictures = None
        self.redraw()

    def shut_down(self) -> None:
        self._source = self._pictures = None
        self._worker.shutdown(cancel_futures=True)

    def _ask(self, sound: Sound, pyramid: Pyramid) -> None:
        """One picture at a time; when it arrives, the view of that moment is asked for."""
        wanted = (self.view, self.width())
        if self._running or wanted == self._asked:
            return
        self._asked = wanted
        self._pictures = self._pictures or Spectrograms(sound, pyramid, mel=self._mel)
        span, columns = self.view.widened(self.view.seconds / 4), int(self.plot.width() * 1.5)
        self._running = self._worker.submit(self._pictures.of, span, columns)
        self._running.add_done_callback(self._computed.emit)

    def _receive(self, future: Future[Spectrogram]) -> None:
        if future is not self._running or future.cancelled():
            return
        self._running = None
        # A file that cannot be read is reported by the waveform above.
        if not future.exception():
            result = future.result()
            levels = np.clip(255 * (1 - result.decibels[::-1] / _FLOOR_DB), 0, 255).astype(np.uint8)
            height, width = levels.shape
            image = QImage(levels.tobytes(), width, height, width, QImage.Format.Format_Indexed8)
            self._image = (image.copy(), result.span)
        self.redraw()

    def _colour_table(self, pyramid: Pyramid) -> list[int]:
        top = 20 * np.log10(max(pyramid.swing(), 1e-3)) - 14
        depth = 105 - 80 * self._contrast
        shades = np.interp(np.linspace(_FLOOR_DB, 0, 256), [top - depth, top], [0, 255])
        return [_palette()[int(shade)] for shade in shades]

    def draw_signal(self, painter: QPainter) -> None:
        if not self._source:
            return
        sound, pyramid = self._source
        self._ask(sound, pyramid)
        painter.fillRect(self.plot, QColor("#000004"))
        if self._image:
            image, span = self._image
            image.setColorTable(self._colour_table(pyramid))
            shown, per_second = self.view.within(span), image.width() / span.seconds
            left, width = (shown.start - span.start) * per_second, shown.seconds * per_second
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(self.box(shown), image, QRectF(left, 0, width, image.height()))
        below = float(self.height() + 8)
        heights = height_of(_TICKS_HERTZ, sound.rate, mel=self._mel)
        for hertz, y in zip(_TICKS_HERTZ, self.height() * (1 - heights), strict=True):
            if 6 < y < below - 20:
                self.draw_tick(painter, below := y, f"{hertz / 1000:g}")
