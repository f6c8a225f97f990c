"""Motion as the templates see it: at their rate, smoothed, and high-passed."""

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


def prepared(motion: Motion, start: int, stop: int, options: TemplateOptions) -> Samples:
    """Samples `start` to `stop` at the options' rate, (samples, 3). Gaps stay NaN.

    The papers leave the Butterworth filter's order open. This one is of second order, and runs
    both ways so that a movement stays where it was.
    """
    from scipy import ndimage, signal

    margin = round(_SETTLING_PERIODS * options.rate / options.high_pass) + options.smoothing
    values = motion.at(np.arange(start - margin, stop + margin) / options.rate)
    sections = _sections(options.high_pass, options.rate)
    for first, last in runs(np.isfinite(values[:, 0])):
        smooth = ndimage.uniform_filter1d(
            values[first:last].astype(float), options.smoothing, axis=0
        )
        padding = min(options.rate, last - first - 1)
        quick = signal.sosfiltfilt(sections, smooth, axis=0, padtype="even", padlen=padding)
        if options.envelope:
            quick = np.sqrt(
                ndimage.gaussian_filter1d(quick**2, _ENVELOPE_SECONDS * options.rate, axis=0)
            )
        values[first:last] = quick
    return values[margin:-margin]
