"""The spectrogram of any stretch of a sound, at a cost set by the picture's width."""

from dataclasses import dataclass

import numpy as np

from tussis.study.pyramid import Pyramid
from tussis.study.signals import Samples, Sound, Times, read_padded
from tussis.study.spans import Span

_ROWS = 256
_WINDOW_SECONDS = 0.025
_LONGEST_READ = 1 << 23


def height_of(hertz: Times, rate: int, *, mel: bool) -> Times:
    """Where frequencies lie in the picture, from 0 at the bottom to 1 at the top."""
    if not mel:
        return hertz / (rate / 2)
    heights: Times = np.log1p(hertz / 700) / np.log1p(rate / 2 / 700)
    return heights


@dataclass(frozen=True)
class Spectrogram:
    """`decibels` is (rows from the bottom, columns over `span`). A full-scale sine gives 0."""

    decibels: Samples
    span: Span


def spectrogram(
    sound: Sound, pyramid: Pyramid, span: Span, columns: int, *, mel: bool
) -> Spectrogram:
    """Columns lie on a grid fixed to the recording, so the picture holds still while scrolling."""
    window = 1 << round(np.log2(_WINDOW_SECONDS * sound.rate))
    hop = max(1 << int(np.log2(max(span.seconds * sound.rate / columns, 1))), window // 16)
    first = max(int(span.start * sound.rate) // hop, 0)
    last = max(-(-min(int(span.end * sound.rate), sound.frames) // hop), first + 1)
    edges = np.arange(first, last + 1) * hop
    # A column wider than the window shows its loudest moment, so a cough never falls between two.
    if hop > window:
        starts = pyramid.loudest(np.minimum(edges, sound.frames)) - window // 2
    else:
        starts = edges[:-1] + (hop - window) // 2

    if starts[-1] - starts[0] < _LONGEST_READ:
        samples = read_padded(sound, int(starts.min()), int(starts.max()) + window)
        frames = samples[(starts - starts.min())[:, None] + np.arange(window)]
    else:
        frames = np.stack([read_padded(sound, int(at), int(at) + window) for at in starts])
    hann = np.hanning(window).astype(np.float32)
    spectra = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * hann)
    decibels = 20 * np.log10(np.abs(spectra).T * (2 / hann.sum()) + np.float32(1e-8))
    heights = height_of(np.linspace(0, sound.rate / 2, len(decibels)), sound.rate, mel=mel)
    return Spectrogram(_rows(decibels, heights), Span(*(edges[[0, -1]] / sound.rate).tolist()))


def _rows(decibels: Samples, heights: Times) -> Samples:
    """Where a row covers several bins it takes their peak; where it covers none it is blended."""
    bins = np.interp(np.arange(_ROWS) / _ROWS, heights, np.arange(len(heights)))
    below, share = bins.astype(int), (bins % 1).astype(np.float32)[:, None]
    blended = decibels[below] * (1 - share) + decibels[below + 1] * share
    several = np.diff(bins, append=len(heights) - 1)[:, None] > 1
    return np.where(several, np.maximum.reduceat(decibels, below), blended)
