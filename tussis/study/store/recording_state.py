"""All that raters have said of one recording, in memory."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import inf
from typing import TypeVar, cast

from tussis.study.consensus import REACH, Consensus, consensus
from tussis.study.events import Events
from tussis.study.records import (
    Event,
    Mark,
    Record,
    Rejection,
    Reviewed,
    Statement,
    Stretch,
    Verdict,
)
from tussis.study.spans import Span, overlaps, union
from tussis.study.store.rows import Change
from tussis.study.verdicts import Made, Ruling, rulings, spelt_out

S = TypeVar("S", bound=Statement)

# After a larger edit it is quicker to start afresh.
_MOST_SPLICED = 50
_OUTDATED_BY: dict[type[Record], tuple[str, ...]] = {
    Reviewed: ("reviewed", "_by_rater"),
    Verdict: ("verdicts", "rulings"),
    Mark: ("verdicts", "rulings"),
}


class RecordingState:
    """One recording's records, read when they are first needed, and their agreed set.

    With `only`, the agreed set is that rater's work alone, as they see it while they are blind.
    """

    def __init__(self, load: Callable[[str], list[Record]], made: Made, only: str | None) -> None:
        self._load, self._made, self.only = load, made, only
        self._shelves: dict[str, dict[str, Record]] = {}
        self._old: dict[Verdict, Verdict] = {}
        self._worked_out: tuple[Events[Event], Consensus] | None = None

    def shelf(self, kind: type[S]) -> dict[str, S]:
        """Return every rater's records of this kind, by id."""
        if kind.table not in self._shelves:
            self._shelves[kind.table] = {record.id: record for record in self._load(kind.table)}
        return cast("dict[str, S]", self._shelves[kind.table])

    def _sees(self, record: Statement) -> bool:
        return self.only in (None, record.rater)

    def seen(self, kind: type[S]) -> list[S]:
        every = self.shelf(kind).values()
        return list(every) if self.only is None else list(filter(self._sees, every))

    @cached_property
    def reviewed(self) -> list[Span]:
        return union(record.span for record in self.seen(Reviewed))

    @cached_property
    def _by_rater(self) -> dict[str, list[Span]]:
        records = self.seen(Reviewed)
        raters = {record.rater for record in records}
        return {rater: union(r.span for r in records if r.rater == rater) for rater in raters}

    def _reviewed_in(self, span: Span) -> list[Reviewed]:
        return [r for r in self.seen(Reviewed) if r.end >= span.start and r.start <= span.end]

    @cached_property
    def verdicts(self) -> list[Verdict]:
        """Every verdict, each with the marks that it covers spelt out."""
        stored, marks = self.shelf(Verdict).values(), self.shelf(Mark)
        # Spelling one out is slow, and no later mark changes what it covered.
        if new := [v for v in stored if not v.judged and v.id in marks and v not in self._old]:
            ruled = {verdict.id for verdict in stored}
            self._old |= zip(new, spelt_out(new, marks, ruled, self._made), strict=True)
        return [
            verdict if verdict.judged else self._old.get(verdict, verdict) for verdict in stored
        ]

    @cached_property
    def rulings(self) -> dict[str, Ruling]:
        return rulings(self.verdicts, self.shelf(Mark))

    def _agreed(self, events: Events[Event], span: Span) -> Consensus:
        return consensus(events, self._reviewed_in(span), {} if self.only else self.rulings)

    def _work_out(self) -> tuple[Events[Event], Consensus]:
        if not self._worked_out:
            events = Events([*self.seen(Mark), *self.seen(Rejection)])
            self._worked_out = (events, self._agreed(events, Span(-inf, inf)))
        return self._worked_out

    @property
    def consensus(self) -> Consensus:
        return self._work_out()[1]

    def raters_in(self, span: Span) -> set[str]:
        near = {event.rater for event in self._work_out()[0].touching(span)}
        return near | {rater for rater, spans in self._by_rater.items() if overlaps(spans, span)}

    def follow(self, changes: Sequence[Change]) -> None:
        """Take in changes to this recording's records, which the database has already."""
        places, ruled = [], self.rulings if self._worked_out else {}
        for before, after in changes:
            record = after or before
            assert isinstance(record, Statement)
            shelf = self.shelf(type(record))
            shelf.pop(record.id, None)
            if isinstance(after, Statement):
                shelf[record.id] = after
            places += [each.span for each in (before, after) if isinstance(each, Stretch)]
            for name in _OUTDATED_BY.get(type(record), ()):
                vars(self).pop(name, None)
        if len(changes) > _MOST_SPLICED or not self._worked_out:
            self._worked_out = None
            return
        events, agreed = self._worked_out
        marks, reruled = self.shelf(Mark), ruled.items() ^ self.rulings.items()
        places += [marks[key].span for key, _ in reruled if key in marks]
        gone = {change.record.id for change in changes if isinstance(change.record, Event)}
        new = [c.after for c in changes if isinstance(c.after, Event) and self._sees(c.after)]
        for place in union(places):
            stay = (e for e in events.touching(place) if e.id not in gone)
            events = events.spliced(place, (e for e in (*stay, *new) if place.holds(e.center)))
        for place in union(_neighbourhood(events, place) for place in union(places)):
            agreed = _spliced(agreed, place, self._agreed(Events(events.touching(place)), place))
        self._worked_out = (events, agreed)


def _neighbourhood(events: Events[Event], span: Span) -> Span:
    """Widen `span` until no event outside it has a bearing on one inside."""
    while True:
        near = [span, *(event.span for event in events.touching(span.widened(REACH)))]
        wider = Span(min(each.start for each in near), max(each.end for each in near))
        if wider == span:
            return span
        span = wider


def _spliced(whole: Consensus, span: Span, part: Consensus) -> Consensus:
    old = {mark.id for mark in whole.marks.touching(span) if span.holds(mark.center)}
    return Consensus(
        whole.marks.spliced(span, part.marks),
        whole.rejections.spliced(span, part.rejections),
        whole.compared - old | part.compared,
        whole.disputed - old | part.disputed,
        {key: twins for key, twins in whole.twins.items() if key not in old} | dict(part.twins),
    )
