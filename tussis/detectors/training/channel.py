"""Random microphones and codecs, applied alike to coughs and to everything else."""

import numpy as np
from scipy import signal

from tussis.study.arrays import Samples, Times


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def smooth_curve(rng: np.random.Generator, length: int, knots: int) -> Times:
    """Straight lines through `knots` standard normal values."""
    return np.interp(np.linspace(0, knots - 1, length), np.arange(knots), rng.normal(size=knots))


def coloured_noise(rng: np.random.Generator, length: int) -> Samples:
    feedback = np.array([1, log_uniform(rng, 0.005, 1) - 1], np.float32)
    noise = signal.lfilter(feedback[:1], feedback, rng.random(length, np.float32) - 0.5)
    return np.asarray(noise / noise.std(), np.float32)


def muffled(samples: Samples, hertz: float, rate: int, order: int = 2) -> Samples:
    """Return the sound as it is heard through cloth, which takes away what lies over `hertz`."""
    return np.asarray(signal.lfilter(*signal.butter(order, hertz, fs=rate), samples), np.float32)


def record(rng: np.random.Generator, samples: Samples) -> Samples:
    """Add a recorder's noise, overload and rounding, and give the sound a random gain."""
    samples = samples / (np.abs(samples).max() + 1e-9)
    if rng.random() < 0.5:
        samples = samples + coloured_noise(rng, len(samples)) * 10 ** rng.uniform(-3.5, -1.4)
    if rng.random() < 0.15:
        samples = np.clip(samples * log_uniform(rng, 1, 10), -1, 1)
    if rng.random() < 0.15:
        steps = log_uniform(rng, 30, 500)
        samples = np.round(samples * steps) / steps
    return np.asarray(samples * 10 ** rng.uniform(-2, 0), np.float32)


def microphone(rng: np.random.Generator, bins: int, rate: int) -> Samples:
    """Draw a power gain for each FFT bin: an equaliser, a low cut, a band limit and muffling."""
    hertz = np.linspace(1, rate / 2, bins)
    position = np.log1p(hertz / 300) / np.log1p(rate / 600)
    bels = np.interp(position, np.linspace(0, 1, 7), rng.normal(size=7)) * rng.uniform(0, 0.6)
    gain = 10 ** (bels + rng.normal(0, 0.6) * (position - 0.5))
    if rng.random() < 0.35:
        gain /= 1 + (log_uniform(rng, 80, 400) / hertz) ** 6
    if rng.random() < 0.15:
        gain /= 1 + (hertz / log_uniform(rng, 450, 2000)) ** rng.uniform(2, 8)
    if rng.random() < 0.3:
        limit = rng.uniform(3400, 3900) if rng.random() < 0.7 else rng.uniform(3900, 7500)
        gain /= 1 + (hertz / limit) ** 120
    return np.asarray(np.maximum(gain, 1e-12), np.float32)
