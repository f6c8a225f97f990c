"""A simulated rater, who takes time, and overlooks some of the coughs that are not proposed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tussis.study.arrays import Times
from tussis.study.count import decisions, episodes, order
from tussis.study.count.candidates import Candidates, Item
from tussis.study.count.order import Traits
from tussis.study.count.tiles import PAGE, seconds_for
from tussis.study.edits.marks import add_mark
from tussis.study.errors import NotApplicableError
from tussis.study.records import Recording
from tussis.study.scans.scan import Scan
from tussis.study.scoring import match
from tussis.study.signal.signals import Signals
from tussis.study.spans import Span
from tussis.study.study import Study

KEY, TURN, OVERLOOKED = 0.5, 2.0, 0.1


@dataclass
class Rater:
    """`found` flags the true coughs that have a mark, and `curve` has (seconds, found) so far."""

    truth: Times
    rng: np.random.Generator
    found: np.ndarray = field(init=False)
    seconds: float = 0.0
    curve: list[tuple[float, int]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.found = np.zeros(len(self.truth), bool)

    def spend(self, seconds: float) -> None:
        self.seconds += seconds
        self.curve.append((self.seconds, int(self.found.sum())))

    def notices(self) -> bool:
        return bool(self.rng.random() >= OVERLOOKED)

    def cough_at(self, span: Span) -> int | None:
        """Return the unmarked cough that a boxed sound is: one has its center in the other."""
        starts, ends = self.truth.T
        centers = (starts + ends) / 2
        is_it = (starts <= span.middle) & (span.middle <= ends)
        is_it |= (span.start <= centers) & (centers < span.end)
        near = np.flatnonzero(is_it & ~self.found)
        return int(near[np.abs(starts[near] - span.start).argmin()]) if len(near) else None

    def pick(self, items: Sequence[Item], proposed: frozenset[int] = frozenset()) -> frozenset[int]:
        """Say which of the items are coughs. The `proposed` are judged first, and rightly."""
        picked = set()
        for index in sorted(range(len(items)), key=lambda index: index not in proposed):
            cough = self.cough_at(items[index].span)
            if cough is not None and (index in proposed or self.notices()):
                self.found[cough] = True
                picked.add(index)
        return frozenset(picked)


def _episode(rater: Rater, study: Study, recording: Recording, shown: episodes.Episode) -> None:
    picked = rater.pick(shown.items, shown.picked)
    # X drops them all and moves on, in one key.
    keys = 1 + (len(picked ^ shown.picked) if picked else 0)
    decisions.confirm_episode(study, recording, replace(shown, picked=picked))
    centers = rater.truth.mean(axis=1)
    for cough in np.flatnonzero((centers > shown.span.start) & (centers < shown.span.end)):
        has_box = any(item.span.holds(centers[cough]) for item in shown.items)
        if not (rater.found[cough] or has_box) and rater.notices():
            try:
                add_mark(study, recording, float(centers[cough]), Span(*rater.truth[cough]))
            except NotApplicableError:
                continue
            rater.found[cough], keys = True, keys + 1
    rater.spend(shown.span.seconds + KEY * keys)


def count(
    rater: Rater, study: Study, scan: Scan, signals: Signals, threshold: float, seconds: float
) -> Times:
    """Go through the episodes and the doubtful sounds as the window leads, and return the chances.

    As in the window, a page's order comes from the fit that began a page earlier.
    """
    (recording,), traits = study.recordings(), Traits.of(scan, signals)
    for start, end in episodes.spans_of(scan, threshold, recording.whole).tolist():
        if rater.seconds < seconds:
            candidates = Candidates.of(study, recording, scan)
            shown = episodes.episode(Span(start, end), candidates, threshold, signals.sound)
            _episode(rater, study, recording, shown)
    chances, finds = order.chances(Candidates.of(study, recording, scan), traits), list[int]()
    while rater.seconds < seconds:
        candidates = Candidates.of(study, recording, scan)
        best = order.best(candidates, chances, PAGE)
        if not best or order.have_dried_up(finds, chances[best]):
            break
        items, chances = list(map(candidates.item, best)), order.chances(candidates, traits)
        decisions.decide_page(study, recording, items, picked := rater.pick(items))
        finds.append(len(picked))
        rater.spend(sum(seconds_for(item.span) for item in items) + TURN + KEY * len(picked))
    return chances


def one_by_one(rater: Rater, scan: Scan, threshold: float) -> None:
    """Step through the proposals as in Tussis 0.1.0, each heard with a quarter second each side."""
    proposals = scan.above(threshold)
    hits = dict(match([each.center for each in proposals], list(map(tuple, rater.truth))))
    for index, proposal in enumerate(proposals):
        if index in hits:
            rater.found[hits[index]] = True
        rater.spend(proposal.end - proposal.start + 0.5 + KEY)
