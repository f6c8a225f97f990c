"""The stretches of a recording that are most worth hearing, within a given time."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from tussis.study.arrays import Times
from tussis.study.scans.scan import Scan
from tussis.study.spans import Span, held, subtract

_BEFORE, _AFTER, SHORTEST = 0.2, 0.15, 1.0
_LIKELY, _BOUT, _BESIDE_A_COUGH = 0.5, 0.6, 0.05
# A shorter skip would sound like a fault, and save nothing.
_SHORTEST_SKIP = 0.2


def _around(start: float, end: float, whole: Span) -> Span:
    span = Span(start - _BEFORE, end + _AFTER)
    span = span.widened(max(SHORTEST - span.seconds, 0) / 2)
    shift = max(whole.start - span.start, 0) + min(whole.end - span.end, 0)
    return Span(span.start + shift, span.end + shift).within(whole)


def shortlist(scan: Scan, whole: Span, seconds: float, excluded: Sequence[Span] = ()) -> Times:
    """Return rows of (start, end, best score) in time order, together at most `seconds` long.

    Candidates are taken from the strongest down, and their stretches are joined where they meet.
    The time beside a likely cough counts as a weak candidate, since coughs come in bouts. No
    stretch reaches into `excluded` time.
    """
    chosen: list[tuple[float, float, float]] = []
    left, around = seconds, scan.rows[scan.rows[:, 3] >= _LIKELY].copy()
    around[:, :2] += (-_BOUT, _BOUT)
    around[:, 3] = _BESIDE_A_COUGH
    rows, parts = np.vstack([scan.rows, around]), subtract([whole], excluded)
    rows = rows[held(rows[:, 2], parts, whole.end)]
    for start, end, center, score in rows[np.argsort(-rows[:, 3], kind="stable")].tolist():
        part = parts[min(bisect_left(parts, center, key=lambda each: each.end), len(parts) - 1)]
        span = _around(*Span(start, end).within(part), part)
        reach = span.widened(_SHORTEST_SKIP)
        first = bisect_left(chosen, max(reach.start, part.start), key=lambda row: row[1])
        last = bisect_left(chosen, min(reach.end, part.end), key=lambda row: row[0])
        starts, ends, scores = zip((*span, score), *chosen[first:last], strict=True)
        more = max(ends) - min(starts) - (sum(ends[1:]) - sum(starts[1:]))
        if more <= left - 1e-3:
            chosen[first:last] = [(min(starts), max(ends), max(scores))]
            left -= more
    return np.array(chosen, float).reshape(-1, 3)
