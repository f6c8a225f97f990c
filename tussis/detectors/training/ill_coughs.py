"""Synthetic long, wet and wheezy coughs and fast peals, made from real coughs.

Patients have these, and the people who cough into a phone on request mostly do not.
"""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from tussis.detectors.training.channel import log_uniform, smooth_curve
from tussis.detectors.training.clips import Clip, cut_out
from tussis.study.arrays import Samples

Rng = np.random.Generator
# The explosive phase, in seconds. It is left as it is.
_BURST = 0.07


def _after_burst(length: int, rate: int) -> Samples:
    return np.clip((np.arange(length, dtype=np.float32) / rate - _BURST) / 0.05, 0, 1)


def drawn_out(rng: Rng, sound: Samples, rate: int) -> Samples:
    """Make all after the burst last longer at the same pitch, by overlapping short grains of it."""
    grain, burst = rate // 32, int(_BURST * rate)
    if len(sound) < burst + 3 * grain:
        return sound
    factor = min(log_uniform(rng, 1.4, 4), 1.5 * rate / len(sound))
    length = max(burst + int((len(sound) - burst) * factor), len(sound))
    window, longer = signal.get_window("hann", grain), np.zeros(length + grain, np.float32)
    last = len(sound) - grain
    for at in range(0, length, grain // 2):
        source = np.interp(at, [0, burst, length], [0, burst, last])
        # Grains at even steps would buzz.
        first = int(np.clip(source + (at > burst) * rng.uniform(-grain, grain) / 3, 0, last))
        longer[at : at + grain] += window * sound[first : first + grain]
    return longer


def wet(rng: Rng, sound: Samples, rate: int) -> Samples:
    """Make the sound rattle after its burst, as air does that passes through mucus."""
    knots = max(int(len(sound) / rate * log_uniform(rng, 40, 160)), 2)
    rattle = rng.uniform(0.5, 1.1) * smooth_curve(rng, len(sound), knots) - 0.3
    return np.asarray(sound * np.exp(rattle * _after_burst(len(sound), rate)), np.float32)


def wheezy(rng: Rng, sound: Samples, rate: int) -> Samples:
    """Add a few gliding whistles and some breath, which begin after the burst and outlast it."""
    length = len(sound) + int(rng.uniform(0, 0.5) * rate)
    glide = np.exp(rng.uniform(0.02, 0.15) * smooth_curve(rng, length, 4))
    whistles = rng.uniform(0, 0.5) * rng.normal(size=length)
    for _ in range(rng.integers(1, 4)):
        waver = 1 + 0.01 * smooth_curve(rng, length, length // 200 + 2)
        phase = 2 * np.pi * np.cumsum(log_uniform(rng, 250, 1500) * glide * waver) / rate
        whistles += sum(rng.random() / k * np.sin(k * phase) for k in (1, 2, 3))
    swell = _after_burst(length, rate) * np.linspace(1, 0, length) ** rng.uniform(0.3, 1.5)
    level = sound.std() / whistles.std() * log_uniform(rng, 0.15, 1)
    return np.asarray(np.pad(sound, (0, length - len(sound))) + level * swell * whistles, "f4")


def softened(rng: Rng, sound: Samples, rate: int) -> Samples:
    """Blunt the burst, as it is where the glottis does not close or the airways are narrow."""
    rise = np.arange(len(sound), dtype=np.float32) / (rng.uniform(0.04, 0.16) * rate)
    return np.asarray(sound * 10 ** (rng.uniform(0.5, 1.2) * np.minimum(rise - 1, 0)), np.float32)


def made_ill(rng: Rng, sound: Samples, rate: int) -> Samples:
    """Apply at least one of the three changes. Other sounds get them too, so they prove nothing."""
    chosen = rng.random(3) < 0.35
    chosen[rng.integers(3)] = True
    for change, wanted in zip((drawn_out, wet, wheezy), chosen, strict=True):
        sound = change(rng, sound, rate) if wanted else sound
    return sound


def ill_bout(rng: Rng, clips: Sequence[Clip], rate: int) -> Clip:
    """Make a bout from the coughs of one of `clips`: a fast peal, or a few coughs made ill."""
    clip, is_peal = clips[int(rng.integers(len(clips)))], rng.random() < 0.35
    parts, coughs, at, is_blunt = [], [], 0.0, rng.random() < 0.25
    pace, fade = rng.uniform(0.22, 0.36), rng.uniform(0.75, 1)
    for number in range(rng.integers(3, 8) if is_peal else rng.integers(1, 4)):
        sound = cut_out(clip, clip.coughs[rng.integers(len(clip.coughs))], rate)
        if is_peal:
            sound = sound[: int(pace * rng.uniform(0.7, 0.95) * rate)]
            sound = sound * np.minimum(np.linspace(3, 0, len(sound), dtype=np.float32), 1) ** 2
            gap = max(pace * rng.uniform(0.95, 1.1) - len(sound) / rate, 0)
        else:
            sound, gap = made_ill(rng, sound, rate), log_uniform(rng, 0.03, 0.8)
            sound = softened(rng, sound, rate) if is_blunt else sound
        parts.append(np.pad(sound / (sound.std() + 1e-9) * fade**number, (0, int(gap * rate))))
        coughs.append((at + 0.01, at + len(sound) / rate))
        at += len(parts[-1]) / rate
    return Clip(np.concatenate(parts, dtype=np.float32), np.array(coughs))
