"""Minimum and maximum at falling resolutions, so that a spike survives any zoom."""

import math
import threading
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Flags, Samples
from tussis.study.progress import Progress, unwatched
from tussis.study.signal.sound import Sound, SoundReader
from tussis.study.store.cache import load_arrays, save_arrays

FINEST = 256
_BLOCKS = (FINEST, 4096, 65536)
_CHUNK = 16 * _BLOCKS[-1]
# The frames that are entered together, or not at all.
_TILE = _BLOCKS[1]
# About a minute of sound at 48 kHz, whose decoding takes a frame or two.
_MOST_ON_DEMAND = 3_000_000
# In seconds: the sound that a reader going through all of it takes at a time, and the longest
# pause that it makes.
_SHORTEST_OVERHEARD, _PATIENCE = 8, 1.0

Indices = NDArray[np.int64]


def _reduce(lows: Samples, highs: Samples, starts: Indices) -> Samples:
    return np.stack([np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)])


class Pyramid:
    """A signal's lows and highs at several resolutions, for drawing it at any zoom.

    It is usable at once. A short view is read when it is asked for, and in a long one, what `fill`
    has not reached yet is NaN.
    """

    def __init__(self, read: Callable[[int, int], Samples], frames: int, channels: int = 1) -> None:
        self._read = read
        self.frames = frames
        self.channels = channels
        # Zeros cost no time or memory until they are written.
        self._levels = {
            block: np.zeros((2, -(-frames // block), channels), np.float32) for block in _BLOCKS
        }
        self._known = np.zeros(-(-frames // _TILE), bool)
        self._missing, self._measured = len(self._known), (-1, 0.0, 0.0)
        self._writing, self._overheard_at = threading.Lock(), -math.inf

    def _samples(self, start: int, stop: int) -> Samples:
        return self._read(start, stop).reshape(-1, self.channels)

    def _take(self, start: int, samples: Samples) -> None:
        """Enter the whole tiles among these samples, which begin at the frame `start`."""
        stop, first = start + len(samples), -(-start // _TILE)
        last = len(self._known) if stop == self.frames else stop // _TILE
        if self._known[first:last].all():
            return
        inside = samples[first * _TILE - start : last * _TILE - start]
        finest = _reduce(inside, inside, np.arange(0, len(inside), FINEST))
        tiles = _reduce(finest[0], finest[1], np.arange(0, finest.shape[1], _TILE // FINEST))
        at, ratio = first * (_TILE // FINEST), _BLOCKS[-1] // _TILE
        low, high = first // ratio, -(-last // ratio)
        around = slice(low * ratio, high * ratio)
        with self._writing:
            self._levels[FINEST][:, at : at + finest.shape[1]] = finest
            self._levels[_TILE][:, first:last] = tiles
            new = last - first - int(self._known[first:last].sum())
            self._known[first:last] = True
            lows, highs = np.where(
                self._known[around, None], self._levels[_TILE][:, around], np.nan
            )
            self._levels[_BLOCKS[-1]][:, low:high] = _reduce(
                lows, highs, np.arange(0, len(lows), ratio)
            )
            self._missing -= new

    def _unknown(self, start: int, stop: int) -> tuple[int, int]:
        """Return the frames from the first to the last tile of a range that is not entered yet."""
        first = max(start, 0) // _TILE
        tiles = first + np.flatnonzero(~self._known[first : -(-stop // _TILE)])
        if not len(tiles):
            return 0, 0
        return int(tiles[0]) * _TILE, min((int(tiles[-1]) + 1) * _TILE, self.frames)

    def _complete(self, start: int, stop: int) -> None:
        first, last = self._unknown(start, stop)
        if first < last:
            self._take(first, self._samples(first, last))

    def _complete_if_short(self, start: int, stop: int) -> None:
        if self._missing and self.is_short(stop - start):
            self._complete(start, stop)

    def is_short(self, frames: float) -> bool:
        """Say whether a view of so many frames is read when it is asked for."""
        return frames * self.channels <= _MOST_ON_DEMAND

    def overhearing(self, sound: Sound) -> Sound:
        """Return `sound` such that whoever reads through it fills this pyramid too.

        Meanwhile `fill` waits, so that sound which is slow to read is not read twice.
        """

        def read(start: int, stop: int) -> Samples:
            samples = sound.read(start, stop)
            if self._missing and stop - start >= _SHORTEST_OVERHEARD * sound.rate:
                self._take(start, samples[:, None])
                self._overheard_at = time.monotonic()
            return samples

        return SoundReader(sound.rate, sound.frames, read)

    def fill(self, cache: Path | None = None, progress: Progress = unwatched) -> None:
        if cache and (stored := load_arrays(cache)):
            with self._writing:
                self._levels = {block: stored[str(block)] for block in _BLOCKS}
                self._known[:], self._missing = True, 0
            return
        for start in range(0, self.frames, _CHUNK):
            progress(start / self.frames)
            while self._missing and time.monotonic() < self._overheard_at + _PATIENCE:
                progress(1 - self._missing / len(self._known))
                time.sleep(0.05)
            self._complete(start, start + _CHUNK)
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
            self._complete_if_short(int(edges[0]), int(edges[-1]))
            lows, highs = self._levels[block][:, first:last]
        # Looked at first, since another thread may enter more meanwhile.
        missing = self._missing_between(edges) if block > 1 and self._missing else None
        found = _reduce(lows, highs, np.minimum(edges[:-1] // block - first, len(lows) - 1))
        if missing is not None:
            found[:, missing] = np.nan
        return found

    def _missing_between(self, edges: Indices) -> Flags:
        known = self._known[edges[0] // _TILE : -(-edges[-1] // _TILE)]
        starts = np.minimum(edges[:-1] // _TILE - edges[0] // _TILE, len(known) - 1)
        return np.asarray(~np.logical_and.reduceat(known, starts))

    def loudest(self, starts: Indices, width: int) -> Indices:
        """Find the sample near which the first channel swings most, in each column.

        `width` must be a power of two.
        """
        self._complete_if_short(int(starts[0]), int(starts[-1]) + width)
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
        if self._measured[0] != (missing := self._missing):
            finest, coarsest = (self._levels[b][:, :, 0] for b in (FINEST, _BLOCKS[-1]))
            if missing:
                tiles = np.flatnonzero(self._known)
                finest = finest[:, tiles[:: len(tiles) // 2000 + 1] * (_TILE // FINEST)]
                coarsest = coarsest[:, (coarsest != 0).any(axis=0)]
            middles = finest[:, :: finest.shape[1] // 2000 + 1].mean(axis=0)
            seen = middles[np.isfinite(middles)]
            # Not `np.median`, whose first call imports for longer than a frame lasts.
            middle = float(np.sort(seen)[len(seen) // 2]) if len(seen) else 0.0
            self._measured = (
                missing,
                middle,
                float(np.nanmax(np.abs(coarsest - middle), initial=0)),
            )
        return self._measured[1:]
