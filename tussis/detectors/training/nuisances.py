"""Synthetic sounds that are not coughs: the kinds of noise that recordings have too few of."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import fft, signal

from tussis.detectors.training.channel import log_uniform, smooth_curve
from tussis.study.arrays import Samples, Times

RATE = 16_000
Rng = np.random.Generator
Voice = Callable[[], Times]


def _seconds(length: float) -> Times:
    return np.arange(int(length * RATE)) / RATE


def _timbre(rng: Rng, roughness: float) -> Callable[[Times], Times]:
    """A fixed random filter: a broad hump, with ripples of about `roughness` dB."""
    octaves = np.linspace(np.log2(30), np.log2(RATE / 2), 64)
    hump = np.log2(log_uniform(rng, 80, 6000))
    decibels = -rng.uniform(0, 10) * np.abs(octaves - hump)
    decibels += roughness * smooth_curve(rng, 64, int(rng.integers(6, 40)))

    def colour(samples: Times) -> Times:
        size = fft.next_fast_len(len(samples) + 256, real=True)
        gain = 10 ** (np.interp(np.log2(fft.rfftfreq(size, 1 / RATE) + 1), octaves, decibels) / 20)
        return np.asarray(fft.irfft(fft.rfft(samples, size) * gain, size)[: len(samples)])

    return colour


def _swell(length: int, attack: float, fall: float) -> Times:
    position = np.linspace(0, 1, length)
    release = np.clip((1 - position) / (1 - attack), 0, 1) ** fall
    return np.asarray(np.minimum(position / attack, 1) * release)


def thump(rng: Rng) -> Voice:
    """Steps, claps, bangs: noise whose highs die first."""
    colour, decay = _timbre(rng, rng.uniform(1, 6)), log_uniform(rng, 0.008, 0.25)
    dull = signal.butter(2, log_uniform(rng, 100, 3000), fs=RATE)
    click, scuffs = log_uniform(rng, 0.1, 1), rng.integers(0, 4)

    def one() -> Times:
        t = _seconds(0.25 + 5 * decay)
        body = signal.lfilter(*dull, rng.normal(size=len(t))) * np.exp(-t / decay)
        sound = 3 * body + rng.normal(size=len(t)) * np.exp(-t / (decay * click))
        for delay in rng.integers(200, 3500, scuffs):
            sound[delay:] += sound[:-delay] * rng.uniform(0.1, 1.2)
        return colour(sound)

    return one


def ring(rng: Rng) -> Voice:
    """Knocks, glass, bells: struck bodies with modes."""
    lowest, decay = log_uniform(rng, 70, 2500), log_uniform(rng, 0.01, 0.4)
    modes = lowest * np.exp(rng.uniform(0, np.log(7800 / lowest), rng.integers(2, 25)))
    damping, strike = rng.uniform(0, 1), log_uniform(rng, 0.003, 0.08)

    def one() -> Times:
        t = _seconds(0.1 + 4 * decay)
        sound = rng.normal(size=len(t)) * np.exp(-t / strike) * rng.uniform(0.1, 1.5)
        for hertz in modes:
            fade = np.exp(-t / decay * (hertz / lowest) ** damping)
            sound += rng.random() * np.sin(2 * np.pi * hertz * t) * fade
        return sound

    return one


def splash(rng: Rng) -> Voice:
    """Drips, gulps, crunches, shards: a cloud of bubbles or clicks."""
    pitch, count = log_uniform(rng, 250, 4000), int(log_uniform(rng, 1, 90))
    spread, noisy, colour = log_uniform(rng, 0.03, 0.25), rng.random() ** 2, _timbre(rng, 3)

    def one() -> Times:
        sound = np.zeros(int((4 * spread + 0.2) * RATE))
        for _ in range(count):
            decay = log_uniform(rng, 0.002, 0.025)
            t = _seconds(5 * decay)
            hertz = min(pitch * np.exp(rng.normal(0, 0.5)), 5000)
            tone = np.sin(2 * np.pi * hertz * t * (1 + rng.uniform(0, 0.06) * t / decay))
            grain = ((1 - noisy) * tone + noisy * rng.normal(size=len(t))) * np.exp(-t / decay)
            at = int(min(rng.exponential(spread), 4 * spread) * RATE)
            sound[at : at + len(t)] += grain * log_uniform(rng, 0.1, 1)
        return colour(sound)

    return one


def call(rng: Rng) -> Voice:
    """Animals, laughs, creaks, snores: pulses through a changing throat."""
    pitch, length = log_uniform(rng, 25, 1100), log_uniform(rng, 0.08, 1.0)
    opening, closing = _timbre(rng, rng.uniform(4, 10)), _timbre(rng, rng.uniform(4, 10))
    jitter, breath = log_uniform(rng, 0.003, 0.12), log_uniform(rng, 0.02, 0.8)
    contour, attack = rng.normal(0, 0.18, 4), log_uniform(rng, 0.03, 0.6)

    def one() -> Times:
        size = int(length * rng.uniform(0.8, 1.2) * RATE)
        position = np.linspace(0, 1, size)
        glide = np.interp(position, np.linspace(0, 1, 4), contour + rng.normal(0, 0.04, 4))
        hertz = pitch * np.exp(glide + jitter * smooth_curve(rng, size, size // 60))
        phase = np.cumsum(hertz) / RATE % 1
        pulses = np.diff(np.exp(-phase * RATE / hertz / 4), prepend=0)
        hiss = rng.normal(size=size) * np.exp(-phase * 3)
        source = (pulses / pulses.std() + 2 * breath * hiss) * _swell(size, attack, rng.random())
        blend = position * rng.random()
        return opening(source * (1 - blend)) + closing(source * blend)

    return one


def rub(rng: Rng) -> Voice:
    """Breaths, saws, brushes, sprays: noise that swells instead of bursting."""
    colour, length = _timbre(rng, rng.uniform(2, 9)), log_uniform(rng, 0.12, 1.3)
    attack, grain = rng.uniform(0.25, 0.9), rng.uniform(0, 0.8)

    def one() -> Times:
        size = int(length * rng.uniform(0.8, 1.2) * RATE)
        texture = np.exp(grain * smooth_curve(rng, size, size // 150))
        return colour(rng.normal(size=size) * texture * _swell(size, attack, rng.uniform(0.5, 2)))

    return one


def burst_of(rng: Rng, source: Samples) -> Voice:
    """A real sound given a cough's envelope, so that the envelope alone is no evidence."""
    length, attack = log_uniform(rng, 0.12, 0.6), log_uniform(rng, 0.02, 0.25)

    def one() -> Times:
        size = min(int(length * rng.uniform(0.8, 1.2) * RATE), len(source))
        pieces = (source[at : at + size] for at in rng.integers(0, len(source) - size + 1, 4))
        piece = max(pieces, key=lambda p: float(p[: size // 3].std()))
        return piece * _swell(size, attack, rng.uniform(0.5, 2.5))

    return one


def nuisance(rng: Rng, sources: Sequence[Samples]) -> Samples:
    """Three seconds of one sound, alone or repeated. `sources` are real sounds without coughs."""
    kinds = (thump, thump, ring, splash, call, call, rub)
    kind = rng.integers(len(kinds) + (2 if sources else 0))
    if kind < len(kinds):
        voice = kinds[kind](rng)
    else:
        voice = burst_of(rng, sources[int(rng.integers(len(sources)))])
    scene = np.zeros(3 * RATE)
    at, period, unevenness = rng.uniform(0.1, 0.8), log_uniform(rng, 0.15, 2), rng.uniform(0, 0.4)
    for _ in range(rng.integers(1, 12)):
        start = int(at * RATE)
        if start >= len(scene):
            break
        sound = voice()[: len(scene) - start]
        scene[start : start + len(sound)] += sound / (sound.std() + 1e-9) * rng.uniform(0.4, 1)
        at += period * np.exp(rng.normal(0, unevenness))
    return np.asarray(scene / (np.abs(scene).max() + 1e-9), np.float32)


def laugh(rng: Rng, vowel: Samples) -> Samples:
    """Make a synthetic laugh from a held vowel: a run of breathy pulses that sink in pitch."""
    pace, speed, sinking = rng.uniform(0.15, 0.3), log_uniform(rng, 1, 2), rng.uniform(0.93, 1.01)
    breath, attack, colour = log_uniform(rng, 0.05, 1), rng.uniform(0.1, 0.5), _timbre(rng, 6)
    pulses = []
    for number in range(rng.integers(2, 10)):
        size = int(pace * rng.uniform(0.5, 0.9) * RATE)
        steps = speed * sinking**number * np.exp(rng.normal(0, 0.06, 2))
        places = np.cumsum(np.linspace(steps[0], steps[1], size))
        places += rng.uniform(0, max(len(vowel) - places[-1], 0))
        voiced, hiss = (
            np.interp(places, np.arange(len(vowel)), vowel),
            colour(rng.normal(size=size)),
        )
        pulse = voiced / (voiced.std() + 1e-9) * _swell(size, attack, 1)
        pulse += breath * hiss / hiss.std() * _swell(size, attack / 2, 0.5)
        pulses.append(np.pad(pulse * rng.uniform(0.5, 1), (0, int(pace * RATE) - size)))
    return np.concatenate(pulses, dtype=np.float32)
