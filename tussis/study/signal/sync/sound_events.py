"""The moments of a sound that may also show in the motion."""

from collections.abc import Iterable

import numpy as np

from tussis.study.arrays import Times
from tussis.study.progress import Progress, unwatched
from tussis.study.signal.extent import loudness
from tussis.study.signal.sound import Sound, duration, kept_open, read_padded
from tussis.study.spans import Span

_CHUNK_SECONDS, _BLOCKS_A_SECOND = 60, 16
_RISE_DB = 15.0
# In steps of 10 ms.
_RISE_STEPS, _SPACING_STEPS = 10, 30


def bursts(sound: Sound, starts: Iterable[float]) -> Times:
    """Find the moment at which each cough bursts: when it is within 3 dB of its peak."""
    moments = []
    for start in starts:
        times, decibels = loudness(sound, Span(start - 0.04, start + 0.12))
        moments.append(times[(decibels >= decibels.max() - 3).argmax()])
    return np.array(moments)


def loudest_moments(sound: Sound, count: int, progress: Progress = unwatched) -> Times:
    """Find the `count` seconds whose loudness rises most over that of the moments before."""
    size, rises = sound.rate // _BLOCKS_A_SECOND, []
    chunk = size * _BLOCKS_A_SECOND * _CHUNK_SECONDS
    with kept_open(sound) as opened:
        for first in range(0, sound.frames, chunk):
            progress(first / sound.frames)
            # Differences drop rumble and any DC offset.
            blocks = np.diff(read_padded(opened, first, first + chunk + 1)).reshape(-1, size)
            power = np.einsum("ij,ij->i", blocks, blocks)
            # A knock is over within a block, and a cough is not.
            lasting = np.minimum(power, np.roll(power, -1))
            rises.append(lasting - np.roll(power, 2))
    by_second = np.concatenate(rises).reshape(-1, _BLOCKS_A_SECOND)
    seconds = np.sort(np.argsort(-by_second.max(axis=1))[:count])
    blocks_in = seconds * _BLOCKS_A_SECOND + by_second[seconds].argmax(axis=1)
    return np.asarray(blocks_in * size / sound.rate)


def sharp_sounds(sound: Sound, progress: Progress = unwatched) -> tuple[Times, Times]:
    """Find the times and levels of sudden sounds of any kind, such as taps on the sensor."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    found = [np.zeros((2, 0))]
    for start in range(0, int(duration(sound)) + 1, _CHUNK_SECONDS):
        progress(start / max(duration(sound), 1))
        times, decibels = loudness(sound, Span(start - 1, start + _CHUNK_SECONDS + 1))
        before = minimum_filter1d(decibels, _RISE_STEPS + 1, origin=_RISE_STEPS // 2)
        chosen = decibels == maximum_filter1d(decibels, 2 * _SPACING_STEPS + 1)
        chosen &= (
            (decibels > before + _RISE_DB) & (times >= start) & (times < start + _CHUNK_SECONDS)
        )
        found.append(np.stack([times[chosen], decibels[chosen]]))
    times, levels = np.concatenate(found, axis=1)
    return times, levels
