"""The estimated total of coughs, from the answers to a Check."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tussis.study.arrays import Flags, Times
from tussis.study.events import Events
from tussis.study.records import SLIPPED_IN, Answer, Check, Mark, Recording
from tussis.study.scoring import match
from tussis.study.spans import Span, subtract, total
from tussis.study.study import Study
from tussis.study.wording import counted

_FEWEST_SLIPPED = 4
_UNSAMPLED = "Time that was excluded during the Check counts now. Begin a new one."


class Interval(NamedTuple):
    """An estimate with its 95% limits."""

    estimate: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.estimate:,.0f} ({self.low:,.0f} to {self.high:,.0f})"

    @classmethod
    def sum(cls, parts: Iterable["Interval"]) -> "Interval":
        return cls(*map(sum, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Total:
    """The estimated number of coughs: of `all`, and of those that the detector `noticed`.

    The first is far wider, since a few minutes say little of the time without candidates.
    `unnoticed` of the `found` coughs lay there. `fault` says why the figures are of no use, if so.
    """

    all: Interval
    noticed: Interval
    sounds: int = 0
    found: int = 0
    unnoticed: int = 0
    slipped_in: int = 0
    caught: int = 0
    is_finished: bool = True
    fault: str = ""

    @property
    def sentences(self) -> list[str]:
        said = [] if self.is_finished else ["The Check is not finished."]
        slipped = counted(self.slipped_in, "confirmed cough")
        caught = [f"Of {slipped} slipped in, the listener caught {self.caught}."]
        if self.fault:
            return [*said, self.fault, *(caught if self.slipped_in else [])]
        said.append(
            f"A random sample of {counted(self.sounds, 'sound')} had "
            f"{counted(self.found, 'missed cough')}. Among the sounds that the detector noticed, "
            f"the estimated total is {self.noticed}, with its 95% interval."
        )
        if self.unnoticed:
            said.append(
                f"The sample also had {counted(self.unnoticed, 'cough')} that the detector did not "
                f"notice at all. With such coughs the total may be far higher: {self.all}."
            )
        elif self.all.high > self.noticed.high:
            said.append(
                "The sample had no cough that the detector did not notice at all, but it is too "
                f"short to rule those out. It only limits the total to {self.all.high:,.0f}."
            )
        return [*said, *(caught if self.slipped_in else [])]


def _quantile(share: float, mean: float, variance: float) -> float:
    from scipy.special import gammaincinv

    if mean <= 0 or variance <= 0:
        return max(mean, 0)
    return float(gammaincinv(mean**2 / variance, share) * variance / mean)


def _upper(mean: float, variance: float, weight: float) -> float:
    """Return the upper limit of a weighted sum of rare finds, allowing for more of that weight."""
    return _quantile(0.975, mean + weight, variance + weight * (weight + 1))


def _missed_too_many(caught: int, tried: int) -> bool:
    return tried >= _FEWEST_SLIPPED and caught < tried / 2


def estimate(
    check: Check, answered: int, named: Collection[int], known: int, sure: int
) -> Total | None:
    """Estimate the total from the first `answered` draws, of which the `named` were coughs.

    `known` coughs were confirmed when the Check began, and `sure` are now. Each find stands for the
    undrawn members of its stratum, and for those that the listener would overlook. The interval is
    a gamma interval, as Fay and Feuer's. Returns None until every stratum has been heard from.
    """
    of = np.array([draw.stratum for draw in check.draws[:answered]], int)
    hit = np.isin(np.arange(answered), list(named))
    sizes, chances = (
        np.array([getattr(s, n) for s in check.population]) for n in ("size", "chance")
    )
    real, slipped = of != SLIPPED_IN, of == SLIPPED_IN
    taken, finds = (np.bincount(of[each], minlength=len(sizes)) for each in (real, real & hit))
    if not taken.all():
        return None
    caught, tried = int(hit[slipped].sum()), int(slipped.sum())
    catch = (caught + 1) / (tried + 1)
    # The variance of that share relative to itself, which is not taken for 0 after no slip.
    doubt = (tried - caught + 0.5) / (caught + 1) / (tried + 2)
    weights = sizes / taken / catch
    kinds = np.array([stratum.kind for stratum in check.population])
    plain, unheard = kinds == "plain", kinds == "unheard"

    def unfound(flags: Flags) -> tuple[float, float]:
        """Return the mean and the variance of the coughs in these strata, less those found."""
        stood_for = float((weights * finds)[flags].sum())
        spread = float((weights * (weights - 1) * finds)[flags].sum())
        return stood_for - float(finds[flags].sum()), spread + doubt * stood_for**2

    noticed = kinds == "candidates"
    (mean, variance), (plain_mean, plain_variance) = unfound(noticed), unfound(plain)
    # One more find would most likely be where the scores expect it.
    likely = (taken * chances)[noticed]
    more = float((weights[noticed] - 1) @ likely / likely.sum()) if likely.any() else 0.0
    base = known + float(finds[~unheard].sum())
    # Most unheard marks are coughs, so there it is the others that are rare finds.
    kept = float(np.minimum(weights * finds, sizes)[unheard].sum())
    wrong, each = float(sizes[unheard].sum()) - kept, float((weights[unheard] - 1).sum())
    wrong_variance = float((weights**2 * (taken - finds) * finds / taken)[unheard].sum())
    wrong_variance += doubt * kept**2 * bool(tried - caught)
    most_wrong = min(_upper(wrong, wrong_variance, each), wrong + kept)
    fewest_wrong = _quantile(0.025, wrong, wrong_variance)

    def interval(mean: float, variance: float, weight: float) -> Interval:
        low = base + _quantile(0.025, mean, variance) + kept + wrong - most_wrong
        high = base + _upper(mean, variance, weight) + kept + wrong - fewest_wrong
        return Interval(
            *(float(max(n, sure)) for n in (base + mean + kept, low // 1, np.ceil(high)))
        )

    near = interval(mean, variance, more)
    wide = interval(
        mean + plain_mean, variance + plain_variance, max([more, *(weights[plain] - 1)])
    )
    fault = ""
    if _missed_too_many(caught, tried):
        fault = "The listener missed too many of the coughs for the Check to give an estimate."
    elif sure > np.ceil(base + _upper(mean, variance, more) + kept + wrong):
        fault = "More coughs have been marked since the Check than it allowed for. Begin a new one."
    return Total(
        wide._replace(high=max(wide.high, near.high)),
        near,
        sounds=int(real.sum()),
        found=int(finds[~unheard].sum()),
        unnoticed=int(finds[plain].sum()),
        slipped_in=tried,
        caught=caught,
        is_finished=answered >= min(check.planned, len(check.draws)),
        fault=fault,
    )


def own(study: Study, recording: Recording) -> Check | None:
    """Return this rater's Check: of several, as after a merge, the one that has got furthest."""
    checks = (each for each in study.statements(Check, recording) if each.rater == study.rater)
    return max(checks, key=lambda each: (answers(study, each)[0], each.id), default=None)


