"""Episodes: likely coughs close together, with room on both sides, to be heard as one."""

from dataclasses import dataclass

import numpy as np

from tussis.study.arrays import Flags, Times
from tussis.study.count.candidates import Candidates, Item
from tussis.study.scans.scan import Scan
from tussis.study.signal.extent import loudness
from tussis.study.signal.sound import Sound
from tussis.study.spans import Span, touched

# One for each number key.
MOST_ITEMS = 9
# Hearing out a longer pause takes more time than beginning another episode.
_WIDEST_PAUSE, _MOST_LIKELY = 1.5, 6
_BEFORE, _AFTER = 0.35, 0.5
# A burst rises this much within 50 ms, to within that much of the episode's loudest moment.
_RISE_DB, _FAINTEST_DB, _BURST_SECONDS = 12, 18, 0.3


@dataclass(frozen=True)
class Episode:
    """A stretch with its sounds in time order. `picked` has the indices of the coughs."""

    span: Span
    items: tuple[Item, ...]
    picked: frozenset[int]


def spans_of(scan: Scan, threshold: float, whole: Span) -> Times:
    """Return the (start, end) of every episode. They depend on no decision, and never overlap."""
    bouts: list[list[float]] = []
    for start, end in scan.rows[scan.rows[:, 3] >= threshold, :2].tolist():
        if bouts and start - bouts[-1][1] < _WIDEST_PAUSE and bouts[-1][2] < _MOST_LIKELY:
            bouts[-1][1:] = end, bouts[-1][2] + 1
        else:
            bouts.append([start, end, 1])
    firsts, lasts, _ = np.reshape(bouts, (-1, 3)).T
    starts, ends = firsts - _BEFORE, lasts + _AFTER
    # An edge never cuts a candidate in two.
    own_starts, own_ends = scan.columns[:2]
    for edges, outer in ((starts, own_starts), (ends, own_ends)):
        at = np.maximum(np.searchsorted(own_starts, edges) - 1, 0)
        cut = (own_starts[at] < edges) & (edges < own_ends[at])
        edges[cut] = outer[at[cut]]
    meet = np.flatnonzero(ends[:-1] > starts[1:])
    ends[meet] = starts[meet + 1] = np.maximum(starts[meet + 1], lasts[meet])
    return np.asarray(np.clip(np.column_stack([starts, ends]), *whole))


def waiting(spans: Times, candidates: Candidates, threshold: float) -> Flags:
    """Flag the episodes that hold an open proposal, or a cough that nobody has heard."""
    centers = candidates.scan.columns[2]
    unheard = candidates.unheard.centers
    unheard = unheard[~touched(unheard, unheard, candidates.reviewed)]
    due = np.sort(np.concatenate([centers[candidates.open_at(threshold)], unheard]))
    return np.asarray(np.searchsorted(due, spans[:, 1]) > np.searchsorted(due, spans[:, 0]))


def _bursts(sound: Sound, span: Span, explained: list[Span]) -> list[Item]:
    """Find the sudden loud sounds in `span` that no candidate and no mark accounts for."""
    times, decibels = loudness(sound, span)
    rises = decibels[5:] - decibels[:-5]
    sudden = (rises > _RISE_DB) & (decibels[5:] > decibels.max() - _FAINTEST_DB)
    found: list[Span] = []
    for start in times[2:-3][sudden].tolist():
        is_known = any(s.start - 0.1 < start < s.end + 0.05 for s in (*explained, *found))
        end = min(
            start + _BURST_SECONDS, span.end, *(s.start for s in explained if s.start > start)
        )
        if not is_known and end - start >= 0.1:
            found.append(Span(start, end))
    return [Item(burst) for burst in found]


def episode(span: Span, candidates: Candidates, threshold: float, sound: Sound | None) -> Episode:
    """Gather an episode's sounds. The likely ones and the unheard marks begin as picked."""
    _, _, centers, scores = candidates.scan.columns
    first, last = np.searchsorted(centers, span)
    inside = np.arange(first, last)
    unheard = [m for m in candidates.unheard.touching(span) if span.start <= m.center < span.end]
    strongest = sorted(inside[candidates.free[inside]].tolist(), key=lambda i: -scores[i])
    likely = [Item(m.span, mark=m) for m in unheard]
    likely += map(candidates.item, np.intersect1d(candidates.open_at(threshold), inside).tolist())
    faint = [candidates.item(i) for i in strongest if scores[i] < threshold]
    if sound:
        explained = [Span(*row) for row in candidates.scan.rows[inside, :2].tolist()]
        explained += [mark.span for mark in candidates.agreed.marks.touching(span)]
        faint += _bursts(sound, span, explained)
    items = sorted(likely + faint[: max(MOST_ITEMS - len(likely), 0)], key=lambda item: item.span)
    picked = frozenset(index for index, item in enumerate(items) if item in likely)
    return Episode(span, tuple(items), picked)
