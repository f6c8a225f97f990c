"""The path of the clock offset that best explains the sounds by movements.

The offset is a hidden state that creeps, and now and then jumps. Each sound multiplies a state's
weight by how much likelier a movement is there than it is nearby in general. With unrelated signals
that factor averages one, so the total is a Bayes factor for "these belong together".
"""

from dataclasses import dataclass

import numpy as np

from tussis.study.arrays import Times
from tussis.study.progress import Progress, unwatched

STEP = 0.04
# How far a cough's largest movement strays from its burst, mostly and at times.
_JITTERS = ((0.06, 0.7), (0.15, 0.3))
_SOUNDS_WITHOUT_MOVEMENT = 0.25
# "Nearby in general": bouts and restless minutes must not count as evidence in themselves.
_NEARBY_SECONDS = 12.0
_SIZE_POWER = 1.5
_DRIFT, _WANDER = 300e-6, 0.005
_JUMP_SECONDS = 1.0
_LEAP_CHANCE = 1e-7
# A rival path keeps at least this far from the best one.
_APART_SECONDS = 1.0


@dataclass(frozen=True)
class Path:
    """The best course of the offset: motion time less audio time, at each sound.

    `evidence` is the log Bayes factor, and `lead` by how much that exceeds all other paths'.
    """

    offsets: Times
    evidence: float
    lead: float


def _likelihood(movements: Times, sizes: Times, seconds: float) -> Times:
    """Return the likelihood factor for a sound at each STEP of motion time."""
    from scipy import ndimage

    spikes = np.zeros(int(seconds / STEP) + 2)
    # Larger movements are likelier coughs, but one fall into a chair must not outweigh a bout.
    np.add.at(
        spikes,
        np.round(movements / STEP).astype(int),
        np.minimum(sizes, np.percentile(sizes, 90)) ** _SIZE_POWER,
    )
    sharp = sum(
        share * ndimage.gaussian_filter1d(spikes, sigma / STEP) for sigma, share in _JITTERS
    )
    nearby = ndimage.uniform_filter1d(spikes, int(_NEARBY_SECONDS / STEP))
    usual = 0.3 * spikes.mean()
    factor: Times = _SOUNDS_WITHOUT_MOVEMENT + (1 - _SOUNDS_WITHOUT_MOVEMENT) * sharp / np.maximum(
        nearby, usual
    )
    return factor


def _moved(weights: Times, seconds: float) -> Times:
    """Return the states' weights after the clocks have run for `seconds`."""
    from scipy import ndimage

    variance = ((_DRIFT * seconds) ** 2 + _WANDER**2 * seconds) / STEP**2
    if variance < 0.5:
        crept = np.convolve(weights, [variance / 2, 1 - variance, variance / 2], "same")
    else:
        crept = weights
        for _ in range(2):
            crept = ndimage.uniform_filter1d(
                crept, 2 * int(np.sqrt(1.5 * variance)) + 3, mode="constant"
            )
    jumped = ndimage.uniform_filter1d(crept, 2 * int(_JUMP_SECONDS / STEP) + 1, mode="constant")
    chance = min(0.005 + seconds / 3000, 0.2)
    mixed = np.maximum((1 - chance) * crept + chance * jumped, 0)
    moved: Times = mixed + _LEAP_CHANCE * weights.mean()
    return moved


def _forward(
    sounds: Times,
    factor: Times,
    states: Times,
    prior: Times,
    avoid: Times | None,
    progress: Progress,
) -> tuple[float, list[Times]]:
    weights, evidence = prior, 0.0
    kept: list[Times] = []
    for index, time in enumerate(sounds):
        progress(index / len(sounds))
        if index:
            weights = _moved(weights, time - sounds[index - 1])
        cells = round((time + states[0]) / STEP) + np.arange(len(states))
        inside = (cells >= 0) & (cells < len(factor))
        # Where there is no motion, a sound neither supports an offset nor quite refutes it.
        weights = weights * np.where(inside, factor.take(cells, mode="clip"), 0.6)
        if avoid is not None:
            weights[np.abs(states - avoid[index]) < _APART_SECONDS] = 0
        if not (total := weights.sum()):
            return -np.inf, kept
        evidence, weights = evidence + float(np.log(total)), weights / total
        kept.append(weights.astype(np.float32))
    return evidence, kept


def search(
    sounds: Times,
    movements: tuple[Times, Times],
    motion_seconds: float,
    *,
    expected: float,
    reach: float,
    progress: Progress = unwatched,
) -> Path:
    """Look within `reach` seconds of the `expected` offset. `movements` are times and sizes."""
    factor = _likelihood(*movements, motion_seconds)
    low, high = (
        max(expected - reach, -sounds[-1] - 2),
        min(expected + reach, motion_seconds - sounds[0] + 2),
    )
    states = np.arange(low, high, STEP)
    if len(states) < 3:
        return Path(np.full(len(sounds), expected), -np.inf, 0.0)
    # Recorders are mostly started together, or within a minute or so.
    scales = (0.5, 60, np.inf)
    shapes = [np.exp(-np.abs(states - expected) / scale) for scale in scales]
    prior = np.sum([shape / shape.sum() for shape in shapes if shape.sum()], axis=0) / len(scales)
    evidence, weights = _forward(sounds, factor, states, prior, None, progress)

    path = [int(weights[-1].argmax())]
    for index in range(len(sounds) - 2, -1, -1):
        arrival = np.zeros(len(states))
        arrival[path[-1]] = 1
        path.append(
            int((weights[index] * _moved(arrival, sounds[index + 1] - sounds[index])).argmax())
        )
    offsets = states[path[::-1]]
    rival, _ = _forward(sounds, factor, states, prior, offsets, progress)
    return Path(offsets, evidence, evidence - rival)
