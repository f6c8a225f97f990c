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


_TIMES, _FLAGS = 5, 8
# Apart, since an edit copies them and a flag takes an eighth of a time's room.
_Columns = tuple[Times, Flags]


def _row(event: Event) -> tuple[float | None, ...]:
    place = (event.start, event.end, event.center, event.motion_center)
    if not isinstance(event, Mark):
        return (*place, None, event.model is not None, *[False] * 7)
    cough, doubts = event.label == COUGH, (False, False, False, False)
    if cough and (event.tags or event.cougher):
        doubts = (event.is_unsure, not event.is_patients, event.is_strangers, event.suggested)
    in_bulk = event.attention == BULK
    return (*place, event.proposed_center, event.model is not None, True, cough, *doubts, in_bulk)


def _stacked(*parts: _Columns) -> _Columns:
    return np.hstack([times for times, _ in parts]), np.hstack([flags for _, flags in parts])


class Events(Sequence[E], Generic[E]):
    """An immutable list of events. In its arrays, a time that an event does not have is NaN."""

    def __init__(self, events: Iterable[E] = (), columns: _Columns | None = None) -> None:
        self._items = list(events)
        if columns is None:
            self._items.sort(key=attrgetter("center", "id"))
            rows = np.array(list(map(_row, self._items)), float).reshape(-1, _TIMES + _FLAGS).T
            columns = rows[:_TIMES].copy(), (rows[_TIMES:] > 0).copy()
        self._times, self._flags = columns
        # In the order of `_row`.
        self.starts, self.ends, self.centers = self._times[:3]
        self.motion_centers, self.proposed_centers = self._times[3:]
        flags: Sequence[Flags] = list(self._flags)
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

    def _columns(self, index: slice | Flags) -> _Columns:
        return self._times[:, index], self._flags[:, index]

    def chosen(self, flags: Flags) -> "Events[E]":
        return Events(compress(self._items, flags.tolist()), self._columns(flags))

    def touching(self, span: Span) -> list[E]:
        inside = np.flatnonzero((self.ends >= span.start) & (self.starts <= span.end))
        return [self._items[index] for index in inside.tolist()]

    def spliced(self, span: Span, events: Iterable[E]) -> "Events[E]":
        """Return a copy in which `events` replace the events whose centers lie in `span`."""
        first = int(np.searchsorted(self.centers, span.start))
        last, new = int(np.searchsorted(self.centers, span.end, "right")), Events(events)
        if new._items == self._items[first:last]:
            return self
        items = self._items.copy()
        items[first:last] = new._items
        before, after = self._columns(slice(first)), self._columns(slice(last, None))
        return Events(items, _stacked(before, (new._times, new._flags), after))

    def added_since(self, earlier: "Events[E]") -> "Events[E] | None":
        """Return the run of events by which this list exceeds `earlier`, which may be empty.

        Returns None if the lists differ in any other way.
        """
        if earlier is self:
            return Events()
        kept, more = len(earlier), len(self) - len(earlier)
        if more < 0:
            return None
        differs = self.centers[:kept] != earlier.centers
        first = int(differs.argmax()) if differs.any() else kept
        if self._items[:first] + self._items[first + more :] != earlier._items:
            return None
        return Events(self._items[first : first + more], self._columns(slice(first, first + more)))

    def joined(self, other: "Events[E]") -> "Events[E]":
        items = self._items + other._items
        times, flags = _stacked((self._times, self._flags), (other._times, other._flags))
        order = np.lexsort((self._ids + other._ids, times[2]))
        return Events((items[i] for i in order.tolist()), (times[:, order], flags[:, order]))
