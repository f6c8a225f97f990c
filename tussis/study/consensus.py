"""One set of marks from the work of several raters.

Raters who share out the time, or correct each other, simply add up. Where two have judged the
same place independently, a cough that both marked counts once, and one that only one of them
marked is disputed until it has a verdict.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, cast

import numpy as np

from tussis.study.arrays import Flags
from tussis.study.events import Events
from tussis.study.records import Event, Mark, Rejection, Reviewed, Stretch, Verdict
from tussis.study.scoring import TOLERANCE, match
from tussis.study.spans import Span, touched

# A longer mark, such as a minute of speech, says nothing of the single coughs inside it.
LONGEST_EVENT = 2.5
REACH = 2 * TOLERANCE


def independent(one: Stretch, other: Stretch) -> bool:
    return one.rater != other.rater and one.rater not in other.saw and other.rater not in one.saw


@dataclass(frozen=True)
class Consensus:
    """`compared` has the ids of the marks that were judged twice, and `disputed` of those among
    them that wait for a verdict. `rejections` include the coughs that were overruled.
    """

    marks: Events[Mark]
    rejections: Events[Rejection]
    compared: frozenset[str] = field(default_factory=frozenset)
    disputed: frozenset[str] = field(default_factory=frozenset)
    # By the id of a mark, those of other raters that it stands for.
    twins: Mapping[str, Sequence[Mark]] = field(default_factory=dict)


def _pairs(marks: Sequence[Mark], events: Sequence[list[Mark]]) -> dict[int, int]:
    """Those that overlap are paired first, so that in a bout the right one is left over.

    A rater who put a mark beside one that they could see meant another event.
    """
    paired: dict[int, int] = {}
    for tolerance in (0.0, TOLERANCE):
        mine = [index for index in range(len(marks)) if index not in paired]
        theirs = sorted(set(range(len(events))) - set(paired.values()))
        if tolerance:
            theirs = [i for i in theirs if all(independent(marks[0], each) for each in events[i])]
        extents = [events[index][0].span for index in theirs]
        found = match([marks[index].center for index in mine], extents, tolerance)
        paired |= {mine[one]: theirs[other] for one, other in found}
    return paired


def _precedence(mark: Mark) -> tuple[bool, ...]:
    """The first stands for all: a rater's word on whose it is, then the app's, then a sure one."""
    said = bool(mark.cougher) and not mark.suggested
    return not mark.is_strangers, not said, mark.is_patients, not mark.cougher, mark.is_unsure


def _same_events(marks: Iterable[Mark]) -> list[list[Mark]]:
    """Groups of marks that different raters made for one event."""
    batches, events = defaultdict(list), list[list[Mark]]()
    for mark in marks:
        batches[mark.label, mark.rater, mark.saw].append(mark)
    for (label, rater, _), batch in sorted(batches.items()):
        free = [e for e in events if e[0].label == label and all(m.rater != rater for m in e)]
        paired = _pairs(batch, free)
        for index, mark in enumerate(batch):
            if index in paired:
                free[paired[index]].append(mark)
            else:
                events.append([mark])
    return [sorted(e, key=_precedence) for e in events]


def _denied(coughs: Sequence[list[Mark]], denials: Iterable[Stretch]) -> set[str]:
    """Ids of the coughs at which some independent rater, who did not mark them, says otherwise."""
    centers, batches, denied = np.array([c[0].center for c in coughs]), defaultdict(list), set()
    for denial in denials:
        batches[denial.rater, denial.saw].append(denial)
    for batch in batches.values():
        for index in np.flatnonzero(touched(centers, centers, (d.span for d in batch))).tolist():
            if all(independent(mark, batch[0]) for mark in coughs[index]):
                denied.add(coughs[index][0].id)
    return denied


def _overruled(mark: Mark, rater: str) -> Rejection:
    place = {each.name: getattr(mark, each.name) for each in fields(Event)}
    return replace(Rejection(**place), rater=rater)


def _holding(events: Sequence[Event], coughs: Sequence[Mark]) -> set[str]:
    """Ids of the events of other raters that lie on one of these coughs."""
    found = set()
    for rater in {event.rater for event in events}:
        own = [event for event in events if event.rater == rater]
        starts, ends = np.array([event.span for event in own]).T
        places = (Span(mark.center, mark.center) for mark in coughs if mark.rater != rater)
        found |= {own[i].id for i in np.flatnonzero(touched(starts, ends, places)).tolist()}
    return found


def _contested(events: Events[Event], reviewed: Sequence[Reviewed]) -> Flags:
    """Which events are in a run of neighbours that more than one rater has had a word on."""
    raters = np.array([event.rater for event in events], object)
    contested, order = np.zeros(len(events), bool), np.argsort(events.starts, kind="stable")
    if len({*raters.tolist(), *(record.rater for record in reviewed)}) < 2 or not len(events):
        return contested
    apart = events.starts[order][1:] > np.maximum.accumulate(events.ends[order])[:-1] + REACH
    runs = np.empty(len(events), int)
    runs[order] = np.concatenate([[0], apart.cumsum()])
    for rater in {*raters.tolist(), *(record.rater for record in reviewed)}:
        own = raters == rater
        spoken_for = touched(
            events.centers, events.centers, (r.span for r in reviewed if r.rater == rater)
        )
        contested |= ~own & (spoken_for | np.isin(runs, runs[own]))
    return np.isin(runs, runs[contested])


def consensus(
    events: Events[Event], reviewed: Sequence[Reviewed], verdicts: Mapping[str, Verdict]
) -> Consensus:
    """Of marks and rejections. Those that lie over REACH apart have no bearing on each other."""
    open_to_doubt = _contested(events, reviewed)
    open_to_doubt[events.places_of(frozenset(verdicts))] = True
    marks, rejections = (
        cast("Events[Any]", events.chosen(kind & ~open_to_doubt))
        for kind in (events.are_marks, ~events.are_marks)
    )
    if not open_to_doubt.any():
        return Consensus(marks, rejections)
    rest = events.chosen(open_to_doubt)
    found = _weighed(
        [each for each in rest if isinstance(each, Mark)],
        [each for each in rest if isinstance(each, Rejection)],
        reviewed,
        verdicts,
    )
    return replace(
        found, marks=marks.joined(found.marks), rejections=rejections.joined(found.rejections)
    )


def _weighed(
    marks: Sequence[Mark],
    rejections: Sequence[Rejection],
    reviewed: Sequence[Reviewed],
    ruled: Mapping[str, Verdict],
) -> Consensus:
    events = _same_events(marks)
    others = [m for m in marks if not m.is_cough and m.span.seconds <= LONGEST_EVENT]
    denials: list[Event] = [*rejections, *others]
    denied = _denied([event for event in events if event[0].is_cough], [*denials, *reviewed])

    kept, overruled, compared, disputed = [], [], set(), set()
    for event in events:
        mark, verdict = event[0], next((ruled[m.id] for m in event if m.id in ruled), None)
        if verdict and not verdict.is_cough:
            overruled.append(_overruled(mark, verdict.rater))
            continue
        kept.append(mark)
        if len(event) > 1 or mark.id in denied:
            compared.add(mark.id)
        if mark.id in denied and not verdict:
            disputed.add(mark.id)
    compared |= _holding(others, [event[0] for event in events if event[0].id in denied])
    upheld = [m for m in kept if m.is_cough and m.id in denied and m.id not in disputed]
    beaten = _holding(denials, upheld)
    beaten |= _holding(rejections, [m for m in kept if m.is_cough and m.id not in disputed])
    shown = {mark.id for mark in kept} - beaten
    return Consensus(
        Events(mark for mark in kept if mark.id in shown),
        Events(each for each in (*rejections, *overruled) if each.id not in beaten),
        frozenset(compared & shown),
        frozenset(disputed),
        {first.id: rest for first, *rest in events if rest and first.id in shown},
    )
