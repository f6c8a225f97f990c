"""The sounds that training scenes are made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tussis.study.arrays import Samples, Times


def _no_spans() -> Times:
    return np.zeros((0, 2))


@dataclass(frozen=True)
class Clip:
    """A sound at the features' rate, with rows of (start, end) in seconds that say what it holds.

    Nothing is learnt of the `unsure` time. In `unsplit` time there is coughing, but nobody knows
    whether a new cough begins. The rest, outside `coughs`, holds no cough.
    """

    samples: Samples
    coughs: Times = field(default_factory=_no_spans)
    unsure: Times = field(default_factory=_no_spans)
    unsplit: Times = field(default_factory=_no_spans)

    @property
    def spans(self) -> tuple[Times, Times, Times]:
        return self.coughs, self.unsure, self.unsplit


@dataclass(frozen=True)
class Pool:
    """Clips drawn with a relative `weight`, and played up to `speed` times faster or slower."""

    clips: Sequence[Clip]
    weight: float
    speed: float


def cut_out(clip: Clip, cough: Times, rate: int) -> Samples:
    """Return the samples of one (start, end) row of a clip, faded in and out."""
    start, end = (cough * rate).astype(int)
    piece = clip.samples[max(start - rate // 100, 0) : end]
    edges = np.minimum(np.arange(len(piece)) / (0.005 * rate), np.arange(len(piece))[::-1] / 500)
    return np.asarray(piece * np.minimum(edges, 1), np.float32)
