"""What each sound says for or against an offset between the clocks.

A sound multiplies an offset's weight by how much likelier a movement is there than it is nearby in
general. With unrelated signals that factor averages one, so the product over all sounds is a Bayes
factor for "these belong together".
"""

from dataclasses import dataclass, replace

import numpy as np

from tussis.study.arrays import Flags, Times
from tussis.study.signal.movement import Movements

STEP = 0.04
# The share of sure coughs that have a movement. The others are mostly someone else's.
WITH_MOVEMENT = 0.75
# How far a cough's largest movement strays from its burst, mostly and at times.
_JITTERS = ((0.055, 0.75), (0.15, 0.25))
# "Nearby in general": bouts and restless minutes must not count as evidence in themselves.
_NEARBY_SECONDS = 120.0
# Where there is no motion, a sound neither supports an offset nor quite refutes it.
_WITHOUT_MOTION = 0.47
_PAIRING_SECONDS = 0.25


def likelihood(movements: Movements, seconds: float) -> Times:
    """Say for each STEP of motion time how much likelier a cough's burst is there than nearby."""
    from scipy import ndimage

    # A step among steps says little, and neither does a twitch in stillness.
    salient = np.maximum(movements.sizes - movements.levels, 0) / np.sqrt(movements.levels + 1e-9)
    # One fall into a chair must not outweigh a bout.
    weights = np.minimum(salient, np.percentile(salient, 95)) ** 1.5 + 1e-12
    spikes = np.zeros(int(seconds / STEP) + 2)
    np.add.at(spikes, np.round(movements.times / STEP).astype(int), weights)
    sharp = sum(
        share * ndimage.gaussian_filter1d(spikes, sigma / STEP) for sigma, share in _JITTERS
    )
    nearby = ndimage.uniform_filter1d(spikes, int(_NEARBY_SECONDS / STEP))
    return np.asarray(sharp / np.maximum(nearby, 0.1 * spikes.mean()))


@dataclass(frozen=True, eq=False)
class Evidence:
    """Rising audio times of `sounds`, and the chance of each that the wearer `moves` with it."""

    sounds: Times
    moves: Times
    movements: Movements
    likelihood: Times

    def best(self, count: int) -> "Evidence":
        """Keep the `count` likeliest sounds. Of equally likely ones, keep some from all over."""
        chance = np.random.default_rng(0).random(len(self.sounds))
        kept = np.sort(np.lexsort((chance, -np.round(self.moves, 1)))[:count])
        return replace(self, sounds=self.sounds[kept], moves=self.moves[kept])

    def _ratios(self, cells: np.ndarray) -> Times:
        inside = (cells >= 0) & (cells < len(self.likelihood))
        return np.where(inside, self.likelihood.take(cells, mode="clip"), _WITHOUT_MOTION)

    def factors(self, index: int, lowest: float, count: int) -> Times:
        """Return one sound's factor for `count` offsets, in STEPs from the `lowest`."""
        ratios = self._ratios(round((self.sounds[index] + lowest) / STEP) + np.arange(count))
        return np.asarray(1 + self.moves[index] * (ratios - 1))

    def factors_along(self, offsets: Times) -> Times:
        """Return each sound's factor, given the offset at each."""
        ratios = self._ratios(np.round((self.sounds + offsets) / STEP).astype(int))
        return np.asarray(1 + self.moves * (ratios - 1))

    def met(self, offsets: Times) -> Flags:
        """Flag the sounds that more likely than not meet a movement, given the offset at each."""
        return np.asarray(self.factors_along(offsets) > 2 * (1 - self.moves))

    def pairs(self, offsets: Times) -> Times:
        """Return rows of (audio, motion) times: each sound that is met, with its movement."""
        times, sizes = self.movements.times, self.movements.sizes
        pairs: dict[float, float] = {}
        for index in np.flatnonzero(self.met(offsets)):
            expected = self.sounds[index] + offsets[index]
            first, last = np.searchsorted(times, expected + np.array([-1, 1]) * _PAIRING_SECONDS)
            if first < last:
                pairs.setdefault(times[first + sizes[first:last].argmax()], self.sounds[index])
        return np.array([(sound, moved) for moved, sound in pairs.items()]).reshape(-1, 2)
