"""Candidates with the classes that the raters' work gives them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from tussis.detectors.threads import in_turn, pieces
from tussis.detectors.windowed.candidates import Finder
from tussis.study.arrays import Samples, Times
from tussis.study.datasets.cough_movements import cough_centers
from tussis.study.datasets.labelled import Labelled
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import COUGH
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span, touched

# A label with fewer marks is learnt as "no cough", and not as a class of its own.
_FEWEST_OF_A_LABEL = 3
_CLEAR_OF_A_MOVEMENT = 0.6
NOTHING = -1
_TEMPTING, _MOST_HARD, _BATCH = 0.1, 1500, 256


@dataclass(frozen=True, eq=False)
class Moments:
    """In one recording. A class is 0 for a cough, NOTHING, or 1 plus the index of another label."""

    labelled: Labelled
    times: Times
    classes: NDArray[np.int_]
    # Whether a rater pointed at it, rather than only reviewing the time around it.
    pointed: NDArray[np.bool_]

    def only(self, kept: NDArray[np.bool_]) -> "Moments":
        return Moments(self.labelled, self.times[kept], self.classes[kept], self.pointed[kept])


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


def classified(
    recordings: Sequence[Labelled],
    finder: Finder,
    labels: Sequence[str],
    *,
    on_motion: bool,
    progress: Progress = unwatched,
) -> list[Moments]:
    """Return for each recording the candidates whose class is known."""
    return [
        _classify(each, finder, labels, on_motion, part_of(progress, index, len(recordings)))
        for index, each in enumerate(recordings)
    ]


def sampled(found: Sequence[Moments], most_plain: int, rng: np.random.Generator) -> list[Moments]:
    """Keep all that raters pointed at, and about `most_plain` of the other candidates."""
    share = most_plain / max(sum(int((~each.pointed).sum()) for each in found), 1)
    chosen = (each.only(each.pointed | (rng.random(len(each.times)) < share)) for each in found)
    return [each for each in chosen if len(each.times)]


def with_hardest(
    found: Sequence[Moments],
    searched: Sequence[Moments],
    scores: Callable[[Signals, Times], Samples],
    progress: Progress,
) -> list[Moments]:
    """Add to `found` the plain candidates among `searched` that score highest as coughs."""
    plain, scored = [each.only(~each.pointed) for each in searched], []
    for index, each in enumerate(plain):
        batches = [each.times[slice(*piece)] for piece in pieces(len(each.times), _BATCH)]
        step = part_of(progress, index, len(plain))
        own = in_turn(partial(scores, each.labelled.signals), batches, step)
        scored.append(np.nan_to_num(np.concatenate([np.zeros(0), *(s[:, 0] for s in own)])))
    least = max(_TEMPTING, np.sort(np.concatenate(scored))[-_MOST_HARD:].min(initial=1))
    hard = (each.only(own >= least) for each, own in zip(plain, scored, strict=True))
    return [*found, *(each for each in hard if len(each.times))]


def check_contrast(found: Sequence[Moments]) -> None:
    """Reviewed silence has no candidates, and a network would learn that all is a cough."""
    if not any(each.classes.any() for each in found):
        raise TussisError(
            "Too little happens in the reviewed time that is not a cough. Review a stretch with "
            "speech or other activity in it, or reject more proposals."
        )
