"""Motion as its detectors see it: at their rate, smoothed, and high-passed."""

from functools import cache

import numpy as np

from tussis.detectors.template_options import TemplateOptions
from tussis.study.arrays import Samples, Times
from tussis.study.signal.motion import Motion
from tussis.study.spans import runs

# The filter forgets within this many periods of its corner, so ranges join without seams.
_SETTLING_PERIODS = 4
_ENVELOPE_SECONDS = 0.03


@cache
def _sections(high_pass: float, rate: int) -> Times:
    from scipy import signal

    return np.asarray(signal.butter(2, high_pass, "highpass", fs=rate, output="sos"))


def high_passed(values: Samples, hertz: float, rate: int, smoothing: int = 1) -> Samples:
    """Smooth (samples, axes), and return what is quicker than `hertz`. Gaps stay NaN.

    The papers leave the Butterworth filter's order open. This one is of second order, and runs
    both ways so that a movement stays where it was.
    """
    from scipy import ndimage, signal

    quick, sections = values.copy(), _sections(hertz, rate)
    for first, last in runs(np.isfinite(values[:, 0])):
        smooth = ndimage.uniform_filter1d(values[first:last].astype(float), smoothing, axis=0)
        padding = min(rate, last - first - 1)
        quick[first:last] = signal.sosfiltfilt(
            sections, smooth, axis=0, padtype="even", padlen=padding
        )
    return quick


def envelope(quick: Samples, rate: int) -> Samples:
    """Return how strongly each axis of (samples, axes) shakes at each moment. Gaps stay NaN."""
    from scipy.ndimage import gaussian_filter1d

    power = quick**2
    for first, last in runs(np.isfinite(quick[:, 0])):
        power[first:last] = gaussian_filter1d(power[first:last], _ENVELOPE_SECONDS * rate, axis=0)
    return np.sqrt(power)


def prepared(motion: Motion, start: int, stop: int, options: TemplateOptions) -> Samples:
    """Return samples `start` to `stop` at the options' rate, (samples, 3). Gaps stay NaN."""
    rate, corner = options.rate, options.high_pass
    corners = (corner / 2, 4 * corner / 3, min(8 * corner / 3, 0.45 * rate))
    slowest = corners[0] if options.in_bands else corner
    margin = round(_SETTLING_PERIODS * rate / slowest) + options.smoothing
    values = motion.at(np.arange(start - margin, stop + margin) / rate)
    if options.in_bands:
        low, middle, high = (
            high_passed(values, min(c, 0.45 * rate), rate, options.smoothing) for c in corners
        )
        bands = (np.linalg.norm(b, axis=1) for b in (low - middle, middle - high, high))
        return envelope(np.column_stack(list(bands)), rate)[margin:-margin]
    quick = high_passed(values, corner, rate, options.smoothing)
    return (envelope(quick, rate) if options.envelope else quick)[margin:-margin]
