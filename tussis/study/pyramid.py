"""Minimum and maximum at falling resolutions, so that a spike survives any zoom."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tussis.study.cache import load_arrays, save_arrays
from tussis.study.progress import Progress, unwatched
from tussis.study.signals import Samples

_BLOCKS = (256, 4096, 65536)
_CHUNK = 16 * _BLOCKS[-1]

Indices = NDArray[np.int64]


def _reduce(lows: Samples, highs: Samples, starts: Indices) -> Samples:
    return np.stack([np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)])


class Pyramid:
    """Over a signal read by range. Usable at once: what `fill` has not reached yet is NaN."""

    def __init__(self, read: Callable[[int, int], Samples], frames: int, channels: int = 1) -> None:
        self._read = read
        self.frames = frames
        self.channels = channels
        self._levels = {
            block: np.full((2, -(-frames // block), channels), np.nan, np.float32)
            for block in _BLOCKS
        }

    def _samples(self, start: int, stop: int) -> Samples:
        return self._read(start, stop).reshape(-1, self.channels)

    def fill(self, cache: Path | None = None, progress: Progress = unwatched) -> None:
        if cache and (stored := load_arrays(cache)):
            self._levels = {block: stored[str(block)] for block in _BLOCKS}
            return
        for start in range(0, self.frames, _CHUNK):
            progress(start / self.frames)
            lows = highs = self._samples(start, min(start + _CHUNK, self.frames))
            for finer, block in zip((1, *_BLOCKS), _BLOCKS, strict=False):
                lows, highs = reduced = _reduce(
                    lows, highs, np.arange(0, len(lows), block // finer)
                )
                self._levels[block][:, start // block : start // block + len(lows)] = reduced
        if cache:
            save_arrays(cache, **{str(block): level for block, level in self._levels.items()})

    def _cells(
        self, edges: Indices, blocks: Sequence[int] = _BLOCKS
    ) -> tuple[Samples, Samples, Indices, int]:
        """The coarsest lows and highs that resolve the columns, and where each column starts."""
        width = (edges[-1] - edges[0]) / (len(edges) - 1)
        block = max((b for b in blocks if b <= width), default=1)
        first, last = int(edges[0]) // block, -(-int(edges[-1]) // block)
        if block == 1:
            lows = highs = self._samples(first, last)
        else:
            lows, highs = self._levels[block][:, first:last]
        return lows, highs, np.minimum(edges[:-1] // block - first, len(lows) - 1), block

    def columns(self, edges: Indices) -> Samples:
        """(2, columns, channels): lows and highs between rising `edges` within the signal."""
        lows, highs, starts, _ = self._cells(edges)
        return _reduce(lows, highs, starts)

    def loudest(self, edges: Indices) -> Indices:
        """For each column, the sample near which the first channel swings most."""
        lows, highs, starts, block = self._cells(edges, _BLOCKS[:1])
        swing = np.nan_to_num(highs[:, 0] - lows[:, 0])
        ends = np.maximum([*starts[1:], len(swing)], starts + 1)
        cells = np.array([a + swing[a:b].argmax() for a, b in zip(starts, ends, strict=True)])
        centers: Indices = (cells + edges[0] // block) * block + block // 2
        return centers

    def middle(self) -> float:
        """The level that the first channel swings around, as far as it is filled: its DC offset."""
        finest = self._levels[_BLOCKS[0]]
        middles = finest[:, :: finest.shape[1] // 2000 + 1, 0].mean(axis=0)
        seen = middles[np.isfinite(middles)]
        return float(np.median(seen)) if len(seen) else 0.0

    def swing(self) -> float:
        """Its furthest excursion from there."""
        distances = np.abs(self._levels[_BLOCKS[-1]][:, :, 0] - self.middle())
        return float(np.nanmax(distances, initial=0))
