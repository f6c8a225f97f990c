"""The ROCKET detectors, for sound or motion, in the published form or as MiniRocket."""

from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import ModelFile
from tussis.detectors.rocket.inputs import (
    DailyMotionInputs,
    Inputs,
    MelInputs,
    MotionInputs,
    WaveInputs,
)
from tussis.detectors.rocket.motion_views import GAIT
from tussis.detectors.rocket.steps import Steps
from tussis.detectors.rocket.views import PICTURES
from tussis.detectors.windowed.detector import WindowDetector
from tussis.study.arrays import Samples, Times
from tussis.study.errors import TussisError
from tussis.study.signal.signals import Signals

# The ridge aims at -1 and +1; this takes those to scores near 0.05 and 0.95.
STEEPNESS = 3.0


def transform_class(form: str) -> Any:
    """Imported late: numba takes a second to load."""
    from tussis.detectors.rocket.full import Rocket
    from tussis.detectors.rocket.mini import MiniRocket

    return {"published": Rocket, "mini": MiniRocket}[form]


def inputs_for(settings: dict[str, Any], features: MelFeatures | None) -> Inputs:
    if settings["signal"] == "motion":
        return DailyMotionInputs() if settings.get("daily") else MotionInputs()
    if not (features and settings["form"] == "mini"):
        return WaveInputs()
    if (picture := settings.get("picture", 0)) not in range(len(PICTURES)):
        raise ValueError("its views are those of a newer Tussis")
    return MelInputs(features, int(picture))


def transformed(transforms: Sequence[Any], series: Sequence[Samples]) -> Samples:
    """The features of every view, side by side. A window with a gap gives NaN."""
    parts = [each.transform(np.nan_to_num(s)) for each, s in zip(transforms, series, strict=True)]
    features: Samples = np.concatenate(parts, axis=1)
    features[np.isnan(series[0]).any(axis=(1, 2))] = np.nan
    return features


def transform_arrays(transforms: Sequence[Any]) -> dict[str, NDArray[Any]]:
    return {
        f"view{i}_{name}": a for i, each in enumerate(transforms) for name, a in vars(each).items()
    }


class RocketDetector(WindowDetector):
    def __init__(self, file: ModelFile) -> None:
        super().__init__(file)
        settings = file.settings
        self.reads = ("motion",) if settings["signal"] == "motion" else ("sound",)
        features = MelFeatures.stored(file) if "mel_filters" in file.arrays else None
        self._inputs = inputs_for(settings, features)
        self.finder = self._inputs.finder
        self._weights = file.arrays["ridge"]

    @cached_property
    def _transforms(self) -> list[Any]:
        kind, arrays = transform_class(self.file.settings["form"]), self.file.arrays
        kinds = (
            Steps if f"view{i}_edges" in arrays else kind
            for i in range(self.file.settings["views"])
        )
        return [
            each(*(arrays[f"view{i}_{f.name}"] for f in fields(each)))
            for i, each in enumerate(kinds)
        ]

    def scores(self, signals: Signals, moments: Times) -> Samples:
        series = self._inputs.series(signals, moments)
        try:
            features = transformed(self._transforms, series)
            # The shipped model has a hidden layer between its features and its last layer.
            if (hidden := self.file.arrays.get("hidden")) is not None:
                features = np.maximum(features @ hidden[:-1] + hidden[-1], 0)
            margins = features @ self._weights[:-1] + self._weights[-1]
        except (KeyError, ValueError) as error:
            raise TussisError(f"The model {self.file.name} is damaged ({error}).") from error
        if self.file.settings.get("daily"):
            # A model that has never seen anyone walk must doubt a step all the same.
            margins[:, 0] -= series[-1][:, GAIT, 0]
        scores: Samples = 0.5 + 0.5 * np.tanh(STEEPNESS / 2 * margins)
        return scores
