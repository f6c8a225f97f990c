"""Moments that may be coughs. Each finder gives rows of (moment, start, end), in time order."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from tussis.detectors.features import MelFeatures
from tussis.detectors.picking import peaks_of
from tussis.detectors.threads import in_turn, pieces
from tussis.study.arrays import Samples, Times
from tussis.study.progress import Progress
from tussis.study.signal import movement
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import read_resampled

_CHUNK_FRAMES = 3000
_LEVEL_REACH, _LONGEST, _SPACING = 50, 50, 6
# In bels: how far down the picture goes, how much it must rise, and how faint an onset may be.
_RANGE, _RISE, _FAINTEST, _FADE = 5.0, 0.35, 3.0, 2.5


class Finder(Protocol):
    @property
    def reach(self) -> float:
        """How far from a cough's start, or its motion center, its candidate may be."""

    def find(self, signals: Signals, progress: Progress) -> Times: ...


def _chunks(frames: int, progress: Progress) -> Iterator[tuple[int, int]]:
    for piece in pieces(frames, _CHUNK_FRAMES):
        progress(piece[0] / frames)
        yield piece


def onsets_in(bels: Samples) -> NDArray[np.intp]:
    """Rows of (first, last) frame of each sound that starts suddenly, whatever the gain."""
    from scipy.ndimage import maximum_filter1d

    loudest = bels.max(axis=1)
    level = maximum_filter1d(loudest, 2 * _LEVEL_REACH + 1)
    picture = np.pad(np.maximum(bels, (level - _RANGE)[:, None]), ((2, 1), (0, 0)), "edge")
    rise = np.maximum(picture[3:] - picture[:-3], 0).mean(axis=1)
    rows = []
    for first in peaks_of(np.where(rise >= _RISE, rise, 0), _SPACING).tolist():
        ahead = loudest[first : first + _LONGEST]
        if (peak := ahead[:_SPACING].max()) > level[first] - _FAINTEST:
            faded = np.flatnonzero(ahead[_SPACING:] < peak - _FADE)
            rows.append((first, first + (_SPACING + faded[0] if len(faded) else len(ahead))))
    return np.array(rows, np.intp).reshape(-1, 2)


@dataclass(frozen=True)
class SoundOnsets:
    features: MelFeatures
    reach: float = 0.15

    def find(self, signals: Signals, progress: Progress) -> Times:
        sound, step, context = signals.sound, self.features.step, _LEVEL_REACH + _LONGEST
        assert sound is not None

        def within(piece: tuple[int, int]) -> Times:
            first, last = piece
            rows = onsets_in(self.features.frames(sound, first - context, last + context))
            rows += first - context
            return np.asarray(rows[(rows[:, 0] >= first) & (rows[:, 0] < last)] * step, float)

        every = pieces(int(signals.seconds / step), _CHUNK_FRAMES)
        found: list[Times] = [np.zeros((0, 2)), *in_turn(within, every, progress)]
        return np.minimum(np.concatenate(found), signals.seconds)[:, [0, 0, 1]]


@dataclass(frozen=True)
class VarianceSegments:
    """The ROCKET paper's segmentation: where the variance of the next 2,000 samples at 4 kHz peaks.

    The paper takes one peak from each 2 s recording. Here every peak that stands out is taken.
    """

    reach: float = 0.4

    def find(self, signals: Signals, progress: Progress) -> Times:
        from scipy.ndimage import minimum_filter1d

        assert signals.sound is not None
        rate, hop, width, context, found = 4000, 80, 25, 150, [np.zeros(0)]
        for first, last in _chunks(int(signals.seconds * rate / hop), progress):
            start, stop = (first - context) * hop, (last + context) * hop
            blocks = read_resampled(signals.sound, start, stop, rate).reshape(-1, hop)
            variance = np.convolve(blocks.var(axis=1, dtype=float), np.ones(width), "valid") + 1e-9
            stands_out = variance > 4 * minimum_filter1d(variance, 201)
            # Rounded, so that of a flat top the first point is taken and not a random one.
            decibels = np.round(10 * np.log10(variance) + 200, 1).astype(np.float32)
            peaks = peaks_of(np.where(stands_out, decibels, 0), 12) + first - context
            found.append(peaks[(peaks >= first) & (peaks < last)] * hop / rate)
        moments = np.concatenate(found)
        return np.column_stack([moments, moments, np.minimum(moments + 0.5, signals.seconds)])


@dataclass(frozen=True)
class MovementPeaks:
    reach: float = 0.25

    def find(self, signals: Signals, progress: Progress) -> Times:
        assert signals.motion is not None
        moments = movement.survey(signals.motion, progress).times
        rows = moments[:, None] + np.array([0, -0.15, 0.15])
        return np.asarray(np.clip(rows, 0, signals.motion.seconds))
