"""Stretches of time, and set operations on them."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Times


class Span(NamedTuple):
    start: float
    end: float

    @property
    def seconds(self) -> float:
        return self.end - self.start

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    def holds(self, time: float) -> bool:
        return self.start <= time <= self.end

    def widened(self, seconds: float) -> "Span":
        return Span(self.start - seconds, self.end + seconds)

    def within(self, bounds: "Span") -> "Span":
        start = min(max(self.start, bounds.start), bounds.end)
        return Span(start, max(min(self.end, bounds.end), start))


def union(spans: Iterable[Span]) -> list[Span]:
    """Return the spans in order, with all that touch joined."""
    joined: list[Span] = []
    for span in sorted(spans):
        if joined and span.start <= joined[-1].end:
            joined[-1] = Span(joined[-1].start, max(joined[-1].end, span.end))
        else:
            joined.append(span)
    return joined


def subtract(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    cuts, left = union(holes), []
    for start, end in union(spans):
        at = bisect_left(cuts, start, key=lambda cut: cut.end)
        while at < len(cuts) and cuts[at].start <= end:
            left.append(Span(start, cuts[at].start))
            start, at = cuts[at].end, at + 1
        left.append(Span(start, end))
    return [span for span in left if span.seconds > 0]


def overlaps(joined: Sequence[Span], span: Span) -> bool:
    """Say whether `span` touches any of the spans, which must be as `union` returns them."""
    at = bisect_left(joined, span.start, key=lambda each: each.end)
    return at < len(joined) and joined[at].start <= span.end


def intersect(spans: Iterable[Span], others: Iterable[Span]) -> list[Span]:
    joined = union(spans)
    return subtract(joined, subtract(joined, others))


def total(spans: Iterable[Span]) -> float:
    return sum(span.seconds for span in union(spans))


def touched(starts: Times, ends: Times, spans: Iterable[Span]) -> NDArray[np.bool_]:
    """Say of each stretch from `starts` to `ends` whether it shares a moment with `spans`."""
    joined = np.array([*union(spans), (np.inf, np.inf)])
    hit: NDArray[np.bool_] = joined[np.searchsorted(joined[:, 1], starts), 0] <= ends
    return hit


def held(times: Times, spans: Iterable[Span], end: float = np.inf) -> NDArray[np.bool_]:
    """Say of each time whether it falls in `spans`.

    A span holds its start, and its end only where that is the recording's `end`.
    """
    edges = [edge for a, b in union(spans) for edge in (a, np.inf if b >= end else b)]
    return np.asarray(np.searchsorted(edges, times, "right") % 2 == 1)


def runs(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return a row of (first index, one past the last) for every run of True."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
