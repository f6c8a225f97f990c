"""Synthetic coughs and look-alikes, as sound and as movement. For the demo only."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tussis.study.arrays import Times

SOUND_RATE = 16_000
Rng = np.random.Generator


@dataclass(frozen=True)
class Voice:
    """What makes one synthetic subject differ from the next."""

    pitch: float
    formants: Times
    direction: Times

    @classmethod
    def draw(cls, rng: Rng) -> "Voice":
        formants = np.array([520, 1500, 2600, 3900]) * rng.uniform(0.9, 1.15, 4)
        direction = np.array([1.0, -0.5, 0.7]) * rng.uniform(0.8, 1.2, 3)
        return cls(rng.uniform(190, 290), formants, direction)


def _seconds(length: float) -> Times:
    return np.arange(int(length * SOUND_RATE)) / SOUND_RATE


def _resonated(source: Times, formants: Times, width: float, tilt: float) -> Times:
    hertz = np.fft.rfftfreq(len(source), 1 / SOUND_RATE)
    peaks = sum(1 / (1 + ((hertz - f) / (width * (1 + f / 2500))) ** 2) for f in formants)
    gain = (peaks + 0.05) / (1 + hertz / tilt) / (1 + (150 / (hertz + 1)) ** 4)
    shaped = np.fft.irfft(np.fft.rfft(source) * gain, len(source))
    return np.asarray(shaped / shaped.std())


def _glottis(rng: Rng, hertz: Times, jitter: float) -> Times:
    wobble = np.repeat(rng.normal(1, jitter, len(hertz) // 60 + 1), 60)[: len(hertz)]
    pulses = np.diff(np.floor(np.cumsum(hertz * wobble) / SOUND_RATE), prepend=0)
    return np.asarray(pulses / pulses.std())


def _envelope(t: Times, times: list[float], levels: list[float]) -> Times:
    """Return a loudness curve of straight lines in decibels. `times` are shares of the length."""
    return np.asarray(10 ** (np.interp(t / t[-1], times, levels) / 20))


def cough(rng: Rng, voice: Voice) -> Times:
    """Make a cough: a burst, a breathy middle, and a voiced tail."""
    t = _seconds(rng.uniform(0.34, 0.44))
    formants = voice.formants * rng.uniform(0.95, 1.05, 4)
    pitch, noise = voice.pitch * np.linspace(2.0, 0.7, len(t)), rng.normal(size=(3, len(t)))
    burst = _resonated(noise[0] + 0.3 * _glottis(rng, pitch, 0.3), formants * 1.1, 80, 450)
    breath = _resonated(noise[1], formants * 1.27, 60, 4000)
    tail = _resonated(_glottis(rng, pitch, 0.03) + 0.1 * noise[2], formants * 0.75, 70, 200)
    return (
        burst * _envelope(t, [0, 0.03, 0.1, 0.25, 1], [-30, 0, -2, -22, -70])
        + breath * _envelope(t, [0, 0.1, 0.35, 0.6, 1], [-50, -7, -10, -17, -55])
        + tail * _envelope(t, [0, 0.54, 0.62, 0.74, 1], [-80, -45, -2, -5, -48])
    )


def throat_clearing(rng: Rng, voice: Voice) -> Times:
    """Make a rasp over more or less of a cough, so that some are hard to tell from one."""
    half_cough = cough(rng, voice) * rng.uniform(0.3, 1.0)
    t = _seconds(len(half_cough) / SOUND_RATE + rng.uniform(0.05, 0.15))
    rasp = _glottis(rng, np.full(len(t), voice.pitch * 0.45), 0.25) + 0.5 * rng.normal(size=len(t))
    levels = _envelope(t, [0, 0.08, 0.3, 0.45, 0.6, 1], [-40, -6, -8, -22, -8, -45])
    sound = _resonated(rasp, voice.formants * 0.85, 180, 700) * levels
    sound[: len(half_cough)] += half_cough
    return sound


def _syllables(rng: Rng, voice: Voice, count: int, length: float, breath: float) -> Times:
    parts = []
    for index in range(count):
        t = _seconds(length * rng.uniform(0.8, 1.3))
        pitch = voice.pitch * (0.6 + breath) * (1 - 0.02 * index) * np.linspace(1.05, 0.95, len(t))
        source = _glottis(rng, pitch, 0.01) + breath * rng.normal(size=len(t))
        vowel = _resonated(source, voice.formants * rng.uniform(0.7, 1.3, 4), 80, 700)
        parts.append(vowel * _envelope(t, [0, 0.2, 0.6, 1], [-45, -9, -11, -45]))
    return np.concatenate(parts)


def laugh(rng: Rng, voice: Voice) -> Times:
    return _syllables(rng, voice, int(rng.integers(4, 7)), 0.19, 0.5)


def speech(rng: Rng, voice: Voice) -> Times:
    return 0.6 * _syllables(rng, voice, int(rng.integers(7, 12)), 0.22, 0.05)


def knock(rng: Rng, voice: Voice) -> Times:
    t = _seconds(0.22)
    body = sum(np.sin(2 * np.pi * f * t) for f in rng.uniform(120, 700, 4)) * np.exp(-t / 0.03)
    return np.tile(0.6 * body + rng.normal(size=len(t)) * np.exp(-t / 0.006), 3)


def silence(rng: Rng, voice: Voice) -> Times:
    return np.zeros(int(rng.uniform(1, 3) * SOUND_RATE))


def jolt(t: Times, length: float) -> Times:
    """Return a cough's acceleration in g, at times `t` into a sound that lasts `length`."""
    return np.asarray(
        0.35 * np.exp(-(((t - 0.05) / 0.11) ** 2)) * np.cos(2 * np.pi * 4 * (t - 0.05))
    )


def _shaking(size: float, hertz: float) -> Callable[[Times, float], Times]:
    def movement(t: Times, length: float) -> Times:
        swell = np.sin(np.pi * np.clip(t / length, 0, 1))
        return np.asarray(size * swell * np.sin(2 * np.pi * hertz * t))

    return movement


# For each kind of event, its sound and the wearer's movement.
EVENTS: dict[str, tuple[Callable[[Rng, Voice], Times], Callable[[Times, float], Times]]] = {
    "cough": (cough, jolt),
    "throat clearing": (throat_clearing, _shaking(0.08, 3)),
    "laugh": (laugh, _shaking(0.12, 5)),
    "speech": (speech, _shaking(0.015, 4)),
    "knock": (knock, _shaking(0, 1)),
    "steps": (silence, _shaking(0.25, 1.9)),
}
