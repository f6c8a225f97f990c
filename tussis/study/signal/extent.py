"""Where the sound around a click begins and ends."""

from collections.abc import Sequence

import numpy as np

from tussis.study.arrays import Times
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import Sound, duration, read_padded
from tussis.study.spans import Span, touched

_STEP = 0.01
_REACH = 1.0
# A cough of median length, for where the sound gives no better answer.
_USUAL_HALF = 0.2
_FADE_DB, _VALLEY_DB, _RISE_DB = 30.0, 12.0, 10.0
# A cough dips between its burst and its voiced tail; the next cough is further off than that.
_OWN_DIP = 0.18
REACTION = 0.7


def loudness(sound: Sound, span: Span) -> tuple[Times, Times]:
    """Return times every 10 ms, and the loudness in decibels over 30 ms at each."""
    span, hop = span.within(Span(0.0, duration(sound))), max(round(_STEP * sound.rate), 1)
    first, count = int(span.start * sound.rate / hop), round(span.seconds / _STEP) + 1
    blocks = read_padded(sound, first * hop, (first + count) * hop).reshape(count, hop)
    power = np.convolve(np.pad(blocks.var(axis=1), 1, "edge"), np.ones(3) / 3, mode="valid")
    return (first + np.arange(count) + 0.5) * hop / sound.rate, 10 * np.log10(power + 1e-12)


def _reach(decibels: Times, quiet: float, own_dip: int) -> int:
    """Count the steps from a peak at index 0 until the sound fades, or a valley comes."""
    valley = 0
    for step, level in enumerate(decibels):
        if level < quiet and step >= own_dip:
            return int(np.flatnonzero(decibels[:step] >= quiet)[-1]) + 1
        if step >= own_dip and (valley < own_dip or level < decibels[valley]):
            valley = step
        deep = decibels[valley] < decibels[: valley + 1].max() - _VALLEY_DB
        if deep and level > decibels[valley] + _RISE_DB:
            return valley
    return len(decibels) - 1


def propose_extent(signals: Signals, center: float) -> Span:
    """Find the extent of the sound at `center`. It holds `center`, and is in the recording."""
    extent = Span(center, center).widened(_USUAL_HALF)
    if signals.sound:
        times, decibels = loudness(signals.sound, Span(center, center).widened(_REACH))
        near = np.flatnonzero(np.abs(times - center) <= 0.1)
        peak, floor = int(near[decibels[near].argmax()]), np.percentile(decibels, 10)
        if decibels[peak] > floor + 10:
            quiet = max(decibels[peak] - _FADE_DB, floor + 5)
            first = peak - _reach(decibels[peak::-1], quiet, 1)
            burst = first + int(decibels[first : peak + 1].argmax())
            dip = max(round(_OWN_DIP / _STEP) - (burst - first), 1)
            last = burst + _reach(decibels[burst:], quiet, dip)
            extent = Span(min(float(times[first]), center), max(float(times[last]), center))
    return extent.within(Span(0.0, signals.seconds))


def just_heard(
    signals: Signals, now: float, heard: Sequence[Span], marked: Sequence[Span]
) -> float:
    """Find the center of the unmarked sound to which a key press at `now` is the reaction."""
    if not (signals.sound and heard):
        return now
    times, decibels = np.hstack([loudness(signals.sound, span) for span in heard])
    free = ~touched(times, times, marked)
    if not free.any() or decibels[free].max() < decibels.min() + 10:
        return now
    loudest = min(float(times[free][decibels[free].argmax()]), signals.seconds)
    return propose_extent(signals, loudest).middle
