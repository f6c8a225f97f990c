"""Estimating the coughs that nobody has heard, from a stratified random sample of the time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tussis.study import counted as counting
from tussis.study.arrays import Times
from tussis.study.errors import NotApplicableError
from tussis.study.records import Audit, Clip, Recording
from tussis.study.results.conventions import count_in
from tussis.study.scans.scan import Scan
from tussis.study.spans import Span, subtract, touched
from tussis.study.study import Study
from tussis.study.wording import counted, length

CLIP_SECONDS = 10.0
# A clip's stratum goes by the best score that was passed over in it.
STRATA_FROM = (0.0, 0.02, 0.1, 0.3)
# Neyman's allocation, for misses that get about four times as common from each to the next.
_EFFORT = np.array([1.0, 2.0, 4.0, 8.0])
_FEWEST_CLIPS = 3
_SHORTEST_CLIP = 0.05


def _cut(time: Sequence[Span]) -> Times:
    """Cut the time into rows of (start, end), none much longer than a clip."""
    pieces = [np.zeros((0, 2))]
    for span in (span for span in time if span.seconds >= _SHORTEST_CLIP):
        edges = np.linspace(*span, max(round(span.seconds / CLIP_SECONDS), 1) + 1)
        pieces.append(np.column_stack([edges[:-1], edges[1:]]))
    return np.concatenate(pieces)


def _order(strata: Sequence[int], count: int) -> list[int]:
    """Return the stratum of each draw, well spread wherever the rater stops."""
    sizes, taken, order = np.array(strata), np.zeros(len(strata)), []
    for _ in range(min(count, sum(strata))):
        need = np.where(taken < _FEWEST_CLIPS, 1e12 - taken, sizes * _EFFORT / (taken + 0.5))
        order.append(int(np.where(taken < sizes, need, -1).argmax()))
        taken[order[-1]] += 1
    return order


def draw(
    time: Sequence[Span], passed_over: Times, coughs: Sequence[float], count: int, seed: int
) -> tuple[tuple[int, ...], tuple[Clip, ...]]:
    """Draw `count` clips of `time`, and return the strata's sizes and the clips.

    `passed_over` has a row of (center, score) for each proposal without a decision.
    """
    pieces, rng = _cut(time), np.random.default_rng(seed)
    strata = np.zeros(len(pieces), int)
    for stratum, lowest in enumerate(STRATA_FROM[1:], 1):
        centers = passed_over[passed_over[:, 1] >= lowest, 0].tolist()
        strata[touched(pieces[:, 0], pieces[:, 1], (Span(c, c) for c in centers))] = stratum
    piles = [rng.permutation(pieces[strata == each]).tolist() for each in range(len(STRATA_FROM))]
    sizes, clips = tuple(map(len, piles)), []
    for stratum in _order(sizes, count):
        span = Span(*piles[stratum].pop())
        clips.append(Clip(*span, stratum, count_in(coughs, [span], np.inf)))
    return sizes, tuple(clips)


@dataclass(frozen=True)
class Estimate:
    """Coughs that are still unmarked, with a 95% interval. `found` were marked in the clips."""

    missed: float
    low: float
    high: float
    found: int
    clips: int
    seconds: float
    outdated: bool = False

    @property
    def sentence(self) -> str:
        found = (
            f"An audit of {counted(self.clips, 'clip')} ({length(self.seconds)}) found "
            f"{counted(self.found, 'missed cough')}."
        )
        if self.outdated:
            return f"{found} More have been marked since than it allowed for, so begin a new one."
        if not self.high:
            return f"{found} It leaves none unheard."
        wide = " A longer audit would narrow that." if self.high > 5 * self.missed + 20 else ""
        return (
            f"{found} Between {self.low:,.0f} and {self.high:,.0f} more are still unmarked "
            f"(95% interval; best estimate {self.missed:,.0f}).{wide}"
        )


def estimate(strata: Sequence[int], heard: Sequence[tuple[Clip, int]]) -> Estimate | None:
    """Estimate the unmarked coughs from the clips heard, and the misses found in each.

    Returns None until every stratum has been heard from. Misses are rare, so a normal interval
    would be far too narrow, and nothing at all where none was found. This is Fay and Feuer's gamma
    interval for a weighted sum of counts, which allows for one more find at the greatest weight.
    Coughs come in bouts, so a find is a whole clip's.
    """
    from scipy.stats import gamma

    of, found = np.array([(clip.stratum, misses) for clip, misses in heard], int).reshape(-1, 2).T
    sizes, taken = np.array(strata), np.bincount(of, minlength=len(strata))
    if not len(heard) or (taken < np.minimum(sizes, _FEWEST_CLIPS)).any():
        return None
    # How many unheard clips each heard one stands for.
    weights = (sizes - taken) / np.maximum(taken, 1)
    missed = float((weights[of] * found).sum())
    variance = float((weights[of] * (weights[of] + 1) * found**2).sum())
    bout = (found.sum() + 2) / ((found > 0).sum() + 1)
    more = float(weights.max() * bout)

    def quantile(share: float, mean: float, variance: float) -> float:
        return float(gamma.ppf(share, mean**2 / variance, scale=variance / mean)) if mean else 0.0

    low = np.floor(quantile(0.025, missed, variance))
    high = np.ceil(quantile(0.975, missed + more, variance + more * (more + bout)))
    seconds = sum(clip.end - clip.start for clip, _ in heard)
    return Estimate(missed, float(low), float(high), int(found.sum()), len(heard), seconds)


def _coughs(study: Study, recording: Recording, *, patients: bool = False) -> list[float]:
    """Return the centers of everyone's sure coughs, or only of those that may be the patient's."""
    agreed, excluded = study.consensus(recording), study.excluded(recording)
    found = counting.count(agreed, recording.whole, (), excluded, patient_only=patients)
    centers: list[float] = found.of(*counting.MAYBE_THE_PATIENTS).centers.tolist()
    return centers


def _done(study: Study, recording: Recording) -> list[Span]:
    """Return the time that needs no hearing: reviewed, or excluded."""
    return [*study.reviewed(recording), *study.excluded(recording)]


def own(study: Study, recording: Recording) -> list[Audit]:
    """Return this rater's audits: one at the most, unless a merge has brought another."""
    return [audit for audit in study.statements(Audit, recording) if audit.rater == study.rater]


