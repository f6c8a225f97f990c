"""The order of the doubtful sounds, refitted to one patient from the decisions so far.

It changes only what is asked first. The scan and its scores stay as they are.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Samples, Times
from tussis.study.count import likeness
from tussis.study.count.candidates import Candidates
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.scans.scan import Scan
from tussis.study.signal.signals import Signals
from tussis.study.signal.wearer import Wearer

# Only the strongest candidates are listened to for likeness: nobody will get further than these.
_MOST_COMPARED, _MOST_EXAMPLES, _NEAREST = 6000, 800, 3
# Sounds this close share their background, so their likeness would say nothing.
_SAME_SCENE = 6.0
_BOUT, _SPELL = 2.0, 60.0
# The wearer's jolts are learnt from proposals of this score, and count up to these log odds.
_SURE, _MOST_FELT = 0.8, 2.5
# The weights before any decision, and what it costs to leave each. In turn: the score's log odds,
# likeness, a cough within the bout and within the minute, movement, and a constant.
_PRIOR = np.array([1.0, 2.0, 1.0, 0.5, 0.7, -0.5])
_PRICE = np.array([30.0, 0.3, 0.5, 0.5, 1.0, 0.5])


@dataclass(frozen=True, eq=False)
class Traits:
    """The timbres and movements of the scan's rows at `indices`. They are measured once."""

    indices: NDArray[np.intp]
    timbres: Samples
    movements: Times

    @classmethod
    def of(cls, scan: Scan, signals: Signals, progress: Progress = unwatched) -> "Traits":
        assert signals.sound is not None
        indices = np.sort(np.argsort(-scan.columns[3], kind="stable")[:_MOST_COMPARED])
        starts = scan.columns[0][indices].tolist()
        timbres = likeness.timbres(signals.sound, starts, part_of(progress, 0, 2))
        wearer = Wearer.of(signals, [each.start for each in scan.above(_SURE)])
        odds = wearer.log_odds(starts, part_of(progress, 1, 2)) if wearer else np.zeros(len(starts))
        return cls(indices, timbres, np.clip(np.nan_to_num(odds), -_MOST_FELT, _MOST_FELT))


def _likeness(traits: Traits, times: Times, examples: NDArray[np.intp]) -> Times:
    """Return how alike each compared candidate is to its nearest `examples` from other scenes."""
    examples = examples[:: len(examples) // _MOST_EXAMPLES + 1]
    if len(examples) < _NEAREST:
        return np.zeros(len(times))
    alike = traits.timbres @ traits.timbres[examples].T
    alike[np.abs(times[:, None] - times[examples]) < _SAME_SCENE] = 0
    nearest = np.partition(alike, -_NEAREST, axis=1)[:, -_NEAREST:].mean(axis=1)
    return np.asarray(nearest - nearest.mean(), float)


def _to_another_cough(candidates: Candidates) -> Times:
    """Return the seconds from each candidate to the nearest cough that is not in it."""
    starts, ends = candidates.scan.columns[:2]
    coughs = np.concatenate([[-np.inf], candidates.coughs.centers, [np.inf]])
    before = starts - coughs[np.searchsorted(coughs, starts) - 1]
    return np.asarray(np.minimum(before, coughs[np.searchsorted(coughs, ends, "right")] - ends))


def _chance(log_odds: Times) -> Times:
    return np.asarray(0.5 + 0.5 * np.tanh(log_odds / 2))


def _fitted(evidence: Times, are_coughs: Times) -> Times:
    """Fit a logistic regression that is drawn towards _PRIOR, by Newton's method."""
    weights = _PRIOR.copy()
    for _ in range(12):
        chance = _chance(evidence @ weights)
        slope = evidence.T @ (are_coughs - chance) - _PRICE * (weights - _PRIOR)
        curvature = (evidence.T * (chance * (1 - chance))) @ evidence + np.diag(_PRICE)
        weights += np.clip(np.linalg.solve(curvature, slope), -1, 1)
    return weights


def chances(candidates: Candidates, traits: Traits) -> Times:
    """Estimate for every candidate the chance that it is a cough of this patient's."""
    centers, scores = candidates.scan.columns[2:]
    vouched = candidates.settled_by(candidates.coughs) & ~candidates.settled_by(candidates.unheard)
    denied = candidates.dismissed | (candidates.marked & ~candidates.settled_by(candidates.coughs))
    at, evidence = traits.indices, np.zeros((len(scores), len(_PRIOR)))
    like = [_likeness(traits, centers[at], np.flatnonzero(f[at])) for f in (vouched, denied)]
    apart, sure = _to_another_cough(candidates), np.clip(scores, 1e-4, 1 - 1e-4)
    evidence[:, 0] = np.log(sure / (1 - sure))
    evidence[at, 1], evidence[at, 4] = like[0] - like[1], traits.movements
    evidence[:, 2], evidence[:, 3] = np.exp(-apart / _BOUT), np.exp(-apart / _SPELL)
    evidence[:, 5] = 1
    decided = vouched | denied
    return _chance(evidence @ _fitted(evidence[decided], vouched[decided].astype(float)))


def best(candidates: Candidates, chance: Times, count: int) -> list[int]:
    """Return the indices of the `count` likeliest candidates of which nothing has been said."""
    free = np.flatnonzero(candidates.free)
    return list(free[np.argsort(-chance[free], kind="stable")[:count]].tolist())


def have_dried_up(finds: list[int], next_page: Times) -> bool:
    """Say whether to stop: the last pages had no finds, and the next one promises hardly any."""
    return len(finds) >= 3 and not any(finds[-3:]) and float(next_page.sum()) < 0.25
