"""Minimum and maximum at falling resolutions, so that a spike survives any zoom."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Samples
from tussis.study.progress import Progress, unwatched
from tussis.study.store.cache import load_arrays, save_arrays

FINEST = 256
_BLOCKS = (FINEST, 4096, 65536)
_CHUNK = 16 * _BLOCKS[-1]

Indices = NDArray[np.int64]


def _reduce(lows: Samples, highs: Samples, starts: Indices) -> Samples:
    return np.stack([np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)])


class Pyramid:
    """A signal's lows and highs at several resolutions, for drawing it at any zoom.

    It is usable at once: what `fill` has not reached yet is NaN.
    """

    def __init__(self, read: Callable[[int, int], Samples], frames: int, channels: int = 1) -> None:
        self._read = read
        self.frames = frames
        self.channels = channels
        # Zeros cost no time or memory until they are written.
        self._filled, self._measured = 0, (-1, 0.0, 0.0)
        self._levels = {
            block: np.zeros((2, -(-frames // block), channels), np.float32) for block in _BLOCKS
        }

    def _samples(self, start: int, stop: int) -> Samples:
        return self._read(start, stop).reshape(-1, self.channels)

    def fill(self, cache: Path | None = None, progress: Progress = unwatched) -> None:
        if cache and (stored := load_arrays(cache)):
            self._levels = {block: stored[str(block)] for block in _BLOCKS}
            self._filled = self.frames
            return
        for start in range(0, self.frames, _CHUNK):
            progress(start / self.frames)
            lows = highs = self._samples(start, min(start + _CHUNK, self.frames))
            for finer, block in zip((1, *_BLOCKS), _BLOCKS, strict=False):
                lows, highs = reduced = _reduce(
                    lows, highs, np.arange(0, len(lows), block // finer)
                )
                self._levels[block][:, start // block : start // block + len(lows)] = reduced
            self._filled = min(start + _CHUNK, self.frames)
        if cache:
            save_arrays(cache, **{str(block): level for block, level in self._levels.items()})

    def columns(self, edges: Indices) -> Samples:
        """Return the lows and highs between rising `edges`, as (2, columns, channels)."""
        width = (edges[-1] - edges[0]) / (len(edges) - 1)
        block = max((b for b in _BLOCKS if b <= width), default=1)
        first, last = int(edges[0]) // block, -(-int(edges[-1]) // block)
        if block == 1:
            lows = highs = self._samples(first, last)
        else:
            lows, highs = self._levels[block][:, first:last]
        found = _reduce(lows, highs, np.minimum(edges[:-1] // block - first, len(lows) - 1))
        if block > 1 and self._filled < self.frames:
            found[:, edges[1:] > self._filled] = np.nan
        return found

    def loudest(self, starts: Indices, width: int) -> Indices:
        """Find the sample near which the first channel swings most, in each column.

        `width` must be a power of two.
        """
        # From the coarsest level down, so that a day costs no more than a minute.
        for block in (b for b in reversed(_BLOCKS) if b < width):
            level = self._levels[block][:, :, 0]
            cells = starts[:, None] // block + np.arange(-(-width // block))
            lows, highs = level[:, np.minimum(cells, level.shape[1] - 1)]
            starts = (starts // block + np.nan_to_num(highs - lows).argmax(axis=1)) * block
            width = block
        centers: Indices = np.minimum(starts + width // 2, self.frames - 1)
        return centers

    def swings(self) -> Samples:
        """Return the first channel's range, highest less lowest, in each FINEST samples."""
        lows, highs = self._levels[FINEST][:, :, 0]
        swings: Samples = highs - lows
        return swings

    def extent(self) -> tuple[float, float]:
        """Return the level that the first channel swings around, and its furthest swing."""
        if self._measured[0] != (filled := self._filled):
            finest, coarsest = (
                self._levels[b][:, : -(-filled // b), 0] for b in (FINEST, _BLOCKS[-1])
            )
            middles = finest[:, :: finest.shape[1] // 2000 + 1].mean(axis=0)
            seen = middles[np.isfinite(middles)]
            middle = float(np.median(seen)) if len(seen) else 0.0
            self._measured = (
                filled,
                middle,
                float(np.nanmax(np.abs(coarsest - middle), initial=0)),
            )
        return self._measured[1:]
