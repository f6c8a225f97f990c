"""Working out which marks an adjudicator's verdicts cover."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from tussis.study import twins
from tussis.study.records import Judged, Mark, Record, Verdict
from tussis.study.scoring import TOLERANCE

# Gives the number of the history entry in which a mark or a verdict came into the study.
Made = Callable[[Record], int]

_NEARBY = 5.0


class Ruling(NamedTuple):
    """What the verdicts say of one mark. `is_cough` is None where they contradict each other."""

    is_cough: bool | None
    rater: str


def judged(mark: Mark) -> Judged:
    return Judged(mark.id, mark.center, mark.label)


def rulings(verdicts: Iterable[Verdict], marks: Mapping[str, Mark]) -> dict[str, Ruling]:
    """Return the ruling on each mark that is still what was judged, by the mark's id.

    A verdict lapses for a mark that is relabelled or moved to another sound, as a merge can do.
    """
    found: dict[str, Ruling] = {}
    for verdict in verdicts:
        for key, center, label in verdict.judged:
            mark = marks.get(key)
            if mark and mark.label == label and mark.span.widened(twins.CLOSE).holds(center):
                earlier = found.get(key, Ruling(verdict.is_cough, verdict.rater))
                agreed = verdict.is_cough if earlier.is_cough == verdict.is_cough else None
                found[key] = Ruling(agreed, min(earlier.rater, verdict.rater))
    return found


def spelt_out(
    verdicts: Sequence[Verdict], marks: Mapping[str, Mark], ruled: Container[str], made: Made
) -> list[Verdict]:
    """Return these verdicts of study format 1, each with `judged` filled in.

    Such a verdict has the id of one mark. Where it overruled that mark, it also overruled the
    twins that were then shown as one with it, but for those `ruled` on by a verdict of their own.
    """
    overruled = [marks[verdict.id] for verdict in verdicts if not verdict.is_cough]
    near: dict[str, list[Mark]] = defaultdict(list)
    for mark, other in twins.neighbours(overruled, marks.values(), _NEARBY):
        if other.label == mark.label and other.id != mark.id:
            near[mark.id].append(other)

    def covered(verdict: Verdict) -> list[Mark]:
        mark = marks[verdict.id]
        if not any(_was_shown_as_one(mark, other) for other in near[mark.id]):
            return [mark]
        present = [other for other in near[mark.id] if _is_older(other, verdict, mark, made)]
        (group,) = (each for each in twins.group([mark, *present]) if mark in each)
        return [mark, *(m for m in group if m.id not in ruled and _was_shown_as_one(mark, m))]

    return [replace(v, judged=tuple(map(judged, covered(v)))) for v in verdicts]


def _is_older(other: Mark, verdict: Verdict, mark: Mark, made: Made) -> bool:
    # Of what one merge brought, a mark that was made in sight of the judged one came later.
    if made(other) == made(verdict):
        return twins.independent(mark, other)
    return made(other) < made(verdict)


def _was_shown_as_one(one: Mark, other: Mark) -> bool:
    """Apply the rule by which marks were paired when verdicts of format 1 were given."""
    first, second = sorted((one, other), key=lambda mark: mark.rater)
    reach = TOLERANCE if twins.independent(one, other) else 0.0
    return one.rater != other.rater and first.span.widened(reach).holds(second.center)
