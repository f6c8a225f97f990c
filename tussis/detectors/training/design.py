"""What sets one window network apart from another. All else is shared."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from torch import nn

from tussis.detectors.features import MelFeatures
from tussis.study.signals import Samples


def unaugmented(samples: Samples, rng: np.random.Generator) -> list[Samples]:
    return [samples]


@dataclass(frozen=True)
class Design:
    """The network takes (batch, frames, bands), in bels, and gives a logit for each class.

    Its window is `frames` long and starts `before` seconds ahead of a candidate. `candidates` names
    one of `windowed.network.FINDERS`. `build` is given the frames, the bands and the classes.
    """

    features: Callable[[], MelFeatures]
    candidates: str
    before: float
    frames: int
    build: Callable[[int, int, int], nn.Module]
    augment: Callable[[Samples, np.random.Generator], list[Samples]] = unaugmented
