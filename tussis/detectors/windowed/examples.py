"""Candidates with the classes that the raters' work gives them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tussis.detectors.windowed.candidates import Finder
from tussis.study.arrays import Times
from tussis.study.datasets.cough_movements import cough_centers
from tussis.study.datasets.labelled import Labelled
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import COUGH
from tussis.study.spans import Span, touched

# A label with fewer marks is learnt as "no cough", and not as a class of its own.
_FEWEST_OF_A_LABEL = 3
_CLEAR_OF_A_MOVEMENT = 0.6
NOTHING = -1


@dataclass(frozen=True, eq=False)
class Moments:
    """In one recording. A class is 0 for a cough, NOTHING, or 1 plus the index of another label."""

    labelled: Labelled
    times: Times
    classes: NDArray[np.int_]
    # Whether a rater pointed at it, rather than only reviewing the time around it.
    pointed: NDArray[np.bool_]


def other_labels(recordings: Sequence[Labelled]) -> list[str]:
    counts = Counter(m.label for each in recordings for m in each.marks if not m.is_unsure)
    return sorted(k for k, n in counts.items() if k != COUGH and n >= _FEWEST_OF_A_LABEL)


def _classify(
    labelled: Labelled, finder: Finder, labels: Sequence[str], on_motion: bool, progress: Progress
) -> Moments:
    signals = labelled.signals
    times = finder.find(signals, progress)[:, 0]
    heard = signals.time_map.to_audio(times) if on_motion else times
    coughs = [mark for mark in labelled.marks if mark.is_cough and not mark.is_unsure]
    wanted = cough_centers(labelled) if on_motion else np.array([m.start for m in coughs])
    known = touched(
        heard, heard, labelled.cough_free(_CLEAR_OF_A_MOVEMENT if on_motion else finder.reach)
    )
    if not on_motion:
        # The later bursts inside a cough are what must not be counted again.
        inside = [Span(m.start + finder.reach, m.end - finder.reach) for m in coughs]
        known |= touched(times, times, (span for span in inside if span.seconds > 0))
        known &= ~touched(times, times, (Span(t, t).widened(finder.reach) for t in wanted))

    classes = np.full(len(times), NOTHING)
    for number, label in enumerate(labels, 1):
        spans = [m.span.widened(finder.reach) for m in labelled.marks if m.label == label]
        classes[touched(heard, heard, spans)] = number
    events = [*labelled.rejections, *labelled.marks]
    pointed = touched(heard, heard, (event.span.widened(finder.reach) for event in events))

    # A cough that the finder passes over is still worth learning from.
    nearest = [times[np.abs(times - t).argmin()] if len(times) else t for t in wanted]
    positives = np.where(np.abs(nearest - wanted) <= finder.reach, nearest, wanted)
    return Moments(
        labelled,
        np.concatenate([positives, times[known]]),
        np.concatenate([np.zeros(len(positives), int), classes[known]]),
        np.concatenate([np.ones(len(positives), bool), pointed[known]]),
    )


def gather(
    recordings: Sequence[Labelled],
    finder: Finder,
    labels: Sequence[str],
    *,
    on_motion: bool,
    most_plain: int,
    rng: np.random.Generator,
    progress: Progress = unwatched,
) -> list[Moments]:
    """All that raters pointed at, and about `most_plain` of the other candidates."""
    found = [
        _classify(each, finder, labels, on_motion, part_of(progress, index, len(recordings)))
        for index, each in enumerate(recordings)
    ]
    share = most_plain / max(sum(int((~each.pointed).sum()) for each in found), 1)
    chosen = ((each, each.pointed | (rng.random(len(each.times)) < share)) for each in found)
    return [
        Moments(each.labelled, each.times[kept], each.classes[kept], each.pointed[kept])
        for each, kept in chosen
        if kept.any()
    ]


def check_contrast(found: Sequence[Moments]) -> None:
    """Reviewed silence has no candidates, and a network would learn that all is a cough."""
    if not any(each.classes.any() for each in found):
        raise TussisError(
            "Too little happens in the reviewed time that is not a cough. Review a stretch with "
            "speech or other activity in it, or reject more proposals."
        )
