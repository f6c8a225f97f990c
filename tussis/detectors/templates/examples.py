"""Stretches of prepared motion to learn templates from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tussis.detectors.motion_filters import prepared
from tussis.detectors.surroundings import handicaps
from tussis.detectors.template_options import TemplateOptions
from tussis.study.arrays import Samples, Times
from tussis.study.datasets.cough_movements import cough_centers
from tussis.study.datasets.holdout import FEWEST_COUGHS
from tussis.study.datasets.labelled import Labelled
from tussis.study.errors import TussisError
from tussis.study.signal import movement
from tussis.study.signal.motion import Motion
from tussis.study.spans import touched

# A stretch is a window and this much on either side, so a template can find its best fit.
_SLACK = 0.2
_CLEAR_OF_COUGHS = 0.6
_STRIDE = 0.1
_BLOCK = 20_000
# Times the size of the stiller moments.
_STILL = 1.5
# For each recording. Beyond these, more examples cost time and change little.
_MOST_COUGHS, _MOST_PLAIN, _MOST_MOVEMENTS = 300, 400, 1500

COUGH, PLAIN, MOVEMENT = range(3)


@dataclass(frozen=True, eq=False)
class Examples:
    """`stretches` is (count, samples, 3), and `windows` their middles.

    Of the `kinds`, PLAIN is any cough-free moment and MOVEMENT a salient one. Templates are learnt
    in each of the `groups` alone: the subjects, or the earlier and later half of a single one.
    Each example counts by its weight, and its distances are multiplied by its handicap.
    """

    stretches: Samples
    windows: Samples
    kinds: NDArray[np.int_]
    groups: NDArray[np.int_]
    by_subject: bool
    weights: Times
    handicaps: Times


def _moments(labelled: Labelled, rng: np.random.Generator, *, daily: bool) -> list[Times]:
    """Motion times, for each kind."""
    signals = labelled.signals
    assert signals.motion is not None
    coughs = cough_centers(labelled)
    free = labelled.cough_free(_CLEAR_OF_COUGHS)
    plain = np.concatenate([np.zeros(0), *(np.arange(*span, _STRIDE) for span in free)])
    salient, sizes, levels = movement.survey(signals.motion) if free else np.zeros((3, 0))
    on_audio_clock = signals.time_map.to_audio(salient)
    # In a day, the largest movements are all steps. The hard ones stand out, as a cough does.
    largest_first = np.argsort(-(sizes / np.sqrt(levels) if daily else sizes))
    vouched = largest_first[touched(on_audio_clock, on_audio_clock, free)[largest_first]]
    return [
        rng.permutation(coughs)[:_MOST_COUGHS],
        signals.time_map.to_motion(rng.permutation(plain)[:_MOST_PLAIN]),
        salient[vouched[:_MOST_MOVEMENTS]],
    ]


def _cut(motion: Motion, times: Times, options: TemplateOptions, slack: int) -> Samples:
    """The stretch around each time. Those that lie close together are filtered in one go."""
    size = options.length + 2 * slack
    firsts = np.round(times * options.rate).astype(int) - options.length // 2 - slack
    stretches, blocks = np.empty((len(times), size, 3), np.float32), firsts // _BLOCK
    for block in np.unique(blocks):
        own = firsts[blocks == block]
        stream = prepared(motion, own.min(), own.max() + size, options)
        stretches[blocks == block] = stream[(own - own.min())[:, None] + np.arange(size)]
    return stretches


def _still_coughs(windows: Samples, kinds: NDArray[np.int_]) -> NDArray[np.bool_]:
    """Marks of someone else's cough, or of none. Their templates would match lying still."""
    sizes = np.abs(windows).max(axis=(1, 2), initial=0)
    plain = sizes[(kinds == PLAIN) & np.isfinite(sizes)]
    return np.asarray(
        (kinds == COUGH) & (sizes < (_STILL * np.percentile(plain, 25) if len(plain) else 0))
    )


def gather(recordings: Sequence[Labelled], options: TemplateOptions) -> Examples:
    rng, slack = np.random.default_rng(options.seed), round(_SLACK * options.rate)
    subjects = sorted({labelled.recording.subject for labelled in recordings})
    # All recordings on one line, far apart, so that times can be ordered and compared.
    places = {
        key: 1e8 * i for i, key in enumerate(dict.fromkeys(r.recording.id for r in recordings))
    }
    stretches, facts = [], [np.zeros((5, 0))]
    for labelled in recordings:
        if not (motion := labelled.signals.motion):
            continue
        moments = _moments(labelled, rng, daily=options.daily)
        times, kinds = np.concatenate(moments), np.repeat(range(3), list(map(len, moments)))
        cut = _cut(motion, times, options, slack)
        whole = np.isfinite(cut[:, slack:-slack]).all(axis=(1, 2))
        whole &= ~_still_coughs(cut[:, slack:-slack], kinds)
        subject = np.full(len(times), subjects.index(labelled.recording.subject))
        stretches.append(cut[whole])
        place = places[labelled.recording.id] + labelled.since + times
        handicap = handicaps(motion, times) if options.daily else np.ones(len(times))
        weight = np.full(len(times), labelled.weight)
        facts.append(np.stack([kinds, subject, place, weight, handicap])[:, whole])
    kinds, groups, times, weights, handicap = np.concatenate(facts, axis=1)
    if (kinds == COUGH).sum() < FEWEST_COUGHS or (kinds == COUGH).all():
        raise TussisError(
            "Too little of what is marked and reviewed has movement: it lies in gaps, the motion "
            "is not aligned, or the windows were exported under 2 s long."
        )
    by_subject = len(set(groups[kinds == COUGH])) > 1
    if not by_subject:
        groups = times > np.median(times[kinds == COUGH])
    stacked = np.concatenate(stretches)
    return Examples(
        stacked,
        stacked[:, slack:-slack],
        kinds.astype(int),
        groups.astype(int),
        by_subject,
        weights,
        handicap,
    )


def augmented(windows: Samples, rng: np.random.Generator) -> Samples:
    """The windows, then a jittered, a scaled and a magnitude-warped copy (Um et al., 2017)."""
    from scipy.interpolate import CubicSpline

    count, length, axes = windows.shape
    size = windows.std(axis=(1, 2), keepdims=True)
    jittered = windows + rng.normal(0, 0.1, windows.shape) * size
    scaled = windows * rng.normal(1, 0.15, (count, 1, axes))
    knots = CubicSpline(np.linspace(0, 1, 4), rng.normal(1, 0.2, (count, 4, axes)), axis=1)
    warped = windows * knots(np.linspace(0, 1, length))
    return np.concatenate([windows, jittered, scaled, warped]).astype(np.float32)
