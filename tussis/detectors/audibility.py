"""Whether a cough would have been found in each stretch, going by noise, clipping and muffling.

A cough there is taken to be as loud as those that were found in the rest of the recording.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tussis.detectors.threads import in_turn, pieces
from tussis.study.arrays import Samples, Times
from tussis.study.progress import Progress, unwatched
from tussis.study.signal.sound import Sound, duration
from tussis.study.spans import runs

STRETCH = 10.0
# A stretch is poor if fewer of its coughs than this would be found.
POOR = 0.8
_BAND_EDGES = (250, 600, 1500, 3500)
_WINDOW, _EVERY = 0.032, 0.1
# A cough at 26 dB under full scale, in each band: for recordings in which too few were found.
_USUAL_COUGH_DB, _FEWEST_COUGHS = (-31.0, -33.0, -35.0), 3
_ECHO = 0.3
_STRETCHES_A_PIECE = 6


@dataclass(frozen=True)
class Levels:
    """What is measured of a sound. Decibels are of full scale, with a column for each band.

    `noise` and `loudest` have a row for each stretch, and `coughs` one for each stretch that has
    coughs. `clipped` is the share of each stretch's samples that lie at the recorder's limit.
    """

    noise: Times
    loudest: Times
    clipped: Times
    coughs: Times

    @property
    def cough_db(self) -> Times:
        enough = len(self.coughs) >= _FEWEST_COUGHS
        return np.asarray(np.median(self.coughs, axis=0) if enough else _USUAL_COUGH_DB)


def _decibels(power: Times) -> Times:
    return np.asarray(10 * np.log10(np.maximum(power, 1e-12)))


def _band_power(samples: Samples, rate: int) -> Times:
    """Return (moments, bands), from a short window every _EVERY seconds."""
    from scipy.fft import rfft, rfftfreq

    size = max(int(_WINDOW * rate), 4)
    padded = np.pad(samples, (0, max(size - len(samples), 0)), "edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, size)[:: max(int(_EVERY * rate), 1)]
    hann = np.hanning(size).astype(np.float32)
    power = np.abs(rfft((windows - windows.mean(axis=1, keepdims=True)) * hann)) ** 2
    bands = np.digitize(rfftfreq(size, 1 / rate), _BAND_EDGES)[:, None] == np.arange(1, 4)
    return np.asarray(power @ bands.astype(np.float32) * 2 / (size * np.sum(hann**2)), float)


def _clipped(samples: Samples) -> float:
    size = np.abs(samples)
    peak = float(size.max())
    # In faint sound, many samples share the highest value only because they are rounded.
    return np.count_nonzero(size >= 0.98 * peak) / len(size) if peak > 0.1 else 0.0


class Metered:
    """A sound that measures each stretch as it is first read, so that none is decoded twice."""

    def __init__(self, sound: Sound) -> None:
        self._sound, self.rate, self.frames = sound, sound.rate, sound.frames
        self._measured: dict[int, tuple[Times, float]] = {}

    def _edges(self, index: int) -> list[int]:
        return [min(round(i * STRETCH * self.rate), self.frames) for i in (index, index + 1)]

    def read(self, start: int, stop: int) -> Samples:
        samples, size = self._sound.read(start, stop), STRETCH * self.rate
        for index in range(int(start // size), int(stop // size) + 1):
            first, last = self._edges(index)
            if start <= first < last <= stop and index not in self._measured:
                part = samples[first - start : last - start]
                self._measured[index] = _band_power(part, self.rate), _clipped(part)
        return samples

    def stretch(self, index: int) -> tuple[Times, float]:
        """Return a stretch's power in each band, and the share of it that is clipped."""
        if index not in self._measured:
            self.read(*self._edges(index))
        return self._measured.pop(index)


def measure(sound: Sound, coughs: Times, progress: Progress = unwatched) -> Levels:
    """Measure every stretch of a sound. `coughs` are the rising (start, end) of those found."""
    starts, ends = np.vstack([[-np.inf, -np.inf], coughs]).T
    metered = sound if isinstance(sound, Metered) else Metered(sound)

    def stretch(index: int) -> Times:
        power, clipped = metered.stretch(index)
        times = index * STRETCH + np.arange(len(power)) * _EVERY + _WINDOW / 2
        past_end = times - ends[np.searchsorted(starts, times + _WINDOW) - 1]
        free, coughing = power[past_end > _ECHO], power[past_end < 0]
        noise = np.percentile(free, 75, axis=0) if len(free) else power.min(axis=0)
        cough = np.maximum(coughing.mean(axis=0) - noise, noise / 10) if len(coughing) else np.nan
        levels = _decibels(np.array([noise, power.max(axis=0), cough + 0 * noise]))
        return np.append(levels, clipped)

    def several(piece: tuple[int, int]) -> list[Times]:
        return [stretch(index) for index in range(*piece)]

    every = pieces(int(np.ceil(duration(sound) / STRETCH - 1e-3)), _STRETCHES_A_PIECE)
    rows = np.reshape([row for rows in in_turn(several, every, progress) for row in rows], (-1, 10))
    return Levels(rows[:, :3], rows[:, 3:6], rows[:, 9], rows[~np.isnan(rows[:, 6]), 6:9])


def signs(levels: Levels, cough_db: Times) -> Times:
    """Return a row for each stretch: how much noise, clipping and muffling it has, and then 1."""
    margins = np.clip(cough_db - levels.noise, -20, 25)
    muffling = np.clip(levels.loudest[:, 0] - levels.loudest[:, 2] - 25, 0, 40)
    columns = (margins.mean(axis=1), margins.max(axis=1), np.sqrt(levels.clipped), muffling)
    return np.column_stack([*columns, np.ones(len(margins))])


def chances(levels: Levels, weights: Sequence[float]) -> Times:
    """Estimate for each stretch the share of coughs that would be found, by a model's `weights`."""
    return np.asarray(0.5 + 0.5 * np.tanh(signs(levels, levels.cough_db) @ np.array(weights) / 2))


def poor_spans(levels: Levels, weights: Sequence[float], seconds: float) -> Times:
    """Return the (start, end) of the time in which too many coughs would be missed."""
    return np.asarray(np.minimum(runs(chances(levels, weights) < POOR) * STRETCH, seconds), float)
