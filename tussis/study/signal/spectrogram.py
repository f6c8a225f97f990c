"""The spectrogram of any stretch of a sound, at a cost set by the picture's width."""

from dataclasses import dataclass

import numpy as np

from tussis.study.arrays import Samples, Times
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.sound import Sound, kept_open, read_padded
from tussis.study.spans import Span

_ROWS = 256
_WINDOW_SECONDS = 0.025
# In windows: where columns are further apart, seeking to each is quicker than reading through.
_WIDEST_READ_THROUGH = 8


def height_of(hertz: Times, rate: int, *, mel: bool) -> Times:
    """Return where frequencies lie in the picture, from 0 at the bottom to 1 at the top."""
    if not mel:
        return hertz / (rate / 2)
    heights: Times = np.log1p(hertz / 700) / np.log1p(rate / 2 / 700)
    return heights


@dataclass(frozen=True)
class Spectrogram:
    """A picture of `span`, as decibels of (rows from the bottom, columns). Full scale is 0."""

    decibels: Samples
    span: Span


class Spectrograms:
    """Makes the spectrogram of each view of a sound. For one thread at a time.

    Columns lie on a grid fixed to the recording. So the picture holds still while scrolling, and
    only the columns that come into view are computed.
    """

    def __init__(self, sound: Sound, pyramid: Pyramid, *, mel: bool) -> None:
        self._sound, self._pyramid, self._mel = sound, pyramid, mel
        self._window = 1 << round(np.log2(_WINDOW_SECONDS * sound.rate))
        # The hop, the first column's number and the columns of the last picture.
        self._last = (0, 0, np.zeros((_ROWS, 0), np.float32))

    def of(self, span: Span, columns: int) -> Spectrogram:
        rate, frames = self._sound.rate, self._sound.frames
        hop = max(1 << int(np.log2(max(span.seconds * rate / columns, 1))), self._window // 16)
        first = max(int(span.start * rate) // hop, 0)
        last = max(-(-min(int(span.end * rate), frames) // hop), first + 1)
        old_hop, old_first, old = self._last
        low, high = max(first, old_first), min(last, old_first + old.shape[1])
        if hop != old_hop or low >= high:
            low = high = old_first = last
        kept = old[:, low - old_first : high - old_first]
        decibels = np.hstack([self._columns(first, low, hop), kept, self._columns(high, last, hop)])
        self._last = (hop, first, decibels)
        return Spectrogram(decibels, Span(first * hop / rate, last * hop / rate))

    def _columns(self, first: int, last: int, hop: int) -> Samples:
        if first >= last:
            return np.zeros((_ROWS, 0), np.float32)
        sound, window, edges = self._sound, self._window, np.arange(first, last + 1) * hop
        # A column wider than the window shows its loudest moment, so that no cough falls between.
        if hop > window:
            starts = self._pyramid.loudest(edges[:-1], hop) - window // 2
        else:
            starts = edges[:-1] + (hop - window) // 2
        if hop <= _WIDEST_READ_THROUGH * window:
            samples = read_padded(sound, int(starts.min()), int(starts.max()) + window)
            frames = samples[(starts - starts.min())[:, None] + np.arange(window)]
        else:
            with kept_open(sound) as opened:
                frames = np.stack([read_padded(opened, at, at + window) for at in starts.tolist()])
        hann = np.hanning(window).astype(np.float32)
        spectra = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * hann)
        decibels = 20 * np.log10(np.abs(spectra).T * (2 / hann.sum()) + np.float32(1e-8))
        hertz = np.linspace(0, sound.rate / 2, len(decibels))
        return _rows(decibels, height_of(hertz, sound.rate, mel=self._mel))


def _rows(decibels: Samples, heights: Times) -> Samples:
    """Map frequency bins to rows: a row takes the peak of its bins, or else is blended."""
    bins = np.interp(np.arange(_ROWS) / _ROWS, heights, np.arange(len(heights)))
    below, share = bins.astype(int), (bins % 1).astype(np.float32)[:, None]
    blended = decibels[below] * (1 - share) + decibels[below + 1] * share
    several = np.diff(bins, append=len(heights) - 1)[:, None] > 1
    return np.where(several, np.maximum.reduceat(decibels, below), blended)
