"""The frame-wise CNN: log-mel frames in, activity and onset logits out."""

from itertools import pairwise
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

_LEVEL_REACH = 50
_RANGE_BELS = 6.0
_DILATIONS = (1, 2, 4, 8, 16, 1)


class FrameNetwork(nn.Module):
    """(batch, frames, bands) to (batch, frames, 2).

    2-D convolutions find shapes at any pitch; dilated ones along time put them in context.
    """

    def __init__(
        self,
        bands: int,
        *,
        maps: tuple[int, ...] = (16, 32, 32),
        width: int = 96,
        folded: bool = False,
    ) -> None:
        """`folded` has biases in place of batch norms, as an exported network has."""
        super().__init__()

        def layer(inputs: int, outputs: int, kernel: Any, **options: Any) -> nn.Sequential:
            convolution = nn.Conv2d(inputs, outputs, kernel, bias=folded, **options)
            norm = nn.Identity() if folded else nn.BatchNorm2d(outputs)
            return nn.Sequential(convolution, norm, nn.ReLU())

        self.context = _LEVEL_REACH + len(maps) + sum(_DILATIONS)
        self.shapes = nn.Sequential(
            *(layer(a, b, 3, stride=(1, 2), padding=1) for a, b in pairwise((1, *maps)))
        )
        self.merge = layer(maps[-1] * (bands >> len(maps)), width, 1)
        self.blocks = nn.ModuleList(
            layer(width, width, (1, 3), padding=(0, d), dilation=(1, d)) for d in _DILATIONS
        )
        self.head = nn.Linear(width, 2)
        nn.init.constant_(self.head.bias, -3.0)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, bels: Tensor) -> Tensor:
        logits: Tensor = self.head(self.embed(bels))
        return logits

    def embed(self, bels: Tensor) -> Tensor:
        # Measured from the loudest band nearby, the input is the same at any recording gain.
        loudest = bels.amax(dim=2).unsqueeze(1)
        level = functional.max_pool1d(loudest, 2 * _LEVEL_REACH + 1, 1, _LEVEL_REACH)
        relative = (bels - level.transpose(1, 2)).clamp(min=-_RANGE_BELS) * (2 / _RANGE_BELS) + 1
        # The permutations keep channels last in memory, which trains faster on a CPU.
        shapes = self.shapes(relative.unsqueeze(3).permute(0, 3, 1, 2))
        hidden = self.merge(shapes.permute(0, 2, 3, 1).flatten(2).unsqueeze(1).permute(0, 3, 1, 2))
        for block in self.blocks:
            hidden = hidden + block(hidden)
        inputs: Tensor = hidden.permute(0, 2, 3, 1).flatten(1, 2)
        return inputs
