"""A cough's sound, cut out, and its MFCCs."""

import numpy as np

from tussis.detectors.features import MelFeatures
from tussis.study.arrays import Samples, Times
from tussis.study.signal.sound import Sound, read_resampled
from tussis.study.spans import Span

RATE, COEFFICIENTS = 16_000, 40
# A mark that is only a point is given the length of a usual cough.
_SHORTEST, _USUAL, _LONGEST = 0.06, 0.3, 3.0
_RANGE_BELS = 4.0


def cut(sound: Sound, span: Span) -> Samples:
    """At `RATE`, with no offset and a peak of 1."""
    seconds = min(span.seconds, _LONGEST) if span.seconds >= _SHORTEST else _USUAL
    first = round(span.start * RATE)
    samples = read_resampled(sound, first, first + round(seconds * RATE), RATE)
    samples = samples - samples.mean()
    return np.asarray(samples / (np.abs(samples).max() + 1e-9), np.float32)


def cepstra(features: MelFeatures, samples: Samples) -> Times:
    """(frames, COEFFICIENTS). Faint frames are left out, so a loosely drawn mark does no harm."""
    from scipy.fft import dct

    bels = features.log_mel(features.power(np.pad(samples, features.window // 2)))
    bels -= bels.max()
    audible = bels[bels.max(axis=1) > -_RANGE_BELS]
    return np.asarray(dct(audible, norm="ortho")[:, :COEFFICIENTS], float)
