"""The map between the audio clock and the motion clock."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from tussis.study.arrays import Times
from tussis.study.errors import TussisError

T = TypeVar("T", float, Times)

# A steeper slope between anchors is a jump or wander, and must not be carried past the ends.
STEEPEST_DRIFT = 2e-3


@dataclass(frozen=True)
class TimeMap:
    """Maps between the audio and motion clocks, in straight lines through the anchors.

    With no anchor the clocks are the same. One gives an offset, two add drift, and more follow
    jumps.
    """

    anchors: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        if not np.isfinite(self.anchors).all():
            raise TussisError("An anchor's times must be ordinary numbers.")
        if (np.diff(np.reshape(self.anchors, (-1, 2)), axis=0) <= 0).any():
            raise TussisError(
                "That anchor would make time run backwards: "
                "anchors must come in the same order in the sound and in the motion."
            )

    @cached_property
    def _knots(self) -> tuple[Times, Times, float]:
        audio, motion = np.array(self.anchors or [(0.0, 0.0)]).T
        lengths = np.diff(audio)
        drifts = np.diff(motion - audio) / lengths
        if not (steady := np.abs(drifts) <= STEEPEST_DRIFT).any():
            return audio, motion, 1.0
        # The median over time: a jump inside a long pause can pass for a gentle slope.
        drift = np.quantile(drifts[steady], 0.5, weights=lengths[steady], method="inverted_cdf")
        return audio, motion, 1 + float(drift)

    @property
    def drift_ppm(self) -> float:
        """How much faster the motion clock runs, jumps left out."""
        return (self._knots[2] - 1) * 1e6

    def to_motion(self, audio_time: T) -> T:
        audio, motion, slope = self._knots
        return _follow(audio_time, audio, motion, slope)

    def to_audio(self, motion_time: T) -> T:
        audio, motion, slope = self._knots
        return _follow(motion_time, motion, audio, 1 / slope)


def _follow(time: T, source: Times, target: Times, slope: float) -> T:
    beyond = time - np.clip(time, source[0], source[-1])
    mapped = np.interp(time, source, target) + slope * beyond
    return mapped if isinstance(time, np.ndarray) else float(mapped)
