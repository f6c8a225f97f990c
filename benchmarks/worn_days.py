"""Composite days of one wearer: their half minutes of motion in a new order, with a few coughs.

In a `crowded` day, the coughs lie in half minutes of coughing whose other jolts have no sound. In
the others there are no such half minutes, and each cough's jolt is added to whatever goes on.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import signal

from benchmarks import corpus
from benchmarks.composites import sounds_of
from benchmarks.daily_motion import COUGHING, Wearer
from tussis.study.arrays import Samples, Times
from tussis.study.signal.motion import Motion
from tussis.study.signal.signals import Signals

Rng = np.random.Generator
_RAMP, _JOLT, _JITTER = 2.0, 0.4, 0.03


@cache
def _hiss() -> Samples:
    return np.random.default_rng(0).normal(0, 0.002, 600 * corpus.RATE).astype(np.float32)


@dataclass(frozen=True)
class _SparseSound:
    """Clips over faint hiss, put together as they are read. `clips` go by their first frames."""

    frames: int
    clips: dict[int, Samples]
    rate: int = corpus.RATE

    def read(self, start: int, stop: int) -> Samples:
        at = start % (len(_hiss()) // 2)
        samples = np.resize(_hiss()[at : at + stop - start], stop - start)
        for first, clip in self.clips.items():
            low, high = max(first, start), min(first + len(clip), stop)
            if low < high:
                samples[low - start : high - start] += clip[low - first : high - first]
        return samples


@dataclass(frozen=True)
class WornDay:
    """`own` and `others` are the coughs' times in the sound. `offset` and `drift` are the truth."""

    signals: Signals
    own: Times
    others: Times
    offset: float
    drift: float

    def to_motion(self, audio: Times) -> Times:
        return audio + self.offset + self.drift * audio


def _shuffled(
    wearer: Wearer, seconds: float, crowded: bool, rng: Rng
) -> tuple[Samples, list[Times]]:
    """Return the motion, and the jolts of each half minute of coughing in it."""
    rate, values, jolts = wearer.motion.rate, wearer.motion.values, wearer.coughs()
    parts = [each for each in wearer.activities if crowded or each.kind != COUGHING]
    pieces, bouts, frames = [np.array(values[:1])], [], 1
    while frames < seconds * rate:
        (start, end), _ = parts[rng.integers(len(parts))]
        # Cut anew each time, so that no two stretches of the day repeat each other.
        first, last = (
            int(time * rate) for time in (start + rng.uniform(0, 3), end - rng.uniform(0, 3))
        )
        ramp = np.linspace(pieces[-1][-1], values[first], int(_RAMP * rate))
        pieces += [(ramp + rng.normal(0, 0.003, ramp.shape)).astype(np.float32), values[first:last]]
        inside = jolts[(jolts > first / rate + 1) & (jolts < last / rate - 1)]
        bouts += [inside + (frames + len(ramp) - first) / rate] if len(inside) else []
        frames += len(ramp) + last - first
    return np.concatenate(pieces, dtype=np.float32), bouts


def _bout_sizes(rng: Rng, coughs: int) -> list[int]:
    sizes: list[int] = []
    while sum(sizes) < coughs:
        sizes.append(min(int(rng.geometric(0.5)), 5, coughs - sum(sizes)))
    return sizes


def _anywhere(rng: Rng, coughs: int, seconds: float) -> Times:
    starts = ((rng.uniform(320, seconds - 320), size) for size in _bout_sizes(rng, coughs))
    return np.concatenate([at + rng.uniform(0.5, 1, size).cumsum() for at, size in starts])


def _add_jolts(wearer: Wearer, values: Samples, times: Times, rng: Rng) -> None:
    rate, half = wearer.motion.rate, round(_JOLT * wearer.motion.rate)
    sections = signal.butter(2, 0.7, "highpass", fs=rate, output="sos")
    quick = signal.sosfiltfilt(sections, wearer.motion.values, axis=0)
    fade = signal.windows.tukey(2 * half + 1, 0.6)[:, None]
    for time, source in zip(times, rng.choice(wearer.coughs(), len(times)), strict=True):
        at, source = round(time * rate), round(source * rate)
        values[at - half : at + half + 1] += fade * quick[source - half : source + half + 1]


def worn_day(
    wearer: Wearer, seed: int, *, hours: float, crowded: bool, own: int = 25, others: int = 8
) -> WornDay:
    """Make a day whose clocks are up to 5 minutes and 200 ppm apart, with validation coughs."""
    rng, seconds, rate = np.random.default_rng(seed), 3600 * hours, wearer.motion.rate
    values, bouts = _shuffled(wearer, seconds, crowded, rng)
    if crowded:
        within = [each for each in bouts if 320 < each[0] < seconds - 350 and len(each) >= 5]
        sizes = _bout_sizes(rng, own)
        chosen = (within[i] for i in rng.choice(len(within), len(sizes), replace=False))
        moved = np.concatenate(
            [b[rng.integers(len(b) - n + 1) :][:n] for b, n in zip(chosen, sizes, strict=True)]
        )
    else:
        _add_jolts(
            wearer, values, moved := np.round(_anywhere(rng, own, seconds) * rate) / rate, rng
        )
    offset, drift = rng.uniform(-300, 300), rng.uniform(-2e-4, 2e-4)
    heard = np.sort((moved - offset) / (1 + drift) + rng.normal(0, _JITTER, len(moved)))
    strangers, coughs = np.sort(_anywhere(rng, others, seconds)), sounds_of("validation")["cough"]
    clips = {}
    for time in (*heard, *strangers):
        clip = coughs[rng.integers(len(coughs))]
        clips[int(time * corpus.RATE)] = clip / np.abs(clip).max() * rng.uniform(0.2, 0.7)
    sound = _SparseSound(int(seconds * corpus.RATE), clips)
    return WornDay(Signals(sound, Motion(values, rate)), heard, strangers, offset, drift)
