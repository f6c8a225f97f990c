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
# Anchors tell no drift over less than the first. Over `s` seconds, it is carried `s` * `s` / the
# second past the outer anchors: 3 minutes from a minute, 5 hours from 10 minutes.
_FEWEST_SECONDS, _CARRYING_SECONDS = 60.0, 20.0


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
    def _steady(self) -> tuple[float, float]:
        """The drift between the anchors, jumps left out, and the seconds that it rests on."""
        audio, motion = np.reshape(self.anchors, (-1, 2)).T
        lengths = np.diff(audio)
        drifts = np.diff(motion - audio) / lengths
        steady = np.abs(drifts) <= STEEPEST_DRIFT
        if (seconds := float(lengths[steady].sum())) < _FEWEST_SECONDS:
            return 0.0, 0.0
        # The median over time: a jump inside a long pause can pass for a gentle slope.
        drift = np.quantile(drifts[steady], 0.5, weights=lengths[steady], method="inverted_cdf")
        return float(drift), seconds

    @cached_property
    def _knots(self) -> Times:
        """The anchors' audio and motion times, with one more at each end where the drift stops."""
        knots, (drift, seconds) = np.array(self.anchors or [(0.0, 0.0)]), self._steady
        if not seconds:
            return knots.T
        # A slip of the hand looks like a steep drift between close anchors, and must not grow.
        step = seconds**2 / _CARRYING_SECONDS * np.array([1, 1 + drift])
        return np.vstack([knots[0] - step, knots, knots[-1] + step]).T

    @property
    def has_drift(self) -> bool:
        """Whether the anchors are far enough apart to tell a drift."""
        return bool(self._steady[1])

    @property
    def drift_ppm(self) -> float:
        """How much faster the motion clock runs, jumps left out."""
        return self._steady[0] * 1e6

    def to_motion(self, audio_time: T) -> T:
        audio, motion = self._knots
        return _follow(audio_time, audio, motion)

    def to_audio(self, motion_time: T) -> T:
        audio, motion = self._knots
        return _follow(motion_time, motion, audio)


def _follow(time: T, source: Times, target: Times) -> T:
    mapped = time + np.interp(time, source, target - source)
    return mapped if isinstance(time, np.ndarray) else float(mapped)
