"""Two models on the same held-out data."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tussis.study.records import COUGH
from tussis.study.scans.evaluation import Comparison
from tussis.study.scans.sweep import Sweep
from tussis.study.scoring import THRESHOLDS, Tally
from tussis.study.spans import Span, touched

NOTHING = "nothing"


def _confusion(comparison: Comparison, threshold: float) -> Counter[tuple[str, str]]:
    tally, scan = comparison.tally(threshold), comparison.scan
    counts = Counter({(COUGH, COUGH): tally.hits, (COUGH, NOTHING): tally.misses})
    alarms = np.array([proposal.center for proposal in comparison.false_alarms(threshold)])
    others = [mark for mark in comparison.marks if not mark.is_cough]
    for mark in others:
        reach = [mark.span.widened(comparison.tolerance)]
        near = touched(scan.rows[:, 2], scan.rows[:, 2], reach)
        guesses = [] if scan.guesses is None else [str(g) for g in scan.guesses[near] if g]
        taken_for = COUGH if touched(alarms, alarms, reach).any() else next(iter(guesses), NOTHING)
        counts[mark.label, taken_for] += 1
    explained = touched(alarms, alarms, (m.span.widened(comparison.tolerance) for m in others))
    counts[NOTHING, COUGH] = int((~explained).sum())
    return counts


@dataclass(frozen=True)
class Entrant:
    """One model's results.

    `curve` has the tally at each threshold, and `confusion` counts (marked as, taken for).
    """

    name: str
    threshold: float
    tally: Tally
    curve: dict[float, Tally]
    confusion: Counter[tuple[str, str]]

    @classmethod
    def of(cls, name: str, comparisons: Sequence[Comparison], threshold: float) -> "Entrant":
        sweep, confusion = Sweep.of(comparisons), Counter[tuple[str, str]]()
        for comparison in comparisons:
            confusion += _confusion(comparison, threshold)
        curve = dict(zip(THRESHOLDS.tolist(), sweep.tallies, strict=True))
        return cls(name, threshold, sweep.tally(threshold), curve, confusion)


class Disagreement(NamedTuple):
    """A place where just one of the two models proposes a cough."""

    recording: str
    time: float
    is_cough: bool
    new_proposes: bool


def disagreements(
    new: Sequence[Comparison],
    current: Sequence[Comparison],
    new_threshold: float,
    current_threshold: float,
) -> list[Disagreement]:
    found = []
    for pair in zip(new, current, strict=True):
        sides = list(zip(pair, (new_threshold, current_threshold), strict=True))
        misses = [{mark.center for mark in c.misses(t)} for c, t in sides]
        alarms = [np.array([p.center for p in c.false_alarms(t)]) for c, t in sides]
        name, since, tolerance = pair[0].recording.name, pair[0].since, pair[0].tolerance
        for own, other in ((0, 1), (1, 0)):
            shared = touched(
                alarms[own], alarms[own], (Span(t, t).widened(tolerance) for t in alarms[other])
            )
            found += [
                Disagreement(name, since + t, True, own == 0) for t in misses[other] - misses[own]
            ]
            found += [
                Disagreement(name, since + t, False, own == 0)
                for t in alarms[own][~shared].tolist()
            ]
    return sorted(found)


@dataclass(frozen=True)
class ModelComparison:
    """Models side by side, the new one first. `basis` says what they were judged on."""

    basis: str
    cautions: list[str]
    entrants: list[Entrant]
    disagreements: list[Disagreement]

    @property
    def finds_nothing(self) -> bool:
        return self.entrants[0].tally.hits == 0
