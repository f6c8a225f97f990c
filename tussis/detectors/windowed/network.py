"""The detectors that run a network on a window: the MFCC CNN, CoughWatch and Wake-Cough."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import ModelFile
from tussis.detectors.runtime import Graph
from tussis.detectors.windowed.candidates import Finder, VarianceSegments
from tussis.detectors.windowed.detector import WindowDetector
from tussis.detectors.windowed.silence import AudibleOnsets
from tussis.study.arrays import Samples, Times
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import read_resampled

FINDERS: dict[str, Callable[[MelFeatures], Finder]] = {
    "variance": lambda onsets: VarianceSegments(),
    "audible onsets": AudibleOnsets,
}
# 1.6 s at CoughWatch's 20 Hz: wider than the sound's window, because the clocks wander.
MOTION_SAMPLES, _MOTION_RATE, _MOTION_BEFORE = 32, 20, 0.7
_RANGE_BELS = 6.0


def waveform_shape(frames: Samples) -> Samples:
    """(frames, 2): each frame's zero crossings a sample, and the log10 of its kurtosis over 3."""
    centered = frames - frames.mean(axis=1, keepdims=True)
    crossings = np.diff(centered > 0, axis=1).mean(axis=1)
    power = np.square(centered)
    power /= power.mean(axis=1, keepdims=True) + np.float32(1e-20)
    # No sound has a kurtosis under 1; digital silence has none.
    kurtosis = np.maximum(np.square(power).mean(axis=1), 1)
    return np.column_stack([crossings, np.log10(kurtosis / 3)]).astype(np.float32)


class Windows:
    """Cuts a network's inputs, the same way for training and for scanning."""

    def __init__(self, file: ModelFile) -> None:
        settings, self._features = file.settings, MelFeatures.stored(file)
        self.finder = FINDERS[settings["candidates"]](
            MelFeatures(16_000, 320, file.arrays["onset_filters"])
        )
        self.sensors = int(settings["sensors"])
        self._before, self._frames = float(settings["before"]), int(settings["frames"])
        self._with_shape = bool(settings.get("waveform_shape"))

    def samples(self, signals: Signals, moment: float) -> Samples:
        assert signals.sound is not None
        rate, (start, stop) = self._features.rate, self._features.samples_for(0, self._frames)
        first = round((moment - self._before) * rate)
        return read_resampled(signals.sound, first + start, first + stop, rate)

    def picture(self, samples: Samples) -> Samples:
        """(frames, bands), from -1 to 1 whatever the gain; then `waveform_shape`, if asked."""
        bels = self._features.log_mel(self._features.power(samples))
        columns = [np.maximum(bels - bels.max(), -_RANGE_BELS) * (2 / _RANGE_BELS) + 1]
        if self._with_shape:
            frames = sliding_window_view(samples, self._features.window)[:: self._features.hop]
            columns.append(waveform_shape(frames))
        return np.hstack(columns, dtype=np.float32)

    def motion(self, signals: Signals, moments: Times) -> Samples:
        """(moments, 3 for each sensor, samples); NaN where a sensor has no data.

        The paper feeds it raw. Here the mean is taken off, since with a few subjects a network
        would learn their postures.
        """
        cut = np.full((len(moments), 3 * self.sensors, MOTION_SAMPLES), np.nan, np.float32)
        offsets = np.arange(MOTION_SAMPLES) / _MOTION_RATE - _MOTION_BEFORE
        sensors = (signals.motion, signals.motion and signals.motion.rotation)[: self.sensors]
        for index, sensor in enumerate(sensors):
            for row, moment in enumerate(signals.time_map.to_motion(moments) if sensor else ()):
                values = sensor.at(moment + offsets)  # type: ignore[union-attr]
                cut[row, 3 * index : 3 * index + 3] = (values - values.mean(axis=0)).T
        return cut


class WindowNetwork(WindowDetector):
    """With a fusion graph, it falls back to the audio network wherever motion is missing."""

    def __init__(self, file: ModelFile) -> None:
        super().__init__(file)
        self._windows = Windows(file)
        self.finder = self._windows.finder
        self._audio = Graph(file.graphs["network"])
        self._fusion = Graph(file.graphs["fusion"]) if self._windows.sensors else None
        self.may_read = ("motion",) if self._fusion else ()

    def scores(self, signals: Signals, moments: Times) -> Samples:
        windows = self._windows
        pictures = np.stack(
            [windows.picture(windows.samples(signals, moment)) for moment in moments]
        )
        logits, motion = self._audio.run(pictures), windows.motion(signals, moments)
        if self._fusion and (moved := np.isfinite(motion).all(axis=(1, 2))).any():
            logits[moved] = self._fusion.run(pictures[moved], motion[moved])
        odds = np.exp(logits - logits.max(axis=1, keepdims=True))
        # The last class is "none of these".
        scores: Samples = (odds / odds.sum(axis=1, keepdims=True))[:, :-1]
        return scores
