"""Wake-Cough's spotter (Pahar et al., 2022): STFT, zero crossings and kurtosis into a ResNet."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from tussis.detectors.features import MelFeatures
from tussis.detectors.options import DEFAULT_DEPTH
from tussis.detectors.training.design import Design
from tussis.detectors.training.loop import OneCycle
from tussis.detectors.training.resnet import resnet

# The paper's best: a second in exactly 100 frames of 1,024 samples, with the overlap to suit.
_RATE, _FRAME, _FRAMES = 16_000, 1024, 100
_HOP = (_RATE - _FRAME) // (_FRAMES - 1)


def _disturbed(planes: Tensor) -> Tensor:
    """Another voice, pace, microphone and noise floor for each example, whatever its class."""
    count, _, frames, bands = planes.shape

    def spread(reach: float) -> Tensor:
        return reach * (2 * torch.rand(count) - 1)

    def stripe(size: int, widest: float) -> Tensor:
        away = (torch.linspace(-1, 1, size) - spread(1)[:, None]).abs()
        return away < widest * torch.rand(count, 1)

    warp = torch.zeros(count, 2, 3)
    warp[:, 0, 0], warp[:, 0, 2] = 1 + spread(0.08), spread(0.06)
    # Hardly shifted in time: where a sound starts tells a cough from the ones beside it.
    warp[:, 1, 1], warp[:, 1, 2] = 1 + spread(0.15), spread(0.06)
    grid = functional.affine_grid(warp, list(planes.shape), align_corners=False)
    planes = functional.grid_sample(planes, grid, padding_mode="border", align_corners=False)
    equaliser, floor = functional.interpolate(torch.randn(2, count, 5), bands, mode="linear")
    floor = 0.1 * floor + spread(0.7)[:, None] - 1
    spectrum = torch.maximum(planes[:, 0] + 0.12 * equaliser[:, None], floor[:, None]).clamp(-1)
    hidden = stripe(frames, 0.1)[:, :, None] | stripe(bands, 0.15)[:, None]
    planes[:, 0] = torch.where(hidden, spectrum.mean(dim=(1, 2), keepdim=True), spectrum)
    return planes


class Spotter(nn.Module):
    def __init__(self, frames: int, bands: int, classes: int, depth: int = DEFAULT_DEPTH) -> None:
        super().__init__()
        self.layers = resnet(depth, 3, classes)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, pictures: Tensor) -> Tensor:
        # The zero crossings and the kurtosis get a plane each, so that every band meets them.
        spectrum = pictures[:, :, :-2]
        shape = (pictures[:, :, column, None].expand_as(spectrum) for column in (-2, -1))
        planes = torch.stack([spectrum, *shape], dim=1)
        logits: Tensor = self.layers(_disturbed(planes) if self.training else planes)
        return logits


DESIGN = Design(
    features=lambda: MelFeatures.design(rate=_RATE, hop=_HOP, window=_FRAME, bands=64),
    candidates="audible onsets",
    before=0.3,
    frames=_FRAMES,
    build=Spotter,
    waveform_shape=True,
    options=("depth",),
    schedule=lambda network, steps: OneCycle(network, steps=steps, rate=5e-3, decay=0.05),
    epochs=20,
)
