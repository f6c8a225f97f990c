"""Synthetic coughs of people who do not exist, blended from two people's real ones.

A network soon knows a few thousand coughs by heart, and then doubts any other.
"""

from collections.abc import Sequence

import numpy as np

from tussis.detectors.training.channel import log_uniform, muffled
from tussis.detectors.training.clips import Clip, cut_out
from tussis.study.arrays import Samples

Rng = np.random.Generator


def _spliced(rng: Rng, first: Samples, second: Samples, rate: int) -> Samples:
    """Fade from the burst of one cough into the rest of another."""
    seconds = np.arange(len(first)) / rate
    turn = np.clip((seconds - rng.uniform(0.03, 0.15)) / 0.04, 0, 1) * np.pi / 2
    return np.asarray(first * np.cos(turn) + second * np.sin(turn), np.float32)


def _stacked(rng: Rng, first: Samples, second: Samples, rate: int) -> Samples:
    """Lay the low tones of one cough under the high ones of another."""
    hertz = log_uniform(rng, 400, 2500)
    return muffled(first, hertz, rate) + np.diff(second, prepend=np.float32(0)) * np.float32(
        rng.uniform(0.5, 2)
    )


def blended_bout(rng: Rng, clips: Sequence[Clip], rate: int) -> Clip:
    """Make a bout of one to four coughs, each blended from the same two of `clips`."""
    people = [clips[index] for index in rng.integers(len(clips), size=2)]
    blend, gain = (_spliced, _stacked)[rng.integers(2)], log_uniform(rng, 0.5, 2)
    parts, coughs, at = [], [], 0.0
    for _ in range(rng.integers(1, 5)):
        pair = [cut_out(clip, clip.coughs[rng.integers(len(clip.coughs))], rate) for clip in people]
        length = len(pair[1]) if blend is _spliced else max(map(len, pair))
        first, second = (np.pad(s / (s.std() + 1e-9), (0, length))[:length] for s in pair)
        sound = blend(rng, first, second * np.float32(gain), rate) * log_uniform(rng, 0.3, 1)
        parts.append(np.pad(sound, (0, int(log_uniform(rng, 0.02, 0.8) * rate))))
        coughs.append((at + 0.01, at + length / rate))
        at += len(parts[-1]) / rate
    return Clip(np.concatenate(parts, dtype=np.float32), np.array(coughs))
