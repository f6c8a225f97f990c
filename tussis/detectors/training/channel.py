"""Random rooms, microphones and codecs. Applied alike to coughs and to everything else."""

import numpy as np
from scipy import fft, signal

from tussis.study.arrays import Samples, Times

# How loud reverberation is against the direct sound, at least and at most.
WET_DB = (-18.0, 3.0)


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def smooth_curve(rng: np.random.Generator, length: int, knots: int) -> Times:
    """Straight lines through `knots` standard normal values."""
    return np.interp(np.linspace(0, knots - 1, length), np.arange(knots), rng.normal(size=knots))


def coloured_noise(rng: np.random.Generator, length: int) -> Samples:
    feedback = np.array([1, log_uniform(rng, 0.005, 1) - 1], np.float32)
    noise = signal.lfilter(feedback[:1], feedback, rng.random(length, np.float32) - 0.5)
    return np.asarray(noise / noise.std(), np.float32)


def reverberate(
    rng: np.random.Generator, samples: Samples, rate: int, wet_db: tuple[float, float] = WET_DB
) -> Samples:
    length = int(log_uniform(rng, 0.1, 0.9) * rate)
    response = coloured_noise(rng, length) * np.logspace(0, -3, length, dtype=np.float32)
    # Scale by the effect on this sound: a dull tail is far louder for a thump than for a hiss.
    size = fft.next_fast_len(len(samples) + length, real=True)
    tail = fft.irfft(fft.rfft(samples, size) * fft.rfft(response, size), size)[: len(samples)]
    wet = 10 ** (rng.uniform(*wet_db) / 20) * samples.std() / (tail.std() + 1e-12)
    return np.asarray(samples + wet * tail, np.float32)


def record(rng: np.random.Generator, samples: Samples) -> Samples:
    """Noise, overload, gain and rounding."""
    samples = samples / (np.abs(samples).max() + 1e-9)
    if rng.random() < 0.5:
        samples = samples + coloured_noise(rng, len(samples)) * 10 ** rng.uniform(-3.5, -1.4)
    if rng.random() < 0.15:
        samples = np.clip(samples * log_uniform(rng, 1, 6), -1, 1)
    if rng.random() < 0.15:
        steps = log_uniform(rng, 30, 500)
        samples = np.round(samples * steps) / steps
    return np.asarray(samples * 10 ** rng.uniform(-2, 0), np.float32)


def microphone(rng: np.random.Generator, bins: int, rate: int) -> Samples:
    """A power gain for each FFT bin: equaliser, low cut and band limit."""
    hertz = np.linspace(1, rate / 2, bins)
    position = np.log1p(hertz / 300) / np.log1p(rate / 600)
    bels = np.interp(position, np.linspace(0, 1, 7), rng.normal(size=7)) * rng.uniform(0, 0.6)
    gain = 10 ** (bels + rng.normal(0, 0.6) * (position - 0.5))
    if rng.random() < 0.35:
        gain /= 1 + (log_uniform(rng, 80, 400) / hertz) ** 6
    if rng.random() < 0.4:
        limit = rng.uniform(3400, 3900) if rng.random() < 0.7 else rng.uniform(3900, 7500)
        gain /= 1 + (hertz / limit) ** 120
    return np.asarray(np.maximum(gain, 1e-12), np.float32)
