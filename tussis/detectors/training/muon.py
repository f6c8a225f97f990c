"""The Muon optimiser, which trains these small networks in fewer steps than AdamW.

PyTorch's own takes no convolutions, and works in bfloat16, which most processors only emulate.
"""

from typing import Any

import torch
from torch import Tensor, nn

_MOMENTUM = 0.95


def orthogonalised(matrix: Tensor) -> Tensor:
    """Bring all singular values near to 1, by five steps of a Newton-Schulz iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * gram @ gram - 4.775 * gram) @ matrix
    return matrix


def is_hidden_matrix(weights: Tensor) -> bool:
    """Say whether Muon suits these weights. First and last layers, and biases, are too thin."""
    return min(len(weights), weights[0].numel()) >= 24


class Muon(torch.optim.Optimizer):
    """Steps along the orthogonalised momentum, scaled so that AdamW's rates suit it."""

    def __init__(self, matrices: list[nn.Parameter], decay: float) -> None:
        super().__init__(matrices, {"lr": 1e-3, "decay": decay})

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        for group in self.param_groups:
            for weights in group["params"]:
                momentum = self.state[weights].setdefault("momentum", torch.zeros_like(weights))
                momentum.lerp_(weights.grad, 1 - _MOMENTUM)
                change = orthogonalised(weights.grad.lerp(momentum, _MOMENTUM).flatten(1))
                weights.mul_(1 - group["lr"] * group["decay"])
                size = 0.2 * max(change.shape) ** 0.5
                weights.sub_(change.reshape(weights.shape), alpha=group["lr"] * size)
