"""What ROCKET sees at a candidate: one or more series, each (windows, channels, length)."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tussis.detectors.features import MelFeatures
from tussis.detectors.template_options import TemplateOptions
from tussis.detectors.templates.preparation import prepared
from tussis.detectors.windowed.candidates import (
    Finder,
    MovementPeaks,
    SoundOnsets,
    VarianceSegments,
)
from tussis.study.arrays import Samples, Times
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import read_resampled

# Frames of log-mel before and after an onset.
BEFORE, AFTER = 15, 30
_RANGE_BELS = 6.0


class Inputs(Protocol):
    @property
    def finder(self) -> Finder: ...

    def series(self, signals: Signals, moments: Times) -> list[Samples]: ...


def mel_views(windows: Samples) -> list[Samples]:
    """Of (windows, BEFORE + AFTER, bands), at any gain.

    PPV forgets when things happen, so the attack gets a view of its own. The kernels sum to zero
    and see only change, so the spectrum's shape gets one too, with frequency in the place of time.
    """
    count, frames, bands = windows.shape
    level = windows[:, BEFORE - 2 :].max(axis=(1, 2), keepdims=True)
    picture = np.clip(windows - level, -_RANGE_BELS, 1) + np.float32(_RANGE_BELS / 2)
    coarse = picture.reshape(count, frames, 16, bands // 16).mean(axis=3).transpose(0, 2, 1)
    spectra = picture[:, BEFORE - 6 : BEFORE + 24].reshape(count, 10, 3, bands).mean(axis=2)
    return [coarse[:, :, : BEFORE + 4], coarse[:, :, BEFORE - 3 :], spectra]


@dataclass(frozen=True)
class MelInputs:
    features: MelFeatures

    @property
    def finder(self) -> Finder:
        return SoundOnsets(self.features)

    def series(self, signals: Signals, moments: Times) -> list[Samples]:
        assert signals.sound is not None
        frames = np.round(moments / self.features.step).astype(int).tolist()
        cut = [self.features.frames(signals.sound, at - BEFORE, at + AFTER) for at in frames]
        return mel_views(np.stack(cut))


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


class MotionInputs:
    """3 s around a movement: each axis and its envelope, and the envelope of all three."""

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
