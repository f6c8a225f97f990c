"""From a trained network to a model file, and back again for fine-tuning."""

import torch
from torch import Tensor, nn

from tussis.detectors import cnn, second_opinion
from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import ModelFile
from tussis.detectors.training.network import FrameNetwork
from tussis.detectors.training.onnx_export import to_onnx, weights_in
from tussis.detectors.training.transformer import Transformer

Network = FrameNetwork | Transformer


class _Body(nn.Module):
    """A network without its last layer, which is stored apart so that Adapt can refit it."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network

    def forward(self, bels: Tensor) -> Tensor:
        return self.network.embed(bels)


def packed(network: Network, features: MelFeatures) -> ModelFile:
    """Make the model file of a trained CNN, or of a second opinion."""
    head = torch.vstack([network.head.weight.T, network.head.bias]).detach().numpy()
    bands = features.filters.shape[1]
    if isinstance(network, FrameNetwork):
        graph = to_onnx(_Body(network), [torch.zeros(1, 200, bands)], free_axis=1)
        return cnn.describe("cnn", features, graph, head, context=network.context)
    example = torch.zeros(1, second_opinion.FRAMES, bands)
    graph = to_onnx(_Body(network), [example], free_axis=0, keep_names=True)
    return second_opinion.describe(features, graph, head)


def unpacked(file: ModelFile) -> Network:
    """Rebuild the network of a model file, so that it can be trained further."""
    stored, convolutions = weights_in(file.graphs["network"])
    bands = file.arrays["mel_filters"].shape[1]
    network: Network
    if file.detector == "cnn":
        # Its export folded the batch norms into the convolutions, and kept no names.
        network = FrameNetwork(bands, folded=True)
        layers = [layer for layer in network.modules() if isinstance(layer, nn.Conv2d)]
        for layer, (weight, bias) in zip(layers, convolutions, strict=True):
            layer.load_state_dict({"weight": stored[weight], "bias": stored[bias]})
    else:
        network = Transformer(bands)
        for name, weights in network.state_dict().items():
            if weights.ndim and not name.startswith("head."):
                weights.copy_(stored[f"network.{name}"])
    head = torch.tensor(file.arrays["head"])
    network.head.load_state_dict({"weight": head[:-1].T, "bias": head[-1]})
    return network
