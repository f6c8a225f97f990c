"""The MiniRocket transform (Dempster et al., 2021): 84 fixed kernels, and PPV at several biases."""

from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np
from numba import njit, uint64
from numpy.typing import NDArray

from tussis.detectors.rocket.full import Integers, channel_subsets
from tussis.detectors.threads import spread
from tussis.study.arrays import Samples

# A kernel has nine weights of -1, with 3 added at three of them.
_RAISED = np.array(list(combinations(range(9), 3)), np.int32)
_MOST_DILATIONS = 32
_GOLDEN = (5**0.5 + 1) / 2


@njit(fastmath=True, nogil=True, cache=True)
def _mix(
    series: Samples, channels: NDArray[np.bool_], dilation: int, mixed: Samples, nine: Samples
) -> None:
    """Sum the channels into the middle third of `mixed`, and its nine taps into `nine`."""
    length, step = uint64(len(nine)), uint64(dilation)
    for t in range(length):
        mixed[length + t] = 0
    for channel in range(len(channels)):
        if channels[channel]:
            for t in range(length):
                mixed[length + t] += series[channel, t]
    start = uint64(len(nine) - 4 * dilation)
    for t in range(length):
        total = np.float32(0)
        for tap in range(9):
            total += mixed[start + t + uint64(tap) * step]
        nine[t] = total


@njit(fastmath=True, nogil=True, cache=True)
def _convolve(mixed: Samples, nine: Samples, kernel: int, dilation: int, out: Samples) -> None:
    start = len(nine) - 4 * dilation
    a, b, c = _RAISED[kernel]
    first, second, third = (
        uint64(start + a * dilation),
        uint64(start + b * dilation),
        uint64(start + c * dilation),
    )
    for t in range(uint64(len(nine))):
        out[t] = np.float32(3) * (mixed[first + t] + mixed[second + t] + mixed[third + t]) - nine[t]


@njit(fastmath=True, nogil=True, cache=True)
def _transform(
    series: Samples,
    plan: Integers,
    channels: NDArray[np.bool_],
    biases: Samples,
    out: Samples,
    first: int,
    last: int,
) -> None:
    length = series.shape[2]
    mixed = np.zeros(3 * length, np.float32)
    nine, sums = np.empty(length, np.float32), np.empty(length, np.float32)
    for index in range(first, last):
        feature = 0
        for row in range(len(plan)):
            kernel, dilation, count, trimmed = (
                plan[row, 0],
                plan[row, 1],
                plan[row, 2],
                plan[row, 3],
            )
            # With one channel, all the kernels of a dilation share these sums.
            if series.shape[1] > 1 or row == 0 or dilation != plan[row - 1, 1]:
                _mix(series[index], channels[row], dilation, mixed, nine)
            _convolve(mixed, nine, kernel, dilation, sums)
            edge = 4 * dilation if trimmed else 0
            for _ in range(count):
                bias, above = biases[feature], np.int32(0)
                for t in range(uint64(edge), uint64(length - edge)):
                    above = np.int32(above + (sums[t] > bias))
                out[index, feature] = above / (length - 2 * edge)
                feature += 1


@dataclass(frozen=True, eq=False)
class MiniRocket:
    """`plan` holds (kernel, dilation, number of biases, whether the padding is trimmed)."""

    plan: Integers
    channels: NDArray[np.bool_]
    biases: Samples

    @classmethod
    def draw(cls, examples: Samples, size: int, rng: np.random.Generator) -> "MiniRocket":
        """About `size` features. Biases are quantiles of the outputs on random `examples`."""
        _, channels, length = examples.shape
        each = max(size // len(_RAISED), 1)
        exponents = np.linspace(0, np.log2((length - 1) / 8), min(each, _MOST_DILATIONS))
        dilations, counts = np.unique((2**exponents).astype(int), return_counts=True)
        counts = counts * each // counts.sum()
        counts[: each - counts.sum()] += 1
        if channels > 1:
            # Each bias gets channels of its own: there are far more subsets than kernels.
            dilations, counts = np.repeat(dilations, counts), np.ones(each, int)
        plan = np.array(
            [
                (kernel, dilation, count, (index + kernel) % 2)
                for index, (dilation, count) in enumerate(zip(dilations, counts, strict=True))
                for kernel in range(len(_RAISED))
            ],
            np.int32,
        )
        subsets, biases = channel_subsets(len(plan), channels, rng), []
        quantiles = iter(np.arange(1, plan[:, 2].sum() + 1) * _GOLDEN % 1)
        mixed, (nine, sums) = np.zeros(3 * length, np.float32), np.empty((2, length), np.float32)
        for (kernel, dilation, count, _), subset in zip(plan, subsets, strict=True):
            example = np.ascontiguousarray(examples[rng.integers(len(examples))], np.float32)
            _mix(example, subset, dilation, mixed, nine)
            _convolve(mixed, nine, kernel, dilation, sums)
            biases += np.quantile(sums, [next(quantiles) for _ in range(count)]).tolist()
        return cls(plan, subsets, np.array(biases, np.float32))

    @property
    def features(self) -> int:
        return len(self.biases)

    def transform(self, series: Samples, threads: int | None = None) -> Samples:
        """(count, features) of series (count, channels, length)."""
        count, channels, length = series.shape
        kernels, dilations, counts, _ = self.plan.astype(int).T
        # The kernel checks no bounds, and these arrays may come from a file.
        fits = (
            (kernels >= 0)
            & (kernels < len(_RAISED))
            & (dilations >= 1)
            & (8 * dilations < length)
            & (counts >= 0)
        )
        if (
            not fits.all()
            or counts.sum() != self.features
            or self.channels.shape != (len(fits), channels)
        ):
            raise ValueError("its kernels do not fit its windows")
        out = np.empty((count, self.features), np.float32)
        series = np.require(series, np.float32, ["C", "W"])
        work = partial(_transform, series, self.plan, self.channels, self.biases, out)
        spread(work, count, self.features * length, threads)
        return out
