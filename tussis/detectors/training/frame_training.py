"""Training the frame-wise CNN on scenes, and packing it as a model."""

from collections.abc import Iterator

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from tussis.detectors import cnn
from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import ModelFile
from tussis.detectors.training.loop import OneCycle, fit
from tussis.detectors.training.network import FrameNetwork
from tussis.detectors.training.onnx_export import to_onnx
from tussis.detectors.training.scenes import Scenes
from tussis.detectors.watch import Watch

_BATCH = 16
# Onsets are a few frames in a hundred.
_OUTPUT_WEIGHTS = (1.0, 3.0)


def _loss(logits: Tensor, targets: Tensor, weights: Tensor, alarm_weight: float) -> Tensor:
    errors = functional.binary_cross_entropy_with_logits(
        logits, targets, weight=weights, reduction="none"
    )
    # One bad frame is a whole false alarm, yet nothing in a mean: charge each scene for its worst.
    nearby = functional.max_pool1d(targets.transpose(1, 2), 9, 1, 4).transpose(1, 2)
    worst_alarm = (errors * (nearby == 0)).amax(dim=1)
    return (errors * torch.tensor(_OUTPUT_WEIGHTS)).mean() + alarm_weight * worst_alarm.mean()


def train_frames(
    network: FrameNetwork,
    scenes: Scenes,
    watch: Watch,
    *,
    epochs: int,
    steps_an_epoch: int,
    rate: float = 3e-3,
    decay: float = 0.05,
    alarm_weight: float = 0.03,
    held_out: Scenes | None = None,
) -> None:
    def loss_of(batch: tuple[np.ndarray, ...]) -> Tensor:
        bels, targets, weights = map(torch.from_numpy, batch)
        return _loss(network(bels), targets, weights, alarm_weight)

    def losses() -> Iterator[Tensor]:
        return (loss_of(scenes.batch(_BATCH)) for _ in range(steps_an_epoch))

    fixed = held_out.batch(2 * _BATCH) if held_out else None
    schedule = OneCycle(network, steps=epochs * steps_an_epoch, rate=rate, decay=decay)
    fit(
        network,
        schedule,
        losses,
        lambda: fixed and loss_of(fixed).item(),
        epochs=epochs,
        watch=watch,
    )


class _Body(nn.Module):
    def __init__(self, network: FrameNetwork) -> None:
        super().__init__()
        self.network = network

    def forward(self, bels: Tensor) -> Tensor:
        return self.network.embed(bels)


def packed(network: FrameNetwork, features: MelFeatures) -> ModelFile:
    graph = to_onnx(_Body(network), [torch.zeros(1, 200, features.filters.shape[1])], free_axis=1)
    head = torch.vstack([network.head.weight.T, network.head.bias]).detach().numpy()
    return cnn.describe("cnn", features, graph, head, context=network.context)


def unpacked(file: ModelFile) -> FrameNetwork:
    """The network of a model file. Export folded its batch norms into the convolutions."""
    import onnx

    graph = onnx.load_from_string(file.graphs["network"]).graph
    stored = {
        each.name: torch.tensor(onnx.numpy_helper.to_array(each)) for each in graph.initializer
    }
    # Equal tensors are stored once, and reached through Identity nodes.
    stored |= {
        n.output[0]: stored[n.input[0]]
        for n in graph.node
        if n.op_type == "Identity" and n.input[0] in stored
    }
    network = FrameNetwork(file.arrays["mel_filters"].shape[1], folded=True)
    layers = [layer for layer in network.modules() if isinstance(layer, nn.Conv2d)]
    for layer, node in zip(layers, (n for n in graph.node if n.op_type == "Conv"), strict=True):
        layer.load_state_dict({"weight": stored[node.input[1]], "bias": stored[node.input[2]]})
    head = torch.tensor(file.arrays["head"])
    network.head.load_state_dict({"weight": head[:-1].T, "bias": head[-1]})
    return network
