"""From a file's channels to one."""

from pathlib import Path

import numpy as np

from tussis.study.arrays import Samples
from tussis.study.errors import TussisError
from tussis.study.wording import counted

_RATES, _MOST_CHANNELS = range(1000, 768_001), 256


def check(path: Path, rate: int, channels: int, wanted: int | None) -> None:
    if rate not in _RATES:
        raise TussisError(f"{path} has {rate:,} samples a second, which is not sound.")
    if not 1 <= channels <= _MOST_CHANNELS:
        raise TussisError(f"{path} has {channels:,} channels. Tussis reads 1 to {_MOST_CHANNELS}.")
    if wanted is not None and not 1 <= wanted <= channels:
        raise TussisError(
            f"{path} has {counted(channels, 'channel')}, so there is no channel {wanted}."
        )


def mono(samples: Samples, channel: int | None) -> Samples:
    """Reduce (frames, channels) to `channel`, counted from 1, or else to the mean of all."""
    if channel or samples.shape[1] == 1:
        return np.ascontiguousarray(samples[:, (channel or 1) - 1])
    # Far quicker than a mean along so short an axis.
    mixed: Samples = sum(samples.T[1:], samples[:, 0]) / np.float32(samples.shape[1])
    return mixed
