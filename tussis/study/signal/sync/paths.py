"""The path of an offset that creeps and jumps, which best explains the sounds by movements.

The offset is a hidden state. That is far freer than a line, and so needs more coughs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tussis.study.arrays import Times
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.signal.sync.evidence import STEP, Evidence
from tussis.study.signal.sync.lines import Line
from tussis.study.signal.sync.prior import Prior, around

_JUMP_SECONDS = 1.0
# A rival path keeps at least this far from the best one.
_APART_SECONDS = 1.0


class Freedom(NamedTuple):
    """How an offset may change: by an unknown `drift`, and by `wander` in a second.

    It jumps by up to a second once in `jump_every` seconds, and leaps anywhere far more seldom.
    """

    drift: float
    wander: float
    jump_every: float
    leap_every: float


LOOSE = Freedom(drift=300e-6, wander=0.005, jump_every=3000, leap_every=1e8)
TIGHT = Freedom(drift=3e-6, wander=0.0005, jump_every=1e5, leap_every=1e6)


@dataclass(frozen=True)
class Path:
    """The best course of the offset: motion time less audio time, at each sound.

    `evidence` is the log Bayes factor, and `lead` by how much that exceeds all other paths'.
    """

    offsets: Times
    evidence: float
    lead: float = np.inf


def _moved(weights: Times, seconds: float, freedom: Freedom) -> Times:
    """Return the states' weights after the clocks have run for `seconds`."""
    from scipy import ndimage

    variance = ((freedom.drift * seconds) ** 2 + freedom.wander**2 * seconds) / STEP**2
    if variance < 0.5:
        crept = np.convolve(weights, [variance / 2, 1 - variance, variance / 2], "same")
    else:
        crept = weights
        for _ in range(2):
            crept = ndimage.uniform_filter1d(
                crept, 2 * int(np.sqrt(1.5 * variance)) + 3, mode="constant"
            )
    jumped = ndimage.uniform_filter1d(crept, 2 * int(_JUMP_SECONDS / STEP) + 1, mode="constant")
    chance = min((15 + seconds) / freedom.jump_every, 0.2)
    mixed = np.maximum((1 - chance) * crept + chance * jumped, 0)
    moved: Times = mixed + (10 + seconds) / freedom.leap_every * weights.mean()
    return moved


@dataclass(frozen=True, eq=False)
class _Search:
    """At each sound, the offset is `base` there plus one of `states`, which `prior` weighs."""

    evidence: Evidence
    freedom: Freedom
    base: Times
    states: Times
    prior: Times

    def forward(self, progress: Progress, avoid: Times | None = None) -> tuple[float, list[Times]]:
        """Return the log Bayes factor, and the states' weights after each sound."""
        sounds, states = self.evidence.sounds, self.states
        weights, total, kept = self.prior, 0.0, list[Times]()
        for index, time in enumerate(sounds):
            progress(index / len(sounds))
            if index:
                weights = _moved(weights, time - sounds[index - 1], self.freedom)
            lowest = self.base[index] + states[0]
            weights = weights * self.evidence.factors(index, lowest, len(states))
            if avoid is not None:
                weights[np.abs(self.base[index] + states - avoid[index]) < _APART_SECONDS] = 0
            if not (factor := weights.sum()):
                return -np.inf, kept
            total, weights = total + float(np.log(factor)), weights / factor
            kept += [weights.astype(np.float32)] if avoid is None else []
        return total, kept

    def best(self, progress: Progress) -> Path:
        total, weights = self.forward(progress)
        path = [int(weights.pop().argmax())]
        for seconds in np.diff(self.evidence.sounds)[::-1]:
            arrival = np.zeros(len(self.states))
            arrival[path[-1]] = 1
            path.append(int((weights.pop() * _moved(arrival, seconds, self.freedom)).argmax()))
        return Path(self.base + self.states[path[::-1]], total)


def free_path(evidence: Evidence, prior: Prior, progress: Progress = unwatched) -> Path:
    """Find the best path from any of the prior's starts, with nothing known of the drift."""
    sounds, found = evidence.sounds, []
    for index, start in enumerate(prior.starts):
        if len(states := prior.offsets(start, sounds, len(evidence.likelihood) * STEP)) >= 3:
            search = _Search(evidence, LOOSE, 0 * sounds, states, around(start, states))
            found.append((search.best(part_of(progress, index, len(prior.starts) + 1)), search))
    if not found:
        return Path(0 * sounds, -np.inf, 0.0)
    path, search = max(found, key=lambda each: each[0].evidence)
    rival, _ = search.forward(part_of(progress, len(found), len(found) + 1), path.offsets)
    return Path(path.offsets, path.evidence - np.log(len(prior.starts)), path.evidence - rival)


def path_near(
    line: Line, evidence: Evidence, freedom: Freedom, reach: float, progress: Progress = unwatched
) -> Path:
    """Find the best path that has a line's drift. It mostly begins on the line, too."""
    states: Times = STEP * np.arange(-int(reach / STEP) - 1, int(reach / STEP) + 2, dtype=float)
    on_line = np.exp(-np.abs(states) / STEP)
    prior = 0.9 * on_line / on_line.sum() + 0.1 * around(0, states)
    return _Search(evidence, freedom, line.at(evidence.sounds), states, prior).best(progress)