def answers(study: Study, check: Check) -> tuple[int, list[int]]:
    """Return how many draws are answered without a gap, and which of them were named as coughs."""
    given = study.statements(Answer, study.recording_of(check))
    pages = {a.first: a for a in sorted(given, key=lambda a: a.id) if a.sample == check.id}
    answered, named = 0, list[int]()
    while page := pages.get(answered):
        answered, named = answered + page.count, [*named, *page.named]
    return answered, named


def is_finished(study: Study, check: Check) -> bool:
    """Say whether all the draws that were planned have been answered."""
    return answers(study, check)[0] >= min(check.planned, len(check.draws))


def _leaves_time_out(check: Check, excluded: Sequence[Span]) -> bool:
    return total(subtract(check.excluded, excluded)) >= 1


def is_done(study: Study, check: Check) -> bool:
    """Say whether a Check is finished and holds, as far as that shows without reading the marks."""
    answered, named = answers(study, check)
    slipped = {i for i, draw in enumerate(check.draws[:answered]) if draw.stratum == SLIPPED_IN}
    return is_finished(study, check) and not (
        _missed_too_many(len(slipped.intersection(named)), len(slipped))
        or _leaves_time_out(check, study.excluded(study.recording_of(check)))
    )


def _holds(centers: Times, start: float, end: float) -> bool:
    return bool(((centers >= start - 0.1) & (centers <= end + 0.1)).any())


def result(
    study: Study, check: Check, coughs: Events[Mark], excluded: Sequence[Span] | None = None
) -> Total | None:
    """Estimate the total from a stored Check, given the coughs that are counted now.

    A find, or a cough known at the start, counts only if it is still counted: not if it has been
    deleted since, or put down to someone else. `excluded` is by default what the study excludes.
    """
    answered, named = answers(study, check)
    pairs = match(check.known, [(center, center) for center in coughs.centers.tolist()])
    newer = np.delete(coughs.centers, [index for _, index in pairs])
    drawn = ((index, *check.draws[index]) for index in named)
    standing = [i for i, start, end, of in drawn if of == SLIPPED_IN or _holds(newer, start, end)]
    sure = int((~coughs.in_bulk).sum())
    found = estimate(check, answered, standing, len(pairs), sure)
    if excluded is None:
        excluded = study.excluded(study.recording_of(check))
    is_short = _leaves_time_out(check, excluded)
    return replace(found, fault=_UNSAMPLED) if found and is_short else found


def best_result(
    study: Study, recording: Recording, coughs: Events[Mark], excluded: Sequence[Span] | None = None
) -> Total | None:
    """Return the estimate of the Check of which the most has been heard."""
    checks = sorted(study.seen(Check, recording), key=lambda each: each.id)
    results = (result(study, check, coughs, excluded) for check in checks)
    return max(
        filter(None, results), key=lambda found: (not found.fault, found.sounds), default=None
    )
