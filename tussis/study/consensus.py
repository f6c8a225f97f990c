"""Working out one set of marks from the work of several raters.

Raters who share out the time, or correct each other, simply add up. Where two have judged the
same place independently, a cough that both marked counts once, and a cough that only one of them
marked is disputed until it has a verdict.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, cast

import numpy as np

from tussis.study import twins
from tussis.study.arrays import Flags
from tussis.study.events import Events
from tussis.study.records import Event, Mark, Rejection, Reviewed
from tussis.study.scoring import TOLERANCE
from tussis.study.spans import touched
from tussis.study.verdicts import Ruling

# A longer mark, such as a minute of speech, says nothing of the single coughs inside it.
LONGEST_EVENT = 2.5
# Events whose extents are further apart than this have no bearing on each other.
REACH = 2 * TOLERANCE

# The marks that different raters made of one sound. The first stands for them all.
Twins = list[Mark]


@dataclass(frozen=True)
class Consensus:
    """The agreed set: each marked sound once, and what was said to be no cough.

    `compared` has the ids of the marks that more than one rater has judged, and `disputed` the
    ids of those that wait for a verdict. `rejections` include the marks that were overruled.
    `twins` gives, by the id of a mark, the other raters' marks that it stands for.
    """

    marks: Events[Mark]
    rejections: Events[Rejection]
    compared: frozenset[str] = field(default_factory=frozenset)
    disputed: frozenset[str] = field(default_factory=frozenset)
    twins: Mapping[str, Sequence[Mark]] = field(default_factory=dict)


def consensus(
    events: Events[Event], reviewed: Sequence[Reviewed], rulings: Mapping[str, Ruling]
) -> Consensus:
    """Work out the agreed set from all raters' marks and rejections, and the verdicts on them."""
    weighed = _contested(events, reviewed, rulings)
    marks, rejections = (
        cast("Events[Any]", events.chosen(kind & ~weighed))
        for kind in (events.are_marks, ~events.are_marks)
    )
    if not weighed.any():
        return Consensus(marks, rejections)
    rest = events.chosen(weighed)
    found = _weigh(
        [each for each in rest if isinstance(each, Mark)],
        [each for each in rest if isinstance(each, Rejection)],
        reviewed,
        rulings,
    )
    return replace(
        found, marks=marks.joined(found.marks), rejections=rejections.joined(found.rejections)
    )


def _contested(
    events: Events[Event], reviewed: Sequence[Reviewed], rulings: Mapping[str, Ruling]
) -> Flags:
    """Flag the runs of neighbouring events that have a verdict, or the word of several raters.

    Most of a day is one rater's alone, and that part needs no loop over its records.
    """
    raters = np.array([event.rater for event in events], object)
    everyone = {*raters.tolist(), *(record.rater for record in reviewed)}
    contested = np.zeros(len(events), bool)
    if not len(events) or (len(everyone) < 2 and not rulings):
        return contested
    contested[events.places_of(frozenset(rulings))] = True
    order = np.argsort(events.starts, kind="stable")
    apart = events.starts[order][1:] > np.maximum.accumulate(events.ends[order])[:-1] + REACH
    runs = np.empty(len(events), int)
    runs[order] = np.concatenate([[0], apart.cumsum()])
    for rater in everyone:
        own, vouched = raters == rater, (r.span for r in reviewed if r.rater == rater)
        spoken_for = touched(events.centers, events.centers, vouched)
        contested |= ~own & (spoken_for | np.isin(runs, runs[own]))
    return np.isin(runs, runs[contested])


