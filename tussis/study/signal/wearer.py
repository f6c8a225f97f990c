"""The chance that a cough is the wearer's, going by how they moved with it.

Someone else's cough falls on whatever the wearer is doing in those seconds. The wearer's own adds a
jolt to that. How large their jolts are is learnt from the recording itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tussis.study.arrays import Times
from tussis.study.progress import Progress, unwatched
from tussis.study.signal.motion import Motion
from tussis.study.signal.movement import salience
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span

# Under this chance, a cough is flagged as probably someone else's.
UNLIKELY = 0.35
# A jolt is sought this near a cough's start, and set against such windows in the seconds around.
_REACH, _WINDOWS = 0.35, 7
_STUCK, _MOST_COUGHS = 1e-6, 200
# The share by which the number of coughs must change to move what was learnt from them.
_WORTH_LEARNING = 0.1
# Jolts' sizes, as logarithms of how many times they exceed the recording's stillness.
_JOLTS = np.linspace(0, 7, 29)
# Deviations of such logarithms: between windows, between one person's coughs, and between people.
_BLUR, _BETWEEN_COUGHS, _BETWEEN_PEOPLE = 0.2, 0.5, 1.0
_LEAST_USUAL, _USUAL = np.log(4), np.log(12)
# The share of the wearer's coughs that move nothing, and of moments with a jolt for no reason.
_UNFELT, _STRAY = 0.01, 0.03
_SHARES = np.linspace(0.05, 0.95, 10)


def _bell(values: Times, deviation: float) -> Times:
    return np.asarray(np.exp(-0.5 * (values / deviation) ** 2) / (2.5066 * deviation))


def _stillness(motion: Motion) -> float:
    """Measure the stiller moments from all over: beside a long walk, no cough would stand out."""
    starts = np.arange(0, motion.seconds, max(motion.seconds / 150, 2)).tolist()
    sizes = np.concatenate([[0.0], *(salience(motion, Span(t, t + 2))[1] for t in starts)])
    return float(np.percentile(sizes[sizes > _STUCK], 15)) if sizes.max() > _STUCK else 1.0


def _windows(motion: Motion, time: float, coughs: Times) -> tuple[float, Times]:
    """Return the largest movement at `time`, and in the windows around that hold no cough.

    There are no such windows if the sensor gave nothing at `time`.
    """
    middles = time + 2 * _REACH * np.arange(-_WINDOWS, _WINDOWS + 1)
    sizes = salience(motion, Span(middles[0], middles[-1]).widened(_REACH))[1]
    firsts = np.arange(len(middles)) * len(sizes) // len(middles)
    largest, whole = np.maximum.reduceat(sizes, firsts), np.minimum.reduceat(sizes, firsts) > _STUCK
    if not whole[_WINDOWS]:
        return 0.0, np.zeros(0)
    whole[_WINDOWS] = False
    near = np.searchsorted(coughs, middles + 2 * _REACH) > np.searchsorted(coughs, middles - 0.9)
    return float(largest[_WINDOWS]), largest[whole & ~near if (whole & ~near).sum() > 3 else whole]


def _ratios(size: float, around: Times) -> Times:
    """Say for each of _JOLTS how much likelier `size` is with such a jolt than with none."""
    alone = _bell(np.log(size / around), _BLUR).mean()
    jolted = _bell(np.log(size / np.hypot(around[:, None], np.exp(_JOLTS))), _BLUR).mean(axis=0)
    # Less than all around is no likelier with a jolt, and more than all around can be chance.
    plain = (1 - _STRAY) * alone + (_STRAY / 3 if size > around.min() else 0.5)
    return np.asarray(_UNFELT + (1 - _UNFELT) * jolted / plain)


@dataclass(frozen=True, eq=False)
class Wearer:
    """How one recording's wearer coughs: the weight of each of _JOLTS, and their `share` of all."""

    signals: Signals
    coughs: Times
    stillness: float
    jolts: Times
    share: float
    learnt_from: int = 0

    @classmethod
    def of(cls, signals: Signals, cough_starts: Sequence[float]) -> "Wearer | None":
        """Learn from anyone's coughs in the recording. None unless it has aligned motion."""
        if not (signals.sound and (motion := signals.motion) and signals.time_map.anchors):
            return None
        coughs, still = signals.time_map.to_motion(np.sort(cough_starts)), _stillness(motion)
        measured = (_windows(motion, t, coughs) for t in coughs[:: len(coughs) // _MOST_COUGHS + 1])
        ratios = [_ratios(size / still, around / still) for size, around in measured if len(around)]
        # A row for each size that this wearer's usual jolt may have.
        usual = _JOLTS[_JOLTS >= _LEAST_USUAL]
        spreads = _bell(usual[:, None] - _JOLTS, _BETWEEN_COUGHS) + 0.03 * _bell(
            usual[:, None] - _JOLTS, 1.2
        )
        spreads /= spreads.sum(axis=1, keepdims=True)
        each = (spreads @ np.reshape(ratios, (-1, len(_JOLTS))).T)[:, None]
        logs = np.log(1 + _SHARES[:, None] * (each - 1)).sum(axis=2)
        # About three in four coughs in a worn recording are the wearer's.
        logs += np.log(_bell(usual - _USUAL, _BETWEEN_PEOPLE)[:, None] * _SHARES**5 * (1 - _SHARES))
        weights = np.exp(logs - logs.max())
        weights /= weights.sum()
        jolts, share = weights.sum(axis=1) @ spreads, float(weights.sum(axis=0) @ _SHARES)
        return cls(signals, coughs, still, jolts, share, len(coughs))

    def with_coughs(self, cough_starts: Sequence[float]) -> "Wearer | None":
        """Take in the present coughs, and learn anew only if their number has changed much."""
        if abs(len(cough_starts) - self.learnt_from) > _WORTH_LEARNING * self.learnt_from:
            return self.of(self.signals, cough_starts)
        return replace(self, coughs=self.signals.time_map.to_motion(np.sort(cough_starts)))

    def _log_odds(self, time: float) -> float:
        assert self.signals.motion is not None
        size, around = _windows(self.signals.motion, time, self.coughs)
        # Amid steps as large as their jolts, a cough leaves no trace.
        if not len(around) or np.percentile(around, 25) / self.stillness > np.exp(
            self.jolts @ _JOLTS
        ):
            return np.nan
        return float(np.log(self.jolts @ _ratios(size / self.stillness, around / self.stillness)))

    def log_odds(self, starts: Sequence[float], progress: Progress = unwatched) -> Times:
        """Say how much the movement at each sound speaks for the wearer. NaN is "cannot tell"."""
        found = np.zeros(len(starts))
        for index, start in enumerate(starts):
            progress(index / len(starts))
            found[index] = self._log_odds(self.signals.time_map.to_motion(start))
        return found

    def chances(self, starts: Sequence[float]) -> Times:
        """Return the chance that each cough is the wearer's. NaN is "cannot tell"."""
        return np.asarray(1 / (1 + (1 / self.share - 1) * np.exp(-self.log_odds(starts))))