def begin(
    study: Study,
    recording: Recording,
    scan: Scan,
    undecided: Times,
    signal: Sequence[Span],
    *,
    count: int,
    seed: int,
) -> None:
    """Draw and store an audit, in place of this rater's last one.

    `undecided` are the scan's rows that have no decision.
    """
    study.check_whole(recording)
    coughs, time = _coughs(study, recording), subtract(signal, _done(study, recording))
    strata, clips = draw(time, undecided[:, 2:], coughs, count, seed)
    if not clips:
        raise NotApplicableError("All of this recording is reviewed, so there is nothing to audit.")
    made = Audit(
        recording=recording.id,
        rater=study.rater,
        model=scan.model,
        seed=seed,
        time=tuple(time),
        strata=strata,
        clips=clips,
        marked=count_in(_coughs(study, recording, patients=True), time, np.inf),
    )
    study.edit("Begin an audit", put=[made], remove=own(study, recording))


def heard(study: Study, recording: Recording, audit: Audit) -> int:
    """Count the clips that are reviewed, up to the first that is not.

    Later ones do not count, since a rater's choice among them would not be random.
    """
    starts, ends = np.array([clip[:2] for clip in audit.clips]).T
    left = subtract([recording.whole], _done(study, recording))
    unheard = touched(starts + 1e-6, ends - 1e-6, left)
    return int(unheard.argmax()) if unheard.any() else len(unheard)


def result(study: Study, recording: Recording, audit: Audit) -> Estimate | None:
    """Estimate the patient's coughs that are still unmarked, from one audit.

    Coughs marked in its time since it began are no longer missed.
    """
    coughs, patients = _coughs(study, recording), _coughs(study, recording, patients=True)
    finds = []
    for clip in audit.clips[: heard(study, recording, audit)]:
        spans = [Span(clip.start, clip.end)]
        new = max(count_in(coughs, spans, np.inf) - clip.marked, 0)
        finds.append((clip, min(new, count_in(patients, spans, np.inf))))
    if not (found := estimate(audit.strata, finds)):
        return None
    since = max(count_in(patients, audit.time, np.inf) - audit.marked - found.found, 0)
    missed, low, high = (max(n - since, 0) for n in (found.missed, found.low, found.high))
    return replace(found, missed=missed, low=low, high=high, outdated=0 < found.high <= since)


def best_result(study: Study, recording: Recording) -> Estimate | None:
    """Return the estimate of the audit of which the most clips have been heard."""
    results = (result(study, recording, audit) for audit in study.statements(Audit, recording))
    return max(filter(None, results), key=lambda found: found.clips, default=None)
