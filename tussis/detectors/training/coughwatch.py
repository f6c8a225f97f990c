"""CoughWatch (Liaqat et al., 2021): audio only, and fused with motion.

The paper says whether a 10 s clip holds a cough. To count them, the same network here sees 1 s at
each onset that survives its silence removal. The paper gives no channel counts.
"""

from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn

from tussis.detectors.features import MelFeatures
from tussis.detectors.training.design import Design
from tussis.study.arrays import Samples

_RATE, _FRAME, _BANDS = 16_000, 320, 24
_DROPOUT = 0.2


def gammatone() -> MelFeatures:
    """24 fourth-order filters, evenly spaced in ERB, as weights on 20 ms spectra."""
    centers = 228.7 * np.expm1(np.linspace(np.log1p(100 / 228.7), np.log1p(7000 / 228.7), _BANDS))
    widths = 1.019 * 24.7 * (1 + centers / 228.7)
    hertz = np.fft.rfftfreq(_FRAME, 1 / _RATE)[:, None]
    weights = (1 + ((hertz - centers) / widths) ** 2) ** -4
    weights[:2] = 0  # where a DC offset lies
    return MelFeatures(_RATE, _FRAME, (weights / weights.sum(axis=0)).astype(np.float32))


def augment(samples: Samples, rng: np.random.Generator) -> list[Samples]:
    """With the even samples interpolated, with the odd ones, and with 1% white noise."""
    at = np.arange(len(samples))
    thinned = [np.interp(at, at[first::2], samples[first::2]) for first in (0, 1)]
    noisy = samples + rng.normal(0, 0.01 * samples.std(), len(samples))
    return [samples, *(copy.astype(np.float32) for copy in (*thinned, noisy))]


def _dense(*sizes: int) -> list[nn.Module]:
    pairs = pairwise(sizes)
    return [m for a, b in pairs for m in (nn.Linear(a, b), nn.ReLU(), nn.Dropout(_DROPOUT))]


class AudioOnly(nn.Module):
    def __init__(self, frames: int, bands: int, classes: int) -> None:
        super().__init__()
        sets = [
            layer
            for a, b in ((1, 16), (16, 24), (24, 32))
            for layer in (
                nn.Conv2d(a, b, 3, padding=1),
                nn.BatchNorm2d(b),
                nn.ReLU(),
                nn.MaxPool2d(2),
            )
        ]
        flat = 32 * (frames // 8) * (bands // 8)
        self.body = nn.Sequential(
            *sets, nn.Flatten(), nn.Dropout(_DROPOUT), *_dense(flat, 128, 64, 32)
        )
        self.output = nn.Linear(32, classes)
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, bels: Tensor) -> Tensor:
        logits: Tensor = self.output(self.body(bels.unsqueeze(1)))
        return logits


class Fusion(nn.Module):
    """The trained audio network, frozen, beside one small network for each sensor."""

    def __init__(self, audio: AudioOnly, sensors: int, samples: int) -> None:
        super().__init__()
        self.audio = audio.requires_grad_(False)
        self.sensors = nn.ModuleList(
            nn.Sequential(
                *(nn.Conv1d(3, 16, 3, padding=1), nn.BatchNorm1d(16), nn.ReLU(), nn.MaxPool1d(2)),
                *(nn.Flatten(), *_dense(16 * (samples // 2), 32)),
            )
            for _ in range(sensors)
        )
        classes = audio.output.out_features
        self.output = nn.Sequential(*_dense(32 * (1 + sensors), 64, 32), nn.Linear(32, classes))

    def forward(self, bels: Tensor, motion: Tensor) -> Tensor:
        """`motion` is (batch, 3 for each sensor, samples)."""
        parts = [self.audio.eval().body(bels.unsqueeze(1))]
        parts += [net(motion[:, 3 * i : 3 * i + 3]) for i, net in enumerate(self.sensors)]
        logits: Tensor = self.output(torch.cat(parts, dim=1))
        return logits


DESIGN = Design(
    features=gammatone,
    candidates="audible onsets",
    before=0.3,
    frames=50,
    build=AudioOnly,
    augment=augment,
)
