"""A trained network as ONNX, so that scanning needs no PyTorch."""

import io
import warnings
from collections.abc import Sequence

import torch
from torch import Tensor, nn


def to_onnx(network: nn.Module, examples: Sequence[Tensor], *, free_axis: int) -> bytes:
    """The graph takes inputs shaped like `examples`, but of any size along `free_axis`."""
    graph, names = io.BytesIO(), [f"input{index}" for index in range(len(examples))]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        # The newer exporter writes stack traces, with the trainer's file paths, into the graph.
        torch.onnx.export(
            network.eval(),
            tuple(examples),
            graph,  # type: ignore[arg-type]
            dynamo=False,
            opset_version=17,
            input_names=names,
            output_names=["output"],
            dynamic_axes={name: {free_axis: "any"} for name in (*names, "output")},
        )
    return graph.getvalue()
