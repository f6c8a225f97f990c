"""Where a recording has any signal, and where there is something to hear."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from tussis.study.signal.motion import Motion
from tussis.study.signal.pyramid import FINEST, Pyramid
from tussis.study.spans import Span, runs, subtract, union

_SHORTEST_DEAD_SOUND, _STEADY_SOUND = 30.0, 10.0
_FLOOR_SECONDS = 60
# The swing of steady noise varies by less than this from one block to the next.
_AUDIBLE_DB = 8.0
_BEFORE = 0.3
_CHUNK = 1 << 20


def dead_sound(pyramid: Pyramid, rate: int) -> list[Span]:
    """Find long stretches in which the samples never change, as from a muted recorder.

    Those between short sounds do not count: there a noise gate has turned quiet into zeros.
    """
    whole = Span(0.0, pyramid.frames / rate)
    flat = [
        Span(*row).within(whole) for row in (runs(~(pyramid.swings() > 0)) * FINEST / rate).tolist()
    ]
    steady = {end for s in subtract([whole], flat) if s.seconds >= _STEADY_SOUND for end in s}
    long = (span for span in flat if span.seconds >= _SHORTEST_DEAD_SOUND)
    return [span for span in long if span == whole or not steady.isdisjoint(span)]


def motion_gaps(motion: Motion) -> list[Span]:
    return union(
        Span(*row)
        for first in range(0, motion.frames, _CHUNK)
        for missing in [np.isnan(motion.read(first, min(first + _CHUNK, motion.frames))[:, 0])]
        for row in ((first + runs(missing)) / motion.rate).tolist()
    )


def audible(pyramid: Pyramid, rate: int, also: Sequence[Span], after: float) -> list[Span]:
    """Find what stands out from the noise of its minute, and add the spans in `also`.

    Each span is lengthened by `after` seconds, for the listener to react in.
    """
    swings, step = np.nan_to_num(pyramid.swings()), FINEST / rate
    loud, minutes = np.zeros(len(swings), bool), round(len(swings) * step / _FLOOR_SECONDS)
    for first, last in pairwise(np.linspace(0, len(swings), max(minutes, 1) + 1).astype(int)):
        floor = np.percentile(swings[first:last], 10)
        loud[first:last] = swings[first:last] > floor * 10 ** (_AUDIBLE_DB / 20)
    found = [*(runs(loud) * step).tolist(), *also]
    whole = Span(0.0, pyramid.frames / rate)
    return union(Span(start - _BEFORE, end + after).within(whole) for start, end in found)
