"""What sets one window network apart from another. All else is shared."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from torch import nn

from tussis.detectors.features import MelFeatures
from tussis.detectors.training.loop import Plateau, Schedule
from tussis.study.arrays import Samples


def unaugmented(samples: Samples, rng: np.random.Generator) -> list[Samples]:
    return [samples]


@dataclass(frozen=True)
class Design:
    """The network takes (batch, frames, bands), in bels, and gives a logit for each class.

    Its window is `frames` long and starts `before` seconds ahead of a candidate. `candidates` names
    one of `windowed.network.FINDERS`. `build` is given the frames, the bands and the classes,
    and by name the `TrainingOptions` listed in `options`. With `waveform_shape`, each frame's zero
    crossings and kurtosis follow its bands. `schedule` is given the network and the most steps.
    """

    features: Callable[[], MelFeatures]
    candidates: str
    before: float
    frames: int
    build: Callable[..., nn.Module]
    augment: Callable[[Samples, np.random.Generator], list[Samples]] = unaugmented
    waveform_shape: bool = False
    options: tuple[str, ...] = ()
    schedule: Callable[[nn.Module, int], Schedule] = lambda network, steps: Plateau(network)
    epochs: int = 40
