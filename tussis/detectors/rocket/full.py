"""The ROCKET transform (Dempster et al., 2020): random kernels, each giving its maximum and PPV."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numba import njit, uint64
from numpy.typing import NDArray

from tussis.detectors.threads import spread
from tussis.study.arrays import Samples

Integers = NDArray[np.int32]
TAPS = 11


@njit(fastmath=True, nogil=True, cache=True)
def _transform(
    padded: Samples,
    weights: Samples,
    biases: Samples,
    shapes: Integers,
    out: Samples,
    first: int,
    last: int,
) -> None:
    """`padded` has one length of zeros before and two after. Unsigned offsets vectorise."""
    length = padded.shape[2] // 4
    sums = np.empty(length, np.float32)
    for series in range(first, last):
        for kernel in range(len(biases)):
            taps, dilation, padding = shapes[kernel]
            count, step = uint64(length + 2 * padding - (taps - 1) * dilation), uint64(dilation)
            for t in range(count):
                sums[t] = biases[kernel]
            for channel in range(padded.shape[1]):
                w, x = weights[kernel, channel], padded[series, channel]
                if w[0] == 0:
                    continue
                # Shorter kernels end in zeros, so that one unrolled loop serves all lengths.
                for t in range(count):
                    at, total = uint64(length - padding) + t, sums[t]
                    for tap in range(TAPS):
                        total += w[tap] * x[at + uint64(tap) * step]
                    sums[t] = total
            # As integers, positive floats keep their order, and their maximum vectorises.
            bits, positive, top = sums.view(np.int32), np.int32(0), np.int32(-(2**31))
            for t in range(count):
                positive = np.int32(positive + (bits[t] > 0))
                top = max(top, bits[t])
            if positive:
                bits[0] = top
            else:
                sums[0] = sums[:count].max()
            out[series, 2 * kernel], out[series, 2 * kernel + 1] = positive / count, sums[0]


@dataclass(frozen=True, eq=False)
class Rocket:
    """`weights` is (kernels, channels, TAPS); `shapes` holds (taps, dilation, padding)."""

    weights: Samples
    biases: Samples
    shapes: Integers

    @classmethod
    def draw(cls, examples: Samples, size: int, rng: np.random.Generator) -> "Rocket":
        """`size` kernels for series like `examples`, (count, channels, length)."""
        _, channels, length = examples.shape
        taps = rng.choice((7, 9, 11), size)
        dilations = (2 ** (rng.random(size) * np.log2((length - 1) / (taps - 1)))).astype(int)
        paddings = rng.integers(2, size=size) * ((taps - 1) * dilations // 2)
        used = np.arange(TAPS) < taps[:, None, None]
        weights = rng.normal(size=(size, channels, TAPS)) * used
        weights = (weights - weights.sum(axis=2, keepdims=True) / taps[:, None, None]) * used
        weights *= channel_subsets(size, channels, rng)[:, :, None]
        shapes = np.column_stack([taps, dilations, paddings]).astype(np.int32)
        return cls(weights.astype(np.float32), rng.uniform(-1, 1, size).astype(np.float32), shapes)

    @property
    def features(self) -> int:
        return 2 * len(self.biases)

    def transform(self, series: Samples, threads: int | None = None) -> Samples:
        """(count, features) of series (count, channels, length)."""
        count, channels, length = series.shape
        taps, dilations, paddings = self.shapes.astype(int).T
        # The kernel checks no bounds, and these arrays may come from a file.
        spans = (taps - 1) * dilations
        fits = (
            (taps >= 7)
            & (dilations >= 1)
            & (spans < length)
            & (paddings >= 0)
            & (2 * paddings <= spans)
        )
        if (
            not fits.all()
            or self.weights.shape != (len(self.biases), channels, TAPS)
            or len(fits) != len(self.biases)
        ):
            raise ValueError("its kernels do not fit its windows")
        padded = np.zeros((count, channels, 4 * length), np.float32)
        padded[:, :, length : 2 * length] = series
        out = np.empty((count, self.features), np.float32)
        work = partial(_transform, padded, self.weights, self.biases, self.shapes, out)
        spread(work, count, self.features * length, threads)
        return out


def channel_subsets(count: int, channels: int, rng: np.random.Generator) -> NDArray[np.bool_]:
    """For each kernel, one to nine channels; few more often than many."""
    sizes = (2 ** rng.uniform(0, np.log2(min(channels, 9) + 1), count)).astype(int)
    chosen: NDArray[np.bool_] = rng.random((count, channels)).argsort(axis=1) < sizes[:, None]
    return chosen
