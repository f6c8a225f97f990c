"""Rooms to lay sounds in: synthetic impulse responses, and measured ones heard from afar."""

import numpy as np
from scipy import fft

from tussis.detectors.training.channel import log_uniform, smooth_curve
from tussis.study.arrays import Samples

# The direct sound has passed this many seconds after its peak.
_DIRECT = 0.0025
_LONGEST = 1.0
_BAND_CENTERS = (150, 500, 1500, 4000, 8000)


def synthetic_room(rng: np.random.Generator, rate: int, decay: float, echo_db: float) -> Samples:
    """Make the impulse response of a room: direct sound, single reflections, and a dense tail.

    The tail falls by 60 dB in `decay` seconds, and has `echo_db` more energy than the direct sound.
    """
    length = int(min(decay, _LONGEST) * rate)
    seconds, hertz = np.arange(length) / rate, fft.rfftfreq(length, 1 / rate)
    density = np.clip(seconds / rng.uniform(0.01, 0.06), 0.1, 1) ** 2
    arrivals = (rng.random(length) < density) * rng.normal(size=length) / np.sqrt(density)
    arrivals[: int(rng.uniform(_DIRECT, 0.012) * rate)] = 0
    spectrum, tail = fft.rfft(arrivals), np.zeros(length)
    # Walls and air swallow the highs first.
    bands = len(_BAND_CENTERS)
    decays = decay * np.geomspace(1.1, rng.uniform(0.4, 1), bands) * rng.uniform(0.85, 1.15, bands)
    colour = 10 ** (rng.uniform(0, 0.25) * smooth_curve(rng, len(hertz), 12))
    for share, band_decay in zip(np.eye(bands), decays, strict=True):
        band = fft.irfft(spectrum * colour * np.interp(hertz, _BAND_CENTERS, share), length)
        tail += band * 10 ** (-3 * seconds / band_decay)
    response = tail * 10 ** (echo_db / 20) / np.linalg.norm(tail)
    response[0] = 1
    return np.asarray(response, np.float32)


def random_room(rng: np.random.Generator, rate: int) -> Samples:
    """Make a room between a car and a hall, heard from close by or from its far end."""
    return synthetic_room(rng, rate, log_uniform(rng, 0.15, 1.2), rng.uniform(-10, 15))


def from_direct_sound(response: Samples) -> Samples:
    """Cut the delay off a measured response, so that a sound in the room keeps its times."""
    size = np.abs(response)
    return response[max(int(np.argmax(size > 0.3 * size.max())) - 4, 0) :]


def with_echo(response: Samples, rate: int, echo_db: float) -> Samples:
    """Return the response with its echo `echo_db` over its direct sound, as from another place."""
    direct, echo = np.split(response, [int(_DIRECT * rate) + 4])
    gain = 10 ** (echo_db / 20) * np.linalg.norm(direct) / (np.linalg.norm(echo) + 1e-12)
    return np.concatenate([direct, gain * echo], dtype=np.float32)


def in_room(samples: Samples, response: Samples) -> Samples:
    """Return the sound as it is heard in a room, with the same length and the same power."""
    size = fft.next_fast_len(len(samples) + len(response), real=True)
    heard = fft.irfft(fft.rfft(samples, size) * fft.rfft(response, size), size)[: len(samples)]
    return np.asarray(heard * (samples.std() / (heard.std() + 1e-12)), np.float32)
