"""Fine-tuning every layer of the shipped networks on a study."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch

from tussis.detectors import second_opinion, shipped
from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import load_model
from tussis.detectors.options import TrainingOptions
from tussis.detectors.training.frame_training import train_frames
from tussis.detectors.training.packing import packed, unpacked
from tussis.detectors.training.study_scenes import study_scenes
from tussis.detectors.watch import Watch
from tussis.study.datasets.labelled import Labelled

_EPOCHS, _STEPS_AN_EPOCH = 15, 20


def _fine_tuned(
    file: ModelFile,
    training: Sequence[Labelled],
    validation: Sequence[Labelled],
    options: TrainingOptions,
    watch: Watch,
) -> ModelFile:
    features, network = MelFeatures.stored(file), unpacked(file)
    shape = {} if file.detector == "cnn" else second_opinion.SCENE
    torch.manual_seed(options.seed)
    rng = np.random.default_rng(options.seed)
    train_frames(
        network,
        study_scenes(training, features, rng, **shape),
        watch,
        epochs=options.epochs or _EPOCHS,
        steps_an_epoch=_STEPS_AN_EPOCH,
        rate=1e-4,
        decay=0,
        held_out=study_scenes(validation, features, rng, **shape) if validation else None,
    )
    return replace(packed(network, features), settings=file.settings)


def learn(
    detector: str,
    training: Sequence[Labelled],
    validation: Sequence[Labelled],
    options: TrainingOptions,
    watch: Watch,
) -> ModelFile:
    """Fine-tune the study's shipped CNN, or both networks of Duo."""
    file = load_model(shipped.by_name(options.generation).get(detector, detector)).file
    if detector == "cnn":
        return _fine_tuned(file, training, validation, options, watch)
    # One learning curve is enough to look at.
    watches = {"cnn": watch.part(0, 5, 2), "second": Watch(watch.progress).part(2, 5, 3)}
    parts = {
        role: _fine_tuned(file.part(role), training, validation, options, own)
        for role, own in watches.items()
    }
    return ModelFile.of_parts("duo", parts, threshold=0.5, settings=file.settings, card={})
