"""A trained network as ONNX, so that scanning needs no PyTorch."""

import io
import warnings

import torch
from torch import nn


def to_onnx(network: nn.Module, bands: int) -> bytes:
    """The graph maps `bels` (1, frames, bands) to `logits` (1, frames, 2)."""
    graph = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        # The newer exporter writes stack traces, with the trainer's file paths, into the graph.
        torch.onnx.export(
            network.eval(),
            (torch.zeros(1, 200, bands),),
            graph,  # type: ignore[arg-type]
            dynamo=False,
            opset_version=17,
            input_names=["bels"],
            output_names=["logits"],
            dynamic_axes={"bels": {1: "frames"}, "logits": {1: "frames"}},
        )
    return graph.getvalue()
