"""Counting what there is to learn from, and setting some of it aside."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tussis.study.datasets.labelled import Labelled
from tussis.study.spans import Span, subtract, total

FEWEST_COUGHS = 5
# With fewer, the 95% interval of a sensitivity near 90% is over 20 points wide.
ENOUGH_COUGHS = 30
_HELD_SHARE, _FEWEST_HELD = 0.25, 3


@dataclass(frozen=True)
class Census:
    coughs: int
    other_marks: Counter[str]
    rejections: int
    cough_free_seconds: float
    subjects: int

    @property
    def has_negatives(self) -> bool:
        return self.cough_free_seconds > 0


def census(recordings: Sequence[Labelled]) -> Census:
    marks = [mark for each in recordings for mark in each.marks if not mark.is_unsure]
    return Census(
        sum(mark.is_cough for mark in marks),
        Counter(mark.label for mark in marks if not mark.is_cough),
        sum(len(each.rejections) for each in recordings),
        sum(total([*each.cough_free(0.2), *each.silent]) for each in recordings),
        len({each.recording.subject for each in recordings}),
    )


@dataclass(frozen=True)
class Split:
    kept: list[Labelled]
    held: list[Labelled]
    by_subject: bool

    @property
    def description(self) -> str:
        return "held-out subjects" if self.by_subject else "held-out time"

    @property
    def is_useful(self) -> bool:
        kept, held = census(self.kept), census(self.held)
        enough = kept.coughs >= FEWEST_COUGHS and held.coughs >= _FEWEST_HELD
        return enough and kept.has_negatives and held.has_negatives


def _by_subject(recordings: Sequence[Labelled], subjects: set[str]) -> Split:
    kept = [each for each in recordings if each.recording.subject not in subjects]
    return Split(kept, [each for each in recordings if each.recording.subject in subjects], True)


def _shuffled_subjects(recordings: Sequence[Labelled], seed: int) -> list[str]:
    subjects = sorted({each.recording.subject for each in recordings})
    return [
        subjects[index] for index in np.random.default_rng(seed).permutation(len(subjects)).tolist()
    ]


def _part(labelled: Labelled, span: Span) -> Labelled:
    """Return the recording with only the work that lies in `span`."""
    outside = [Span(-np.inf, span.start), Span(span.end, np.inf)]
    return replace(
        labelled,
        marks=[mark for mark in labelled.marks if span.start <= mark.center < span.end],
        rejections=[r for r in labelled.rejections if span.start <= r.center < span.end],
        reviewed=subtract(labelled.reviewed, outside),
        silent=subtract(labelled.silent, outside),
    )


def _by_time(recordings: Sequence[Labelled]) -> Split:
    """Hold out the last quarter of the coughs, cutting in the longest pause near there."""
    order = list(dict.fromkeys(each.recording.id for each in recordings))
    # All recordings on one line, far apart, so that their times can be compared.
    starts = [1e8 * order.index(each.recording.id) + each.since for each in recordings]
    coughs = np.sort(
        [
            start + m.center
            for each, start in zip(recordings, starts, strict=True)
            for m in each.marks
            if m.is_cough
        ]
    )
    if len(coughs) < FEWEST_COUGHS + _FEWEST_HELD:
        return Split(list(recordings), [], False)
    last = len(coughs) - max(round(_HELD_SHARE * len(coughs)), _FEWEST_HELD)
    first = max(last - 3, FEWEST_COUGHS)
    after = first + int(np.diff(coughs[first - 1 : last + 1]).argmax())
    cut = float(coughs[after - 1] + coughs[after]) / 2
    kept, held = (
        [
            _part(each, Span(low - start, high - start))
            for each, start in zip(recordings, starts, strict=True)
        ]
        for low, high in ((-np.inf, cut), (cut, np.inf))
    )
    kept, held = ([each for each in side if each.vouched() or each.silent] for side in (kept, held))
    return Split(kept, held, False)


def hold_out(recordings: Sequence[Labelled], seed: int) -> Split | None:
    """Hold out about a quarter of the subjects, or else of the time.

    None if there is too little.
    """
    subjects = _shuffled_subjects(recordings, seed)
    count = max(round(_HELD_SHARE * len(subjects)), 1)
    for first in range(min(len(subjects), 8) if len(subjects) > 1 else 0):
        if (split := _by_subject(recordings, set(subjects[first : first + count]))).is_useful:
            return split
    split = _by_time(recordings)
    return split if split.is_useful else None


def folds(recordings: Sequence[Labelled], count: int | None, seed: int) -> list[Split]:
    """Split by subject into `count` folds, or into one for each subject.

    Only subjects with reviewed time are held out.
    """
    judged = _shuffled_subjects([each for each in recordings if each.reviewed], seed)
    count = min(count or len(judged), len(judged))
    return [_by_subject(recordings, set(judged[first::count])) for first in range(count)]
