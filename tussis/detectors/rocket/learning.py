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
    RocketDetector,
    inputs_for,
    transform_arrays,
    transform_class,
    transformed,
)
from tussis.detectors.rocket.inputs import Inputs
from tussis.detectors.rocket.ridge import margin_ridge, published_ridge
from tussis.detectors.rocket.scene_examples import scene_examples
from tussis.detectors.rocket.steps import Steps
from tussis.detectors.threads import cores
from tussis.detectors.training.study_scenes import study_scenes
from tussis.detectors.watch import Watch
from tussis.detectors.windowed.examples import (
    Moments,
    check_contrast,
    classified,
    other_labels,
    sampled,
    with_hardest,
)
from tussis.study.arrays import Samples, Times
from tussis.study.datasets.cough_movements import closest_coughs
from tussis.study.datasets.holdout import FEWEST_COUGHS, census
from tussis.study.datasets.labelled import Labelled
from tussis.study.errors import TussisError

_SIZES = {"published": 10_000, "mini": 6000}
# More features find no more coughs in motion, and a day has a hundred thousand movements.
_DAILY_SIZE = 4000
_MOST_PLAIN = {"published": 2500, "mini": 8000}
_STRENGTH = {"sound": 0.1, "motion": 1.0}
# Seconds by which MiniRocket also sees each cough shifted.
_SOUND_SHIFTS, _MOTION_SHIFTS = (-0.02, 0.02), (-0.12, -0.06, 0.06, 0.12)
# Movements that the first fit learns from, and those in which hard ones are sought for the second.
_MOST_MOVEMENTS, _MOST_SEARCHED = 2000, 30_000
_SCENES_A_COUGH, _MOST_SCENES = 4, 2500
_BATCH = 256


def _fit(
    series: Sequence[Samples],
    classes: NDArray[np.int_],
    settings: dict[str, Any],
    options: TrainingOptions,
    rng: np.random.Generator,
    watch: Watch,
    *,
    from_scenes: int = 0,
    worth: Times | None = None,
) -> ModelFile:
    """Fit a model to each view's windows, the last `from_scenes` of which have no other labels."""
    kind, strength = transform_class(options.form), _STRENGTH[settings["signal"]]
    size = options.kernels or (_DAILY_SIZE if settings.get("daily") else _SIZES[options.form])
    transforms = [
        (kind if view.shape[2] > 1 else Steps).draw(view, size // len(series), rng)
        for view in series
    ]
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
            weights = margin_ridge(matrix, targets, strength, watch.part(1, 2), from_scenes, worth)
    arrays = transform_arrays(transforms) | {"ridge": weights}
    return ModelFile("rocket", "rocket", 0.5, settings | {"views": len(series)}, arrays=arrays)


def _cut(
    found: Sequence[Moments], inputs: Inputs, shifts: Sequence[float], watch: Watch
) -> tuple[list[Samples], NDArray[np.int_], Times]:
    """Return the views, classes and weights of the whole examples, and of each cough shifted."""
    cut, classes, weights = [], [], []
    for index, each in enumerate(found):
        watch.progress(index / len(found))
        coughs = each.times[each.classes == 0]
        times = np.concatenate([each.times, *(coughs + shift for shift in shifts)])
        cut.append(inputs.series(each.labelled.signals, times))
        classes.append(np.pad(each.classes, (0, len(times) - len(each.times))))
        weights.append(np.full(len(times), each.labelled.weight))
    series = [np.concatenate(view) for view in zip(*cut, strict=True)]
    whole = ~np.isnan(series[0]).any(axis=(1, 2))
    kept = np.concatenate(classes)[whole]
    if (kept == 0).sum() < FEWEST_COUGHS or (kept == 0).all():
        raise TussisError(
            "Too few examples are whole. Motion ROCKET needs 3 s of motion without a gap around "
            "each, so windows must be exported at least 4 s long."
        )
    return [view[whole] for view in series], kept, np.concatenate(weights)[whole]


def _from_sound(
    training: Sequence[Labelled], settings: dict[str, Any], options: TrainingOptions, watch: Watch
) -> ModelFile:
    form, rng = options.form, np.random.default_rng(options.seed)
    features = MelFeatures.stored(load_model("cnn").file) if form == "mini" else None
    settings = settings | {"signal": "sound"} | ({"picture": views.NEWEST} if features else {})
    inputs, progress = inputs_for(settings, features), watch.part(0, 4).progress
    every = classified(
        training, inputs.finder, settings["labels"], on_motion=False, progress=progress
    )
    check_contrast(found := sampled(every, _MOST_PLAIN[form], rng))
    series, classes, _ = _cut(found, inputs, _SOUND_SHIFTS if features else (), watch.part(1, 4))
    harder = np.zeros(0, int)
    if features:
        count = min(_SCENES_A_COUGH * census(training).coughs, _MOST_SCENES)
        scenes, progress = study_scenes(training, features, rng), watch.part(2, 4).progress
        windows, harder = scene_examples(scenes, count, progress=progress)
        more = views.PICTURES[views.NEWEST](windows)
        series = [np.concatenate(pair) for pair in zip(series, more, strict=True)]
    classes = np.concatenate([classes, harder])
    file = _fit(series, classes, settings, options, rng, watch.part(3, 4), from_scenes=len(harder))
    return features.stored_in(file) if features else file


def _from_motion(
    training: Sequence[Labelled], settings: dict[str, Any], options: TrainingOptions, watch: Watch
) -> ModelFile:
    """Learn from a sample of the movements, and again with those that it then takes for coughs."""
    daily, rng = options.form == "mini", np.random.default_rng(options.seed)
    settings = settings | {"signal": "motion", "daily": daily, "spacing": closest_coughs(training)}
    inputs, progress = inputs_for(settings, None), watch.part(0, 6).progress
    every = classified(
        training, inputs.finder, settings["labels"], on_motion=True, progress=progress
    )
    most = _MOST_MOVEMENTS if daily else _MOST_PLAIN[options.form]
    check_contrast(found := sampled(every, most, rng))

    def fitted(examples: Sequence[Moments], step: int, labels: Sequence[str]) -> ModelFile:
        shifts, own = _MOTION_SHIFTS if daily else (), settings | {"labels": labels}
        series, classes, worth = _cut(examples, inputs, shifts, watch.part(step, 6))
        return _fit(series, classes, own, options, rng, watch.part(step + 1, 6), worth=worth)

    if daily and sum(len(each.times) for each in found) < sum(len(e.times) for e in every):
        searched, first = sampled(every, _MOST_SEARCHED, rng), RocketDetector(fitted(found, 1, []))
        found = with_hardest(found, searched, first.scores, watch.part(3, 6).progress)
    return fitted(found, 4, settings["labels"])


def learn(
    detector: str,
    training: Sequence[Labelled],
    validation: Sequence[Labelled],
    options: TrainingOptions,
    watch: Watch,
) -> ModelFile:
    way = _from_motion if detector == "rocket-motion" else _from_sound
    # A model that only serves to set the threshold need not name the other labels, which is slow.
    labels = [] if validation else other_labels(training)
    file = way(training, {"form": options.form, "labels": labels}, options, watch)
    return replace(file, name=detector, detector=detector)
