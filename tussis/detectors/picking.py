"""From score curves to separate coughs."""

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Samples, Times
from tussis.study.signal.extent import loudness
from tussis.study.signal.sound import Sound
from tussis.study.spans import Span

WEAKEST_SCORE = 0.02
# Of the labelled coughs that the CNN learns from, none starts within 0.25 s of another.
_ONSET_SPACING = 0.16
# A weaker onset is a ripple inside a cough, unless it is stronger than that cough's own.
SPLITTING_SCORE = 0.25
_SHORTEST, _SCORED, _LONGEST = 0.1, 0.2, 2.0


def peaks_of(curve: Samples, reach: int) -> NDArray[np.intp]:
    """Where the curve is highest within `reach` points; of equal ones, the first."""
    found, last = np.flatnonzero(curve >= WEAKEST_SCORE), len(curve) - 1
    # Without a padded copy, which for a day would be tens of megabytes.
    for distance in range(1, reach + 1):
        rises = (found < distance) | (curve[found] > curve[np.maximum(found - distance, 0)])
        found = found[rises]
        found = found[
            (found + distance > last) | (curve[found] >= curve[np.minimum(found + distance, last)])
        ]
    return found


def pick_coughs(activity: Samples, onset: Samples, step: float) -> Times:
    """Rows of (start, end, score), in order and never overlapping.

    A cough runs from a peak of `onset` until `activity` has halved or the next cough begins.
    No threshold enters, so moving one changes which rows are shown but never their extents.
    """
    shortest, scored, longest = (round(s / step) for s in (_SHORTEST, _SCORED, _LONGEST))
    rows: list[list[float]] = []
    previous_onset, previous_end = 0.0, 0
    for peak in peaks_of(onset, round(_ONSET_SPACING / step)).tolist():
        inside_previous = peak < previous_end
        if inside_previous and onset[peak] < min(SPLITTING_SCORE, previous_onset):
            continue
        ahead = activity[peak : peak + longest]
        level = float(ahead[1:scored].mean()) if len(ahead) > 1 else 0.0
        score = float(np.sqrt(level * onset[peak]))
        if score < WEAKEST_SCORE:
            continue
        if inside_previous:
            rows[-1][1] = peak * step
        fallen = np.flatnonzero(ahead[shortest:] < level / 2)
        previous_end = peak + (shortest + int(fallen[0]) if len(fallen) else len(ahead))
        previous_onset = float(onset[peak])
        rows.append([peak * step, previous_end * step, score])
    return np.array(rows, np.float64).reshape(-1, 3)


def _rise(sound: Sound, start: float) -> float:
    """Decibels from the valley before a burst, less any steady noise, to its peak."""
    times, decibels = loudness(sound, Span(start, start).widened(1.5))
    power, after = 10 ** (decibels / 10), times - start
    valley = power[(after > -0.15) & (after < 0.02)].min() - 2 * np.percentile(power, 10)
    return float(10 * np.log10(power[(after >= 0) & (after < 0.15)].max() / max(valley, 1e-12)))


def doubt_afterbursts(coughs: Times, sound: Sound, rises: tuple[float, float]) -> Times:
    """Lower the score of a burst that hardly rises out of the cough before it.

    Raters mostly take such a burst for part of that cough. `rises` are the decibels at which
    almost nothing and all of the score is left.
    """
    starts, ends, scores = coughs.T
    doubted = coughs.copy()
    for index in np.flatnonzero((starts[1:] - ends[:-1] < 0.1) & (scores[:-1] > 0.5)) + 1:
        share = max(float(np.interp(_rise(sound, starts[index]), rises, (0, 1))), 0.1)
        doubted[index, 2] = max(share * scores[index], WEAKEST_SCORE)
    return doubted


def score_curve(activity: Samples, coughs: Times, step: float) -> Samples:
    """Scales `activity`, in place, to peak at each score: it crosses a threshold where they do."""
    done = 0
    for start, end, score in coughs.tolist():
        first, last = round(start / step), round(end / step)
        np.minimum(activity[done:first], WEAKEST_SCORE, out=activity[done:first])
        activity[first:last] *= score / max(activity[first:last].max(), 1e-9)
        done = last
    np.minimum(activity[done:], WEAKEST_SCORE, out=activity[done:])
    return activity
