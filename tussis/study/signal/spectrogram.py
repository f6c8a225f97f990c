"""The spectrogram of any stretch of a sound, at a cost set by the picture's width."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tussis.study.arrays import Samples, Times
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.sound import Sound, kept_open, read_padded
from tussis.study.spans import Span

_ROWS = 256
_WINDOW_SECONDS = 0.025
# In windows: where columns are further apart, seeking to each is quicker than reading through.
_WIDEST_READ_THROUGH = 8
# So few that their spectra stay in the processor's cache.
_CACHED_COLUMNS = 256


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
        self._sound, self._pyramid = sound, pyramid
        self._window = 1 << round(np.log2(_WINDOW_SECONDS * sound.rate))
        hertz = np.linspace(0, sound.rate / 2, self._window // 2 + 1)
        self._rows = _Rows(height_of(hertz, sound.rate, mel=mel))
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
            frames = sliding_window_view(samples, window)[starts - starts.min()]
        else:
            with kept_open(sound) as opened:
                frames = np.stack([read_padded(opened, at, at + window) for at in starts.tolist()])
        hann = np.hanning(window).astype(np.float32)
        hann *= 2 * window / hann.sum()
        rows = np.empty((_ROWS, len(frames)), np.float32)
        for at in range(0, len(frames), _CACHED_COLUMNS):
            part = frames[at : at + _CACHED_COLUMNS]
            # With no norm, NumPy would transform in double precision.
            spectra = np.fft.rfft((part - part.mean(axis=1, keepdims=True)) * hann, norm="forward")
            sizes = np.add(np.abs(spectra).T, np.float32(1e-8), order="C")
            rows[:, at : at + len(part)] = self._rows(20 * np.log10(sizes))
        return rows


class _Rows:
    """Maps frequency bins to rows: a row takes the peak of its bins, or else is blended."""

    def __init__(self, heights: Times) -> None:
        bins = np.interp(np.arange(_ROWS) / _ROWS, heights, np.arange(len(heights)))
        self._below, self._share = bins.astype(int), (bins % 1).astype(np.float32)[:, None]
        self._wide = np.flatnonzero(np.diff(bins, append=len(heights) - 1) > 1)
        first, end = self._below[self._wide], np.append(self._below[1:], len(heights))[self._wide]
        # A column of bins for each wide row, whose last bin is repeated to fill it.
        self._bins = np.minimum(first + np.arange((end - first).max(initial=1))[:, None], end - 1)

    def __call__(self, decibels: Samples) -> Samples:
        lower = decibels[self._below]
        rows: Samples = lower + (decibels[self._below + 1] - lower) * self._share
        rows[self._wide] = decibels[self._bins].max(axis=0)
        return rows
