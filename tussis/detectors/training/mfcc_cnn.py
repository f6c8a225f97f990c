"""The two-layer CNN on 40 MFCCs that the ROCKET paper compares with."""

import numpy as np
import torch
from scipy.fft import dct
from torch import Tensor, nn

from tussis.detectors.features import MelFeatures
from tussis.detectors.training.design import Design

_COEFFICIENTS = 40


class MfccNetwork(nn.Module):
    def __init__(self, frames: int, bands: int, classes: int) -> None:
        super().__init__()
        cosines = dct(np.eye(bands), norm="ortho")[:, :_COEFFICIENTS]
        self.cosines = nn.Buffer(torch.tensor(cosines, dtype=torch.float32))
        self.layers = nn.Sequential(
            *(nn.Conv2d(1, 40, 3, padding=1), nn.ReLU(), nn.MaxPool2d(2)),
            *(nn.Conv2d(40, 20, 3, padding=1), nn.ReLU(), nn.MaxPool2d(2)),
            *(nn.Dropout(0.4), nn.Flatten()),
            nn.Linear(20 * (frames // 4) * (_COEFFICIENTS // 4), classes),
        )

    def forward(self, bels: Tensor) -> Tensor:
        logits: Tensor = self.layers((bels @ self.cosines).unsqueeze(1))
        return logits


# 3,000 samples at 4 kHz, in windows of 1,024 every 256.
DESIGN = Design(
    features=lambda: MelFeatures.design(rate=4000, hop=256, window=1024, bands=128),
    candidates="variance",
    before=0.125,
    frames=12,
    build=MfccNetwork,
)
