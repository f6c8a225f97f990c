"""A recording as a detector learns from it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tussis.study.records import NOT_SURE, Event, Mark, Recording
from tussis.study.signal.extent import propose_extent
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span, subtract, total, union

_MOST_WEIGHT = 4.0


@dataclass(frozen=True)
class Labelled:
    """A recording's signals with all that raters have said of them.

    Marks are in time order, and labels other than the cough go by their names. If this is a window
    cut from a recording, it begins `since` seconds into that. `silent` is aligned time in which
    the sound plainly holds no cough. Its examples count `weight` times.
    """

    recording: Recording
    signals: Signals
    marks: Sequence[Mark]
    rejections: Sequence[Event] = ()
    reviewed: Sequence[Span] = ()
    since: float = 0.0
    silent: Sequence[Span] = ()
    weight: float = 1.0

    def as_felt(self) -> "Labelled":
        """Prepare for learning from motion: others' coughs move nothing, so they become unsure."""
        marks = [replace(m, tags=(NOT_SURE,)) if m.is_strangers else m for m in self.marks]
        return replace(self, marks=marks)

    def as_heard(self) -> "Labelled":
        """Prepare for learning from sound: a cough that is marked by a point gets its extent."""

        def widened(mark: Mark) -> Mark:
            start, end = propose_extent(self.signals, mark.center)
            return replace(mark, start=start, end=end)

        marks = [widened(m) if m.is_cough and not m.span.seconds else m for m in self.marks]
        return replace(self, marks=marks)

    def cough_free(self, margin: float) -> list[Span]:
        """Return the time said to hold no cough, `margin` away from any that is or may be one."""
        others = [*self.rejections, *(mark for mark in self.marks if not mark.is_cough)]
        vouched = [*self.reviewed, *(event.span.widened(0.2) for event in others)]
        doubtful = (mark for mark in self.marks if mark.is_cough or mark.is_unsure)
        return subtract(vouched, (mark.span.widened(margin) for mark in doubtful))

    def vouched(self) -> list[Span]:
        """Return all the time that a rater has spoken for: reviewed, marked or rejected."""
        events = (*self.marks, *self.rejections)
        return union([*self.reviewed, *(event.span.widened(0.05) for event in events)])


def for_daily_life(recordings: Sequence[Labelled]) -> list[Labelled]:
    """Prepare for a model of motion: take silent time as reviewed, and weigh the subjects.

    People move in their own ways, and the model will be used on those whose work is not done. So
    their few coughs count more, up to about a third of what everyone else's do.
    """
    left, coughs = Counter[str](), Counter[str]()
    for each in recordings:
        left[each.recording.subject] += round(each.signals.seconds - 2 * total(each.vouched()))
        coughs[each.recording.subject] += sum(m.is_cough and not m.is_unsure for m in each.marks)
    in_hand = {subject for subject in coughs if left[subject] > 0}
    own = sum(coughs[subject] for subject in in_hand)
    weight = min(max((coughs.total() - own) / max(3 * own, 1), 1), _MOST_WEIGHT)
    return [
        replace(
            each,
            reviewed=union([*each.reviewed, *each.silent]),
            weight=weight
            if coughs[each.recording.subject] and each.recording.subject in in_hand
            else 1,
        )
        for each in recordings
    ]
