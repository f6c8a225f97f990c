"""What ROCKET sees at a candidate: one or more series, each (windows, channels, length)."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tussis.detectors.features import MelFeatures
from tussis.detectors.motion_filters import prepared
from tussis.detectors.rocket.motion_views import motion_views
from tussis.detectors.rocket.views import AFTER, BEFORE, PICTURES
from tussis.detectors.template_options import TemplateOptions
from tussis.detectors.windowed.candidates import (
    Finder,
    MovementPeaks,
    SoundOnsets,
    VarianceSegments,
)
from tussis.study.arrays import Samples, Times
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import read_resampled


class Inputs(Protocol):
    @property
    def finder(self) -> Finder: ...

    def series(self, signals: Signals, moments: Times) -> list[Samples]: ...


@dataclass(frozen=True)
class MelInputs:
    """Log-mel around an onset. `picture` says how it is viewed: an index into `views.PICTURES`."""

    features: MelFeatures
    picture: int

    @property
    def finder(self) -> Finder:
        return SoundOnsets(self.features)

    def series(self, signals: Signals, moments: Times) -> list[Samples]:
        assert signals.sound is not None
        frames = np.round(moments / self.features.step).astype(int).tolist()
        cut = [self.features.frames(signals.sound, at - BEFORE, at + AFTER) for at in frames]
        return PICTURES[self.picture](np.stack(cut))


class WaveInputs:
    """As published: 3,000 samples at 4 kHz, from 500 before the segment, standardised."""

    finder = VarianceSegments()

    def series(self, signals: Signals, moments: Times) -> list[Samples]:
        assert signals.sound is not None
        firsts = (np.round(moments * 4000).astype(int) - 500).tolist()
        waves = np.stack([read_resampled(signals.sound, at, at + 3000, 4000) for at in firsts])
        waves = (waves - waves.mean(axis=1, keepdims=True)) / (
            waves.std(axis=1, keepdims=True) + 1e-8
        )
        return [waves[:, None]]


class DailyMotionInputs:
    """A movement along its own axes, with what the wearer does around it."""

    finder = MovementPeaks()

    def series(self, signals: Signals, moments: Times) -> list[Samples]:
        assert signals.motion is not None
        return motion_views(signals.motion, moments)


class MotionInputs:
    """3 s around a movement: each of the sensor's axes and its envelope, and that of all three."""

    finder = MovementPeaks()
    _FILTER = TemplateOptions(high_pass=1.5, envelope=False)
    _HALF = 75

    def series(self, signals: Signals, moments: Times) -> list[Samples]:
        from scipy.ndimage import gaussian_filter1d

        assert signals.motion is not None
        middles = np.round(moments * self._FILTER.rate).astype(int).tolist()
        cut = [
            prepared(signals.motion, at - self._HALF, at + self._HALF, self._FILTER)
            for at in middles
        ]
        # In tenths of a g, which is about the size that ROCKET's random biases expect.
        axes = 10 * np.stack(cut).transpose(0, 2, 1)
        power = gaussian_filter1d(np.diff(axes, prepend=axes[:, :, :1]) ** 2, 1.5)
        envelopes = np.sqrt(np.concatenate([power, power.sum(axis=1, keepdims=True)], axis=1))
        return [axes, envelopes, np.log(envelopes + 0.05)]
