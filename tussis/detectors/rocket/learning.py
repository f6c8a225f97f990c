"""Training a ROCKET model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import load_model
from tussis.detectors.options import TrainingOptions
from tussis.detectors.rocket import views
from tussis.detectors.rocket.detector import (
    inputs_for,
    transform_arrays,
    transform_class,
    transformed,
)
from tussis.detectors.rocket.ridge import margin_ridge, published_ridge
from tussis.detectors.rocket.scene_examples import scene_examples
from tussis.detectors.threads import cores
from tussis.detectors.training.study_scenes import study_scenes
from tussis.detectors.watch import Watch
from tussis.detectors.windowed.examples import check_contrast, gather, other_labels
from tussis.study.arrays import Samples
from tussis.study.datasets.cough_movements import closest_coughs
from tussis.study.datasets.holdout import FEWEST_COUGHS, census
from tussis.study.datasets.labelled import Labelled
from tussis.study.errors import TussisError

_SIZES = {"published": 10_000, "mini": 6000}
_MOST_PLAIN = {"published": 2500, "mini": 8000}
_STRENGTH = {"sound": 0.1, "motion": 1.0}
# Seconds by which MiniRocket also sees each cough shifted.
_SHIFTS = {"sound": (-0.02, 0.02), "motion": (-0.12, -0.06, 0.06, 0.12)}
_SCENES_A_COUGH, _MOST_SCENES = 4, 2500
_BATCH = 256


def _fit(
    series: Sequence[Samples],
    classes: NDArray[np.int_],
    settings: dict[str, Any],
    features: MelFeatures | None,
    *,
    size: int,
    strength: float,
    rng: np.random.Generator,
    watch: Watch,
    from_scenes: int,
) -> ModelFile:
    """Fit a model to each view's windows, the last `from_scenes` of which have no other labels."""
    kind = transform_class(settings["form"])
    transforms = [kind.draw(view, size // len(series), rng) for view in series]
    matrix = np.empty((len(classes), sum(each.features for each in transforms)), np.float32)
    for first in range(0, len(classes), _BATCH):
        watch.part(0, 2).progress(first / len(classes))
        matrix[first : first + _BATCH] = transformed(
            transforms, [s[first : first + _BATCH] for s in series]
        )
    targets = classes[:, None] == np.arange(1 + len(settings["labels"]))
    # The command starts BLAS on one thread, for the sake of scans.
    with threadpool_limits(cores(), "blas"):
        if settings["form"] == "published":
            weights = published_ridge(matrix, targets, watch.part(1, 2))
        else:
            weights = margin_ridge(matrix, targets, strength, watch.part(1, 2), from_scenes)
    arrays = transform_arrays(transforms) | {"ridge": weights}
    file = ModelFile("rocket", "rocket", 0.5, settings | {"views": len(series)}, arrays=arrays)
    return features.stored_in(file) if features else file


def learn(
    detector: str,
    training: Sequence[Labelled],
    validation: Sequence[Labelled],
    options: TrainingOptions,
    watch: Watch,
) -> ModelFile:
    signal, form = "motion" if detector == "rocket-motion" else "sound", options.form
    uses_mel = (signal, form) == ("sound", "mini")
    features = MelFeatures.stored(load_model("cnn").file) if uses_mel else None
    labels, rng = other_labels(training), np.random.default_rng(options.seed)
    settings: dict[str, Any] = {"signal": signal, "form": form, "labels": labels}
    settings |= {"picture": views.NEWEST} if uses_mel else {}
    inputs = inputs_for(settings, features)
    found = gather(
        training,
        inputs.finder,
        labels,
        on_motion=signal == "motion",
        most_plain=_MOST_PLAIN[form],
        rng=rng,
        progress=watch.part(0, 4).progress,
    )
    check_contrast(found)
    cut, classes = [], []
    for index, each in enumerate(found):
        watch.part(1, 4).progress(index / len(found))
        coughs = each.times[each.classes == 0]
        shifted = [coughs + shift for shift in (_SHIFTS[signal] if form == "mini" else ())]
        times = np.concatenate([each.times, *shifted])
        cut.append(inputs.series(each.labelled.signals, times))
        classes.append(np.pad(each.classes, (0, len(times) - len(each.times))))
    series = [np.concatenate(view) for view in zip(*cut, strict=True)]
    whole = ~np.isnan(series[0]).any(axis=(1, 2))
    kept = np.concatenate(classes)[whole]
    if (kept == 0).sum() < FEWEST_COUGHS or (kept == 0).all():
        raise TussisError(
            "Too few examples are whole. Motion ROCKET needs 3 s of motion without a gap around "
            "each, so windows must be exported at least 4 s long."
        )
    series, harder = [view[whole] for view in series], np.zeros(0, int)
    if signal == "motion":
        settings["spacing"] = closest_coughs(training)
    elif features:
        count = min(_SCENES_A_COUGH * census(training).coughs, _MOST_SCENES)
        scenes, progress = study_scenes(training, features, rng), watch.part(2, 4).progress
        windows, harder = scene_examples(scenes, count, progress=progress)
        more = views.PICTURES[views.NEWEST](windows)
        series = [np.concatenate(pair) for pair in zip(series, more, strict=True)]
    file = _fit(
        series,
        np.concatenate([kept, harder]),
        settings,
        features,
        size=options.kernels or _SIZES[form],
        strength=_STRENGTH[signal],
        rng=rng,
        watch=watch.part(3, 4),
        from_scenes=len(harder),
    )
    return replace(file, name=detector, detector=detector)
