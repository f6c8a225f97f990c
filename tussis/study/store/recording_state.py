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

S = TypeVar("S", bound=Statement)

# After a larger edit it is quicker to start afresh.
_MOST_SPLICED = 50


class RecordingState:
    """With `only`, as one rater sees it who is blind to the others."""

    def __init__(self, load: Callable[[str], list[Record]], only: str | None) -> None:
        self._load, self.only = load, only
        self._shelves: dict[str, dict[str, Record]] = {}
        self._worked_out: tuple[Events[Event], Consensus] | None = None

    def shelf(self, kind: type[S]) -> dict[str, S]:
        """Every rater's, by id."""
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

    def _agreed(self, events: Events[Event], span: Span) -> Consensus:
        return consensus(
            events, self._reviewed_in(span), self.shelf(Verdict) if self.only is None else {}
        )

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
        """Of this recording, and already in the database."""
        places = []
        for before, after in changes:
            record = after or before
            assert isinstance(record, Statement)
            shelf = self.shelf(type(record))
            shelf.pop(record.id, None)
            if isinstance(after, Statement):
                shelf[record.id] = after
            judged = self.shelf(Mark).get(record.id) if isinstance(record, Verdict) else None
            places += [each.span for each in (before, after, judged) if isinstance(each, Stretch)]
            if isinstance(record, Reviewed):
                for name in ("reviewed", "_by_rater"):
                    vars(self).pop(name, None)
        if len(changes) > _MOST_SPLICED or not self._worked_out:
            self._worked_out = None
            return
        events, agreed = self._worked_out
        gone = {change.record.id for change in changes if isinstance(change.record, Event)}
        new = [c.after for c in changes if isinstance(c.after, Event) and self._sees(c.after)]
        for place in union(places):
            stay = (e for e in events.touching(place) if e.id not in gone)
            events = events.spliced(place, (e for e in (*stay, *new) if place.holds(e.center)))
        for place in union(_neighbourhood(events, place) for place in union(places)):
            agreed = _spliced(agreed, place, self._agreed(Events(events.touching(place)), place))
        self._worked_out = (events, agreed)


def _neighbourhood(events: Events[Event], span: Span) -> Span:
    """Widened until no event outside it has a bearing on one inside."""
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
