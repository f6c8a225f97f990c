"""Training a window network. A new one is a module with a Design, and a line in `DESIGNS`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import load_model
from tussis.detectors.options import TrainingOptions
from tussis.detectors.training import coughwatch, mfcc_cnn, spotting
from tussis.detectors.training.design import Design, unaugmented
from tussis.detectors.training.loop import fit
from tussis.detectors.training.onnx_export import to_onnx
from tussis.detectors.watch import Watch
from tussis.detectors.windowed.examples import (
    Moments,
    check_contrast,
    classified,
    other_labels,
    sampled,
)
from tussis.detectors.windowed.network import MOTION_SAMPLES, Windows
from tussis.study.datasets.labelled import Labelled
from tussis.study.errors import TussisError
from tussis.study.progress import Progress

DESIGNS = {
    "mfcc-cnn": mfcc_cnn.DESIGN,
    "coughwatch": coughwatch.DESIGN,
    "coughwatch-fusion": coughwatch.DESIGN,
    "wake-cough": spotting.DESIGN,
}
_BATCH, _MOST_PLAIN = 64, 5000


def untrained(detector: str, labels: Sequence[str] = (), sensors: int = 0) -> ModelFile:
    """All of a model but its graphs: enough for `Windows` to cut its inputs."""
    design = DESIGNS[detector]
    settings = {
        "labels": list(labels),
        "candidates": design.candidates,
        "before": design.before,
        "frames": design.frames,
        "waveform_shape": design.waveform_shape,
        "sensors": sensors,
    }
    onsets = MelFeatures.stored(load_model("cnn").file).filters
    file = ModelFile(detector, detector, 0.5, settings, arrays={"onset_filters": onsets})
    return design.features().stored_in(file)


def _tensors(
    found: Sequence[Moments],
    windows: Windows,
    design: Design,
    labels: Sequence[str],
    rng: np.random.Generator,
) -> list[Tensor]:
    """Pictures, motion and classes. A negative of no class gets the last."""
    rows = [
        (windows.picture(copy), motion, number % (len(labels) + 2))
        for each in found
        for time, motion, number in zip(
            each.times, windows.motion(each.labelled.signals, each.times), each.classes, strict=True
        )
        for copy in design.augment(windows.samples(each.labelled.signals, time), rng)
    ]
    return [torch.from_numpy(np.array(column)) for column in zip(*rows, strict=True)]


def train_network(
    network: nn.Module,
    design: Design,
    training: Sequence[Tensor],
    validation: Sequence[Tensor],
    epochs: int,
    watch: Watch,
) -> None:
    """Both sets are the network's inputs followed by the classes."""
    steps = -(-len(training[0]) // _BATCH)

    def loss_of(tensors: Sequence[Tensor], rows: Tensor) -> Tensor:
        *inputs, classes = (tensor[rows] for tensor in tensors)
        return functional.cross_entropy(network(*inputs), classes)

    def losses() -> Iterator[Tensor]:
        batches = torch.randperm(len(training[0])).tensor_split(steps)
        return (loss_of(training, rows) for rows in batches)

    def validate() -> float | None:
        if not validation or not (count := len(validation[0])):
            return None
        batches = torch.arange(count).split(512)  # type: ignore[no-untyped-call]
        return float(sum(loss_of(validation, rows) * len(rows) for rows in batches) / count)

    fit(
        network,
        design.schedule(network, epochs * steps),
        losses,
        validate,
        epochs=epochs,
        watch=watch,
    )


def _with_motion(tensors: Sequence[Tensor]) -> list[Tensor]:
    return [tensor[tensors[1].isfinite().all(dim=2).all(dim=1)] for tensor in tensors]


def learn(
    detector: str,
    training: Sequence[Labelled],
    validation: Sequence[Labelled],
    options: TrainingOptions,
    watch: Watch,
) -> ModelFile:
    design, fused, labels = (
        DESIGNS[detector],
        detector == "coughwatch-fusion",
        other_labels(training),
    )
    motions = [each.signals.motion for each in training if each.signals.motion]
    file = untrained(detector, labels, (1 + all(motion.rotation for motion in motions)) * fused)
    windows, rng, parts = Windows(file), np.random.default_rng(options.seed), 4 + fused

    def moments(recordings: Sequence[Labelled], progress: Progress) -> list[Moments]:
        every = classified(recordings, windows.finder, labels, on_motion=False, progress=progress)
        return sampled(every, _MOST_PLAIN, rng)

    check_contrast(found := moments(training, progress=watch.part(0, parts).progress))
    taught = _tensors(found, windows, design, labels, rng)
    found = moments(validation, progress=watch.part(1, parts).progress)
    held_out = _tensors(found, windows, replace(design, augment=unaugmented), labels, rng)

    torch.manual_seed(options.seed)
    epochs, (_, frames, bands) = options.epochs or design.epochs, taught[0].shape
    chosen = {name: getattr(options, name) for name in design.options}
    network = design.build(frames, bands, len(labels) + 2, **chosen)
    train_network(network, design, taught[::2], held_out[::2], epochs, watch.part(2, parts, 2))
    graphs = {"network": to_onnx(network, [taught[0][:2]], free_axis=0)}
    if fused:
        assert isinstance(network, coughwatch.AudioOnly)
        taught, held_out = _with_motion(taught), _with_motion(held_out)
        if len(set(taught[2].tolist())) < 2:
            raise TussisError(
                "Fusion needs coughs, and other sounds, in time that has motion. "
                "Windows must be exported at least 2 s long."
            )
        fusion = coughwatch.Fusion(network, windows.sensors, MOTION_SAMPLES)
        train_network(fusion, design, taught, held_out, epochs, watch.part(4, parts))
        graphs["fusion"] = to_onnx(fusion, [tensor[:2] for tensor in taught[:2]], free_axis=0)
    return replace(file, graphs=graphs, card=chosen)