def _weigh(
    marks: Sequence[Mark],
    rejections: Sequence[Rejection],
    reviewed: Sequence[Reviewed],
    rulings: Mapping[str, Ruling],
) -> Consensus:
    said = {key: ruling.is_cough for key, ruling in rulings.items()}
    overruled = [mark for mark in marks if said.get(mark.id) is False]
    groups = twins.group([mark for mark in marks if said.get(mark.id) is not False])
    coughs = [group for group in groups if group[0].is_cough]
    others = [m for m in marks if not m.is_cough and m.span.seconds <= LONGEST_EVENT]
    # Someone who did not see an overruled cough may mark it again, and that needs a new verdict.
    denials = _denials(coughs, [*rejections, *others, *(m for m in overruled if m.is_cough)])
    denied = denials.keys() | _passed_over(coughs, reviewed)

    compared, disputed, outvoted = set(denied), set[str](), set[str]()
    for group in coughs:
        key, words = group[0].id, {said[mark.id] for mark in group if mark.id in said}
        compared |= denials.get(key, set())
        if None in words or (key in denied and not words):
            disputed.add(key)
        elif words:
            outvoted |= denials.get(key, set())
    shown = [group for group in groups if outvoted.isdisjoint(mark.id for mark in group)]
    sure = [group for group in coughs if group[0].id not in disputed]
    struck = twins.group(overruled)
    compared = compared.union(*_denials([g for g in struck if g[0].is_cough], others).values())
    return Consensus(
        Events(group[0] for group in shown),
        Events(_standing(rejections, [_as_rejection(g[0], rulings) for g in struck], sure)),
        frozenset(
            first.id
            for first, *rest in shown
            if rest or first.id in compared or first.id in rulings
        ),
        frozenset(disputed),
        {first.id: rest for first, *rest in shown if rest},
    )


def _denials(coughs: Sequence[Twins], events: Iterable[Event]) -> dict[str, set[str]]:
    """Find the `events` that independent raters put on each cough, instead of marking it too.

    The result has the ids of those events, by the id of the cough.
    """
    group_of = {mark.id: group for group in coughs for mark in group}
    marks, found = (mark for group in coughs for mark in group), defaultdict(set)
    for mark, event in twins.neighbours(marks, events, twins.CLOSE):
        # A point at an onset often lies just before the sound.
        slack = twins.CLOSE if mark.is_point or event.is_point else 0.0
        group = group_of[mark.id]
        if twins.meet(mark, event, slack) and all(twins.independent(m, event) for m in group):
            found[group[0].id].add(event.id)
    return found


def _passed_over(coughs: Sequence[Twins], reviewed: Iterable[Reviewed]) -> set[str]:
    """Return the ids of the coughs that an independent rater reviewed, and did not mark."""
    owners = [group for group in coughs for _ in group]
    centers = np.array([mark.center for group in coughs for mark in group])
    batches, found = defaultdict(list), set()
    for record in reviewed:
        batches[record.rater, record.saw].append(record)
    for batch in batches.values():
        for index in np.flatnonzero(touched(centers, centers, (r.span for r in batch))).tolist():
            if all(twins.independent(mark, batch[0]) for mark in owners[index]):
                found.add(owners[index][0].id)
    return found


def _as_rejection(mark: Mark, rulings: Mapping[str, Ruling]) -> Rejection:
    place = {each.name: getattr(mark, each.name) for each in fields(Event)}
    return replace(Rejection(**place), rater=rulings[mark.id].rater)


def _standing(
    rejections: Sequence[Rejection], struck: Sequence[Rejection], coughs: Sequence[Twins]
) -> list[Rejection]:
    """Leave out what lies on an agreed cough, so that no detector learns that it is none.

    That is a rejection under another rater's cough, or a `struck` mark that was marked anew.
    """
    raters = {group[0].id: {mark.rater for mark in group} for group in coughs}
    every, struck_ids = [*rejections, *struck], {each.id for each in struck}
    beaten = {
        each.id
        for cough, each in twins.neighbours((group[0] for group in coughs), every, 0.0)
        if twins.meet(cough, each, 0.0)
        and (each.id in struck_ids or raters[cough.id] != {each.rater})
    }
    return [each for each in every if each.id not in beaten]
