"""A trained network as ONNX, so that scanning needs no PyTorch."""

import io
import warnings
from collections.abc import Sequence

import torch
from torch import Tensor, nn


def to_onnx(
    network: nn.Module, examples: Sequence[Tensor], *, free_axis: int, keep_names: bool = False
) -> bytes:
    """Export a graph that takes inputs shaped like `examples`, but of any size along `free_axis`.

    With `keep_names` the weights are stored as they are, and onnxruntime folds them on loading.
    """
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
            do_constant_folding=not keep_names,
            input_names=names,
            output_names=["output"],
            dynamic_axes={name: {free_axis: "any"} for name in (*names, "output")},
        )
    return graph.getvalue()


def weights_in(content: bytes) -> tuple[dict[str, Tensor], list[list[str]]]:
    """Return a graph's weights by name, and the names of those of each convolution in turn."""
    import onnx

    graph = onnx.load_from_string(content).graph
    stored = {
        each.name: torch.tensor(onnx.numpy_helper.to_array(each)) for each in graph.initializer
    }
    # Equal tensors are stored once, and reached through Identity nodes.
    stored |= {
        node.output[0]: stored[node.input[0]]
        for node in graph.node
        if node.op_type == "Identity" and node.input[0] in stored
    }
    return stored, [list(node.input[1:]) for node in graph.node if node.op_type == "Conv"]
