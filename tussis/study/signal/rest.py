"""Suggesting when the subject slept, and when the recorder was off the body.

Both are long stretches of rest. A sleeper still breathes and turns over, and a recorder on a table
does neither.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tussis.study.arrays import Flags, Times
from tussis.study.progress import Progress, unwatched
from tussis.study.signal.motion import Motion
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span, held, runs, subtract

MINUTE = 60.0
# How far a minute's one-second means stray, in g. Averaging leaves breathing, and takes out noise.
_LIFELESS, _ONLY_BREATHING, _RESTING = 0.0025, 0.015, 0.03
# How far its samples stray. Steps cancel out of the means, and show only here.
_WALKING = 0.05
_MOST_AUDIBLE = 0.15
# In minutes: the shortest of each, and the stretch over which sleep must be mostly rest.
_SHORTEST_OFF, _SHORTEST_SLEEP, _SMOOTHING, _LONGEST_WAKING = 60, 120, 21, 30
_MOSTLY = 0.8


class Rest(NamedTuple):
    """The time that looks like sleep, and the time in which the recorder seems taken off."""

    asleep: list[Span]
    taken_off: list[Span]


def _movement(motion: Motion, clocks: TimeMap, minutes: int, progress: Progress) -> Times:
    """Return for each minute how far its one-second means stray, and how far its samples do."""
    found, rate = np.full((minutes, 2), np.nan), max(round(motion.rate), 1)
    for minute in range(minutes):
        progress(minute / minutes)
        first = round(clocks.to_motion(minute * MINUTE) * motion.rate)
        seconds = motion.read(first, first + 60 * rate).reshape(60, rate, 3)
        if len(seconds := seconds[np.isfinite(seconds).all(axis=(1, 2))]) >= 30:
            found[minute] = seconds.mean(axis=1).std(axis=0).max(), seconds.std(axis=(0, 1)).max()
    return found


def _audible_shares(audible: Sequence[Span], minutes: int) -> Times:
    seconds = held(np.arange(0.5, 60 * minutes, dtype=np.float64), audible)
    return np.asarray(seconds.reshape(minutes, 60).mean(axis=1))


def _long(flags: Flags, shortest: int) -> list[Span]:
    return [Span(a * MINUTE, b * MINUTE) for a, b in runs(flags).tolist() if b - a >= shortest]


def _sleep(resting: Flags) -> list[Span]:
    """Find long stretches that are mostly rest, with any short waking in them."""
    padded = np.pad(resting.astype(float), _SMOOTHING // 2, mode="edge")
    mostly = np.convolve(padded, np.ones(_SMOOTHING) / _SMOOTHING, "valid") >= _MOSTLY
    # Smoothing has eaten into both ends of each stretch.
    for first, last in runs(resting).tolist():
        mostly[first:last] |= mostly[first:last].any()
    for first, last in runs(~mostly).tolist():
        mostly[first:last] = first > 0 and last < len(mostly) and last - first <= _LONGEST_WAKING
    return _long(mostly, _SHORTEST_SLEEP)


def find_rest(
    whole: Span,
    motion: Motion | None,
    clocks: TimeMap,
    audible: Sequence[Span] | None,
    gaps: Sequence[Span] = (),
    progress: Progress = unwatched,
) -> Rest:
    """Suggest sleep and time off the body, to the minute.

    `audible` is the sound that stands out from its noise, or None without sound. Only motion in g
    is used. Without it, sleep is told by the quiet alone, and time off the body is not told.
    """
    if (minutes := int(whole.seconds // MINUTE)) < _SHORTEST_OFF:
        return Rest([], [])
    quiet, off = np.zeros(minutes, bool), list[Span]()
    if audible is not None:
        quiet = _audible_shares(audible, minutes) <= _MOST_AUDIBLE
    resting = quiet
    if motion and motion.unit == "g":
        strays, shaking = _movement(motion, clocks, minutes, progress).T
        off = _long(strays < _LIFELESS, _SHORTEST_OFF)
        still = (strays < _RESTING) & (shaking < _WALKING)
        # Snoring is loud, so a minute in which only breathing shows need not be quiet.
        calm = quiet | (strays < _ONLY_BREATHING) | (audible is None)
        resting = np.where(np.isnan(strays), quiet, still & calm)
    middles = (np.arange(minutes) + 0.5) * MINUTE
    asleep = _sleep(resting & ~held(middles, [*off, *gaps]))
    return Rest(subtract(asleep, off), off)
