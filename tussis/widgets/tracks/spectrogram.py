"""The spectrogram. It is computed on a thread, and the last picture stands in meanwhile."""

from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
from PySide6.QtCore import QRectF, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QPainter

from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.sound import Sound
from tussis.study.signal.spectrogram import Spectrograms, height_of
from tussis.study.spans import Span
from tussis.widgets.theme import magma
from tussis.widgets.timeline import Timeline
from tussis.widgets.tracks.intents import Intents
from tussis.widgets.tracks.marked import MarkedTrack

_FLOOR_DB = -160.0
_TICKS_HERTZ = np.array([250.0, 500, 1000, 2000, 3000, 4000, 6000, 8000, 12000, 16000, 20000])


_Picture = tuple[QImage, Span]


def _picture(pictures: Spectrograms, span: Span, columns: int) -> _Picture:
    result = pictures.of(span, columns)
    scaled = result.decibels[::-1] * (-255 / _FLOOR_DB)
    scaled += 255
    levels = scaled.clip(0, 255, out=scaled).astype(np.uint8)
    height, width = levels.shape
    image = QImage(levels.tobytes(), width, height, width, QImage.Format.Format_Indexed8)
    return image.copy(), result.span


def _colour_table(darkest: float, brightest: float) -> list[int]:
    """Return 256 colours for the levels from _FLOOR_DB to 0 dB, graded between the two given."""
    return magma((np.linspace(_FLOOR_DB, 0, 256) - darkest) / (brightest - darkest))


class SpectrogramTrack(MarkedTrack):
    title = "Spectrogram, kHz"
    fill_opacity = 0.07
    _computed = Signal(object)

    def __init__(self, timeline: Timeline, intents: Intents) -> None:
        super().__init__(timeline, intents)
        self._source: tuple[Sound, Pyramid] | None = None
        self._mel, self._contrast = True, 0.5
        self._image: _Picture | None = None
        self._coloured: tuple[tuple[float, float], QImage] | None = None
        self._worker = ThreadPoolExecutor(1, "spectrogram")
        self._running: Future[_Picture] | None = None
        self._asked: object = None
        self._pictures: Spectrograms | None = None
        self._computed.connect(self._receive)
        # Only once the frame is painted, which the worker would hold up.
        self._asking = QTimer(self, singleShot=True, interval=0)
        self._asking.timeout.connect(self._ask)

    @property
    def busy(self) -> bool:
        return self._running is not None or self._asking.isActive()

    def proposal_colour(self) -> str:
        return "#8ec9ff"

    def set_sound(self, source: tuple[Sound, Pyramid] | None) -> None:
        self._source, self._image, self._running = source, None, None
        self.recompute()

    def set_mel(self, mel: bool) -> None:
        self._mel = mel
        self.set_sound(self._source)

    def set_contrast(self, contrast: float) -> None:
        """Set the contrast, from 0, which shows the faintest sound, to 1, only the loud."""
        self._contrast = contrast
        self.redraw()

    def recompute(self) -> None:
        self._asked = self._pictures = None
        self.redraw()

    def shut_down(self) -> None:
        self._source = self._pictures = None
        self._worker.shutdown(cancel_futures=True)

    @property
    def _is_outdated(self) -> bool:
        return not self._running and self._asked != (self.view, self.width())

    def _ask(self) -> None:
        """Start computing a picture of the view, unless one is being computed or is there."""
        if not (self._source and self._is_outdated):
            return
        (sound, pyramid), self._asked = self._source, (self.view, self.width())
        self._pictures = self._pictures or Spectrograms(sound, pyramid, mel=self._mel)
        span, columns = self.view.widened(self.view.seconds / 4), int(self.plot.width() * 1.5)
        self._running = self._worker.submit(_picture, self._pictures, span, columns)
        self._running.add_done_callback(self._computed.emit)

    def _receive(self, future: Future[_Picture]) -> None:
        if future is not self._running or future.cancelled():
            return
        self._running = None
        # A file that cannot be read is reported by the waveform above.
        if not future.exception():
            self._image, self._coloured = future.result(), None
        self.redraw()

    def _in_colour(self, image: QImage, pyramid: Pyramid) -> QImage:
        top = round(20 * np.log10(max(pyramid.extent()[1], 1e-3)), 1) - 14
        shown = (top - 105 + 80 * self._contrast, top)
        if not self._coloured or self._coloured[0] != shown:
            image.setColorTable(_colour_table(*shown))
            self._coloured = (shown, image.convertToFormat(QImage.Format.Format_RGB32))
        return self._coloured[1]

    def draw_signal(self, painter: QPainter) -> None:
        if not self._source:
            return
        sound, pyramid = self._source
        if self._is_outdated:
            self._asking.start()
        painter.fillRect(self.plot, QColor("#000004"))
        if self._image and self.view.within(self._image[1]).seconds:
            image, span = self._in_colour(self._image[0], pyramid), self._image[1]
            shown, per_second = self.view.within(span), image.width() / span.seconds
            left, width = (shown.start - span.start) * per_second, shown.seconds * per_second
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(self.box(shown), image, QRectF(left, 0, width, image.height()))
        below = float(self.height() + 8)
        heights = height_of(_TICKS_HERTZ, sound.rate, mel=self._mel)
        for hertz, y in zip(_TICKS_HERTZ, self.height() * (1 - heights), strict=True):
            if 6 < y < below - 20:
                self.draw_tick(painter, below := y, f"{hertz / 1000:g}")
