"""Marks or rejections in time order, with their times as arrays.

A day has tens of thousands, and every key press must redraw within a frame. So an edit splices
these, and nothing on its way loops over all the records.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import compress
from operator import attrgetter
from typing import Generic, TypeVar, overload

import numpy as np

from tussis.study.arrays import Flags, Times
from tussis.study.records import BULK, COUGH, Event, Mark
from tussis.study.spans import Span

E = TypeVar("E", bound=Event, covariant=True)


_COLUMNS = 13


def _row(event: Event) -> tuple[float | None, ...]:
    place = (event.start, event.end, event.center, event.motion_center)
    if not isinstance(event, Mark):
        return (*place, None, event.model is not None, *[False] * 7)
    cough, doubts = event.label == COUGH, (False, False, False, False)
    if cough and (event.tags or event.cougher):
        doubts = (event.is_unsure, not event.is_patients, event.is_strangers, event.suggested)
    in_bulk = event.attention == BULK
    return (*place, event.proposed_center, event.model is not None, True, cough, *doubts, in_bulk)


class Events(Sequence[E], Generic[E]):
    """An immutable list of events. In its arrays, a time that an event does not have is NaN."""

    def __init__(self, events: Iterable[E] = (), columns: Times | None = None) -> None:
        self._items = list(events)
        if columns is None:
            self._items.sort(key=attrgetter("center", "id"))
            columns = np.array(list(map(_row, self._items)), float).reshape(-1, _COLUMNS).T.copy()
        self._columns = columns
        # In the order of `_row`.
        self.starts, self.ends, self.centers = columns[:3]
        self.motion_centers, self.proposed_centers = columns[3:5]
        flags: Sequence[Flags] = list(columns[5:] > 0)
        self.from_model, self.are_marks, self.are_coughs = flags[:3]
        self.unsure, self.others, self.strangers, self.suggested, self.in_bulk = flags[3:]

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[E]:
        return iter(self._items)

    @overload
    def __getitem__(self, index: int) -> E: ...
    @overload
    def __getitem__(self, index: slice) -> list[E]: ...
    def __getitem__(self, index: int | slice) -> E | list[E]:
        return self._items[index]

    @cached_property
    def _ids(self) -> list[str]:
        return list(map(attrgetter("id"), self._items))

    def places_of(self, ids: frozenset[str]) -> list[int]:
        return [index for index, key in enumerate(self._ids) if key in ids] if ids else []

    def chosen(self, flags: Flags) -> "Events[E]":
        return Events(compress(self._items, flags.tolist()), self._columns[:, flags])

    def touching(self, span: Span) -> list[E]:
        inside = np.flatnonzero((self.ends >= span.start) & (self.starts <= span.end))
        return [self._items[index] for index in inside.tolist()]

    def spliced(self, span: Span, events: Iterable[E]) -> "Events[E]":
        """Return a copy in which `events` replace the events whose centers lie in `span`."""
        first = int(np.searchsorted(self.centers, span.start))
        last, new = int(np.searchsorted(self.centers, span.end, "right")), Events(events)
        if new._items == self._items[first:last]:
            return self
        columns = (self._columns[:, :first], new._columns, self._columns[:, last:])
        return Events(self._items[:first] + new._items + self._items[last:], np.hstack(columns))

    def added_since(self, earlier: "Events[E]") -> "Events[E] | None":
        """Return the run of events by which this list exceeds `earlier`, which may be empty.

        Returns None if the lists differ in any other way.
        """
        kept, more = len(earlier), len(self) - len(earlier)
        if more < 0:
            return None
        differs = self.centers[:kept] != earlier.centers
        first = int(differs.argmax()) if differs.any() else kept
        if self._items[:first] + self._items[first + more :] != earlier._items:
            return None
        return Events(self._items[first : first + more], self._columns[:, first : first + more])

    def joined(self, other: "Events[E]") -> "Events[E]":
        items, columns = self._items + other._items, np.hstack([self._columns, other._columns])
        order = np.lexsort((self._ids + other._ids, columns[2]))
        return Events((items[index] for index in order.tolist()), columns[:, order])
