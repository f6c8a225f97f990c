"""Tiles: about a second of spectrogram and motion around a sound, and the clip that plays it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tussis.study.arrays import Samples, Times
from tussis.study.signal.movement import salience
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray, read_resampled
from tussis.study.signal.wearer import Wearer
from tussis.study.spans import Span

COLUMNS, ROWS = 6, 3
PAGE = COLUMNS * ROWS
RATE = 16_000
_BEFORE, _AFTER, _SHORTEST, _LONGEST, _PAUSE = 0.15, 0.1, 0.5, 2.0, 0.1
_SHOWN, _WINDOW, _BANDS, _RANGE_DB = 1.2, 400, 96, 60
# Every clip is brought to this loudness, but faint hiss is not raised without end.
_LEVEL, _MOST_GAIN = 0.12, 100.0


@dataclass(frozen=True, eq=False)
class Tile:
    """`picture` is (bands from the top, columns) from 0 to 1, over the time `shown`.

    `movement` is over the same time, or None without aligned motion. `wearers` is the chance
    that a cough here is the wearer's, or NaN if the motion cannot tell. `clip` plays `heard`.
    """

    span: Span
    shown: Span
    picture: Samples
    movement: Times | None
    wearers: float
    heard: Span
    clip: Samples


def heard_with(span: Span) -> Span:
    """Return the stretch that is played for a sound: just enough to judge it by."""
    start = span.start - _BEFORE
    return Span(start, start + min(max(span.seconds + _BEFORE + _AFTER, _SHORTEST), _LONGEST))


def seconds_for(span: Span) -> float:
    """Return how long a sound's tile takes to play, with the pause after it."""
    return heard_with(span).seconds + _PAUSE


def _picture(samples: Samples) -> Samples:
    windows = sliding_window_view(samples, _WINDOW)[:: len(samples) // 140]
    size = np.abs(np.fft.rfft(windows * np.hanning(_WINDOW).astype(np.float32), 512))
    hertz = 700 * np.expm1(np.linspace(np.log1p(60 / 700), np.log1p(RATE / 2 / 700), _BANDS))
    decibels = 20 * np.log10(size[:, np.round(hertz / RATE * 512).astype(int)].T[::-1] + 1e-7)
    return np.asarray(np.clip(1 + (decibels - max(decibels.max(), -40)) / _RANGE_DB, 0, 1), "f4")


def _evened(samples: Samples) -> Samples:
    blocks = samples[: len(samples) // 800 * 800].reshape(-1, 800)
    loudest, peak = float(blocks.std(axis=1).max()), float(np.abs(samples).max())
    gain = min(_LEVEL / (loudest + 1e-9), 0.95 / (peak + 1e-9), _MOST_GAIN)
    # The fades keep the cuts from clicking.
    edges = np.minimum(np.arange(len(samples)), np.arange(len(samples))[::-1]) / 160
    return np.asarray(samples * gain * np.minimum(edges, 1), np.float32)


def tile(signals: Signals, span: Span, wearer: Wearer | None = None) -> Tile:
    assert signals.sound is not None
    heard = heard_with(span)
    shown = Span(heard.start - 0.1, heard.start - 0.1 + max(_SHOWN, heard.seconds + 0.2))
    first, last = (round(time * RATE) for time in shown)
    samples = read_resampled(signals.sound, first, last, RATE)
    samples = samples - samples.mean()
    movement = None
    if signals.motion and signals.time_map.anchors:
        movement = salience(signals.motion, Span(*map(signals.time_map.to_motion, shown)))[1]
    clip = samples[RATE // 10 : RATE // 10 + round(heard.seconds * RATE)]
    wearers = float(wearer.chances([span.start])[0]) if wearer else np.nan
    return Tile(span, shown, _picture(samples), movement, wearers, heard, _evened(clip))


def joined(tiles: Sequence[Tile]) -> tuple[SoundArray, Times]:
    """Return the clips as one sound, and the time at which each begins and the last ends."""
    clips = [np.pad(each.clip, (0, int(_PAUSE * RATE))) for each in tiles]
    return SoundArray(np.concatenate(clips), RATE), np.cumsum([0, *map(len, clips)]) / RATE
