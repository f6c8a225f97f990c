"""The network that gives the second opinion: a few convolutions, and then attention."""

import torch
from torch import Tensor, nn
from torch.nn import functional

_RANGE_BELS = 6.0
_HEADS = 4


class _Block(nn.Module):
    """Looks along time by a convolution, which also gives the order, and then by attention."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norms = nn.ModuleList(nn.LayerNorm(width) for _ in range(3))
        self.gate = nn.Linear(width, width)
        self.along = nn.Conv2d(width, width, (1, 11), padding=(0, 5), groups=width)
        self.mixed = nn.Linear(width, width)
        self.ask = nn.Linear(width, 3 * width // 2)
        self.answer = nn.Linear(width // 2, width)
        self.drop = nn.Dropout(0.1)
        self.widen, self.narrow = nn.Linear(width, 2 * width), nn.Linear(2 * width, width)

    def forward(self, hidden: Tensor) -> Tensor:
        near = self.gate(self.norms[0](hidden)).unsqueeze(1).permute(0, 3, 1, 2)
        near = self.along(near).permute(0, 2, 3, 1).flatten(1, 2).relu()
        hidden = hidden + self.mixed(self.drop(near))
        asked = self.ask(self.norms[1](hidden))
        heads = asked.reshape(-1, asked.shape[1], 3, _HEADS, asked.shape[2] // (3 * _HEADS))
        heard = functional.scaled_dot_product_attention(*heads.permute(2, 0, 3, 1, 4).unbind())
        hidden = hidden + self.answer(heard.transpose(1, 2).flatten(2))
        result: Tensor = hidden + self.narrow(self.widen(self.drop(self.norms[2](hidden))).relu())
        return result


class Transformer(nn.Module):
    """Takes log-mel (batch, frames, bands) to activity and onset logits (batch, frames / 4, 2)."""

    def __init__(self, bands: int, *, width: int = 128, depth: int = 3) -> None:
        super().__init__()

        def layer(inputs: int, outputs: int, stride: tuple[int, int]) -> nn.Sequential:
            convolution = nn.Conv2d(inputs, outputs, 3, stride, 1, bias=False)
            return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))

        self.shapes = nn.Sequential(
            layer(2, 16, (2, 2)), layer(16, 32, (1, 2)), layer(32, 48, (2, 2))
        )
        self.deeper = layer(48, 48, (1, 1))
        self.merge = nn.Linear(48 * (bands // 8), width)
        self.blocks = nn.Sequential(*(_Block(width) for _ in range(depth)), nn.LayerNorm(width))
        self.head = nn.Linear(width, 2)
        nn.init.constant_(self.head.bias, -3.0)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, bels: Tensor) -> Tensor:
        logits: Tensor = self.head(self.embed(bels))
        return logits

    def embed(self, bels: Tensor) -> Tensor:
        """Return the last layer's inputs, (batch, frames / 4, width)."""
        # Neither picture depends on the gain, and the second not on the microphone either.
        level = functional.max_pool1d(bels.amax(dim=2).unsqueeze(1), 201, 1, 100).transpose(1, 2)
        floored = torch.maximum(bels, level - _RANGE_BELS)
        relative = (floored - level) * (2 / _RANGE_BELS) + 1
        unusual = (floored - floored.mean(dim=1, keepdim=True)) / 2
        shapes = self.shapes(torch.stack([relative, unusual], dim=3).permute(0, 3, 1, 2))
        shapes = shapes + self.deeper(shapes)
        inputs: Tensor = self.blocks(self.merge(shapes.permute(0, 2, 3, 1).flatten(2)))
        return inputs
