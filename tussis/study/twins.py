"""Deciding which marks of different raters are of the same sound. Such marks are twins.

Everything here goes by what the marks say, and never by who made them or in what order. So the
answer is the same whatever the raters are called.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations
from typing import TypeVar

from tussis.study.records import Event, Mark, Stretch
from tussis.study.scoring import TOLERANCE

A = TypeVar("A", bound=Event)
B = TypeVar("B", bound=Event)
Pair = tuple[Mark, Mark]

# Two coughs of a bout are further apart than this, so marks this near are surely of one sound.
CLOSE = 0.1
# A second mark this near to one of the same rater's is a slip of the finger.
SAME_EVENT = 0.08


def independent(one: Stretch, other: Stretch) -> bool:
    """Say whether two raters made these without either seeing the other's work there."""
    return one.rater != other.rater and one.rater not in other.saw and other.rater not in one.saw


def meet(one: Event, other: Event, tolerance: float) -> bool:
    """Say whether the center of either lies within `tolerance` seconds of the other's extent."""
    return (
        one.start - tolerance <= other.center <= one.end + tolerance
        or other.start - tolerance <= one.center <= other.end + tolerance
    )


def overlap(one: Event, other: Event) -> bool:
    """Say whether the center of either lies in the other's extent.

    An extent does not hold its end, since a point there is the onset of the next cough.
    """
    return (
        one.center == other.center
        or one.start <= other.center < one.end
        or other.start <= one.center < other.end
    )


def _may_be_twins(one: Mark, other: Mark) -> bool:
    # A rater who put a mark beside one that they could see meant another sound.
    return meet(one, other, TOLERANCE) if independent(one, other) else overlap(one, other)


def are_doubles(one: Mark, other: Mark) -> bool:
    """Say whether two marks that bear the same rater's name are of one sound."""
    return overlap(one, other) or _distance(one, other) < SAME_EVENT


def neighbours(ones: Iterable[A], others: Iterable[B], reach: float) -> Iterator[tuple[A, B]]:
    """Yield every pair of one event from each side whose extents are at most `reach` s apart."""
    waiting, open_ = sorted(others, key=lambda other: -other.start), list[B]()
    # A hair more, so that rounding here never decides what the caller's own test should.
    reach += 1e-6
    for one in sorted(ones, key=lambda one: one.start):
        while waiting and waiting[-1].start <= one.end + reach:
            open_.append(waiting.pop())
        open_ = [other for other in open_ if other.end + reach >= one.start]
        yield from ((one, other) for other in open_ if other.start <= one.end + reach)


def _content(mark: Mark) -> tuple[object, ...]:
    return mark.center, mark.start, mark.end, sorted(mark.tags), mark.who, len(mark.saw), mark.id


def _distance(one: Mark, other: Mark) -> float:
    """A point may mark the onset of a cough or its center, so the nearer of the two counts."""
    return min(abs(one.start - other.start), abs(one.center - other.center))


def _nearest_first(pair: Pair) -> tuple[object, ...]:
    one, other = pair
    spread = abs(one.center - other.center) + abs(one.start - other.start)
    return _distance(one, other), spread, *sorted(map(_content, pair))


def _lengthen(start: Mark, links: dict[str, list[Mark]], partners: dict[str, Mark]) -> None:
    """Find a partner for `start`, if moving other marks to other partners frees one."""
    reached_from, queue = dict[str, Mark](), [start]
    for mark in queue:
        for other in (each for each in links[mark.id] if each.id not in reached_from):
            reached_from[other.id] = mark
            if other.id in partners:
                queue.append(partners[other.id])
                continue
            freed: Mark | None = other
            while freed:
                taker = reached_from[freed.id]
                partners[freed.id], given_up = taker, partners.get(taker.id)
                partners[taker.id], freed = freed, given_up
            return


def pair(
    ones: Sequence[Mark],
    others: Sequence[Mark],
    fits: Callable[[Mark, Mark], bool] = _may_be_twins,
    *,
    reach: float = TOLERANCE,
    keep_close: bool = True,
) -> list[Pair]:
    """Pair as many of `ones` with `others` as `fits` allows, each at most once, nearest first.

    `fits` is asked only of marks at most `reach` seconds apart. With `keep_close`, a close pair is
    never parted to make one pair more, so that in a bout the right mark is left over.
    """
    fitting = sorted((p for p in neighbours(ones, others, reach) if fits(*p)), key=_nearest_first)
    partners, kept = dict[str, Mark](), set[str]()
    for one, other in fitting:
        if one.id not in partners and other.id not in partners:
            partners[one.id], partners[other.id] = other, one
            if keep_close and _distance(one, other) <= CLOSE:
                kept |= {one.id, other.id}
    links: dict[str, list[Mark]] = defaultdict(list)
    for one, other in fitting:
        if one.id not in kept and other.id not in kept:
            links[one.id].append(other)
            links[other.id].append(one)
    for mark in sorted((m for m in (*ones, *others) if m.id in links), key=_content):
        if mark.id not in partners:
            _lengthen(mark, links, partners)
    return [(one, partners[one.id]) for one in ones if one.id in partners]


def _precedence(mark: Mark) -> tuple[object, ...]:
    """Order twins so that the one which says most comes first, to stand for them all."""
    said = bool(mark.cougher) and not mark.suggested
    whose = (not mark.is_strangers, not said, mark.is_patients, not mark.cougher)
    place = (mark.is_point, not mark.model, mark.center, mark.start, mark.end)
    words = (-len(mark.tags), sorted(mark.tags), mark.cougher, not mark.note, mark.note)
    source = (mark.motion_center is None, mark.model or "", mark.rater)
    return *whose, mark.is_unsure, *place, *words, *source


def group(marks: Sequence[Mark]) -> list[list[Mark]]:
    """Sort the marks into groups of twins: one label, and at most one mark of each rater.

    The first mark of a group is the one that stands for it.
    """
    batches: dict[str, dict[str, list[Mark]]] = defaultdict(lambda: defaultdict(list))
    for mark in marks:
        batches[mark.label][mark.rater].append(mark)
    pairs = [
        each
        for by_rater in batches.values()
        for ones, others in combinations(by_rater.values(), 2)
        for each in pair(ones, others)
    ]
    groups = {mark.id: [mark] for mark in marks}
    for one, other in sorted(pairs, key=_nearest_first):
        left, right = groups[one.id], groups[other.id]
        if all(
            a.rater != b.rater and (independent(a, b) or overlap(a, b)) for a in left for b in right
        ):
            left += right
            groups |= {mark.id: left for mark in right}
    distinct = (twins for key, twins in groups.items() if twins[0].id == key)
    return [sorted(twins, key=_precedence) if twins[1:] else twins for twins in distinct]
