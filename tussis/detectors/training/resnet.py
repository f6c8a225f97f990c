"""The residual networks of He et al. (2016), with a quarter of their channels to suit a CPU."""

from torch import Tensor, nn

# Blocks in each of the four stages. From 50 layers on they are bottlenecks.
_STAGES = {10: (1, 1, 1, 1), 18: (2, 2, 2, 2), 34: (3, 4, 6, 3), 50: (3, 4, 6, 3)}
_WIDTH = 16


def _convolution(inputs: int, outputs: int, size: int, stride: int = 1) -> list[nn.Module]:
    return [
        nn.Conv2d(inputs, outputs, size, stride, size // 2, bias=False),
        nn.BatchNorm2d(outputs),
    ]


class _Block(nn.Module):
    def __init__(self, inputs: int, width: int, stride: int, *, bottleneck: bool) -> None:
        super().__init__()
        self.outputs = 4 * width if bottleneck else width
        if bottleneck:
            layers = [*_convolution(inputs, width, 1), nn.ReLU(inplace=True)]
            layers += [*_convolution(width, width, 3, stride), nn.ReLU(inplace=True)]
            layers += _convolution(width, self.outputs, 1)
        else:
            layers = [*_convolution(inputs, width, 3, stride), nn.ReLU(inplace=True)]
            layers += _convolution(width, width, 3)
        self.branch = nn.Sequential(*layers)
        # A block starts as its shortcut, so that a deep network learns as soon as a shallow one.
        nn.init.zeros_(layers[-1].get_parameter("weight"))
        same = stride == 1 and inputs == self.outputs
        self.shortcut = nn.Sequential(
            *([] if same else _convolution(inputs, self.outputs, 1, stride))
        )

    def forward(self, planes: Tensor) -> Tensor:
        added: Tensor = self.branch(planes) + self.shortcut(planes)
        return added.relu_()


def resnet(depth: int, planes: int, classes: int) -> nn.Sequential:
    """From (batch, planes, height, width) to a logit for each class."""
    layers = [*_convolution(planes, _WIDTH, 7, 2), nn.ReLU(inplace=True), nn.MaxPool2d(3, 2, 1)]
    channels = _WIDTH
    for stage, blocks in enumerate(_STAGES[depth]):
        for index in range(blocks):
            stride = 2 if stage and not index else 1
            layers.append(
                block := _Block(channels, _WIDTH << stage, stride, bottleneck=depth >= 50)
            )
            channels = block.outputs
    return nn.Sequential(
        *layers, nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(channels, classes)
    )
