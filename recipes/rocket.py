"""Training the shipped ROCKET: MiniRocket's features of onsets in scenes, and one hidden layer.

A linear classifier on the same features finds a tenth fewer coughs in a room.
"""

from collections.abc import Iterator
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from recipes import material
from tussis.detectors.model_file import ModelFile
from tussis.detectors.rocket import views
from tussis.detectors.rocket.detector import STEEPNESS, transform_arrays, transformed
from tussis.detectors.rocket.mini import MiniRocket
from tussis.detectors.rocket.scene_examples import scene_examples
from tussis.detectors.training.loop import OneCycle, fit
from tussis.detectors.training.scenes import Scenes
from tussis.detectors.watch import Watch

FEATURES, HIDDEN = 6000, 64
# Scenes that are learnt whole, and then scenes of which the easy negatives are left out.
SCENES, MINED_SCENES = 20_000, 50_000
_AT_ONCE, _BATCH = 500, 256
_EASY, _EASY_KEPT = 0.005, 0.15
_view = views.PICTURES[views.NEWEST]


class _Classifier(nn.Module):
    def __init__(self, sample: Tensor) -> None:
        super().__init__()
        self.mean, self.scale = sample.mean(dim=0), sample.std(dim=0) + 1e-3
        self.hidden, self.last = nn.Linear(sample.shape[1], HIDDEN), nn.Linear(HIDDEN, 1)

    def forward(self, features: Tensor) -> Tensor:
        logits: Tensor = self.last(self.hidden((features - self.mean) / self.scale).relu())
        return logits[:, 0]

    def arrays(self) -> dict[str, Any]:
        """Return both layers as the detector stores them: for unscaled features, biases last."""
        weights = self.hidden.weight / self.scale
        hidden = torch.vstack([weights.T, self.hidden.bias - weights @ self.mean])
        last = torch.vstack([self.last.weight.T, self.last.bias]) / STEEPNESS
        return {"hidden": hidden.detach().numpy(), "ridge": last.detach().numpy()}


def _fitted(batches: list[tuple[Tensor, Tensor]], epochs: int) -> _Classifier:
    features, are_coughs = (torch.cat(parts) for parts in zip(*batches, strict=True))
    network = _Classifier(features[:8000].float())

    def losses() -> Iterator[Tensor]:
        for rows in torch.split(torch.randperm(len(features)), _BATCH):
            logits = network(features[rows].float())
            yield functional.binary_cross_entropy_with_logits(logits, are_coughs[rows].float())

    steps = epochs * -(-len(features) // _BATCH)
    schedule = OneCycle(network, steps=steps, rate=1e-3, decay=0.3)
    fit(network, schedule, losses, lambda: None, epochs=epochs, watch=Watch())
    return network


def train(scenes: Scenes, seed: int) -> ModelFile:
    torch.manual_seed(seed)
    first = _view(scene_examples(scenes, 1000)[0])
    transforms = [MiniRocket.draw(view, FEATURES // len(first), scenes.rng) for view in first]

    def batch(negatives: int) -> tuple[Tensor, Tensor]:
        windows, classes = scene_examples(scenes, _AT_ONCE, negatives=negatives)
        features = torch.from_numpy(transformed(transforms, _view(windows)))
        return features.half(), torch.from_numpy(classes == 0)

    batches = [batch(3) for _ in range(SCENES // _AT_ONCE)]
    miner = _fitted(batches, 3)
    for _ in range(MINED_SCENES // _AT_ONCE):
        features, are_coughs = batch(6)
        with torch.no_grad():
            is_hard = miner(features.float()).sigmoid() > _EASY
        kept = are_coughs | is_hard | (torch.rand(len(features)) < _EASY_KEPT)
        batches.append((features[kept], are_coughs[kept]))
    settings = {"signal": "sound", "form": "mini", "labels": [], "picture": views.NEWEST}
    arrays = transform_arrays(transforms) | _fitted(batches, 7).arrays()
    file = ModelFile("rocket", "rocket", 0.5, settings | {"views": len(first)}, arrays=arrays)
    return material.FEATURES.stored_in(file)
