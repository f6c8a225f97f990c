"""A study's change in cough rate, by group and visit. Rates are skewed, so all is done in logs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tussis.study.arrays import Times
from tussis.study.results.conventions import HOUR
from tussis.study.results.visits import Endpoint, Footing, Visit, schedule
from tussis.study.wording import natural

# A count of zero has no logarithm, so it is taken as this many coughs in its hours.
ZERO_AS = 0.5
# Under this, the subjects' changes are all the same, and tell nothing of their spread.
_LEAST_VARIANCE = 1e-18


class Ratio(NamedTuple):
    """A ratio of geometric means with its 95% limits. It has none without a spread to go by."""

    estimate: float
    low: float | None = None
    high: float | None = None

    @property
    def direction(self) -> int:
        """-1 if the whole interval is under 1, +1 if it is over, and else 0."""
        if self.low is None or self.high is None:
            return 0
        return -1 if self.high < 1 else 1 if self.low > 1 else 0


class Share(NamedTuple):
    """Some `number` out of a total `of`."""

    number: int
    of: int

    @property
    def limits(self) -> tuple[float, float]:
        """The exact 95% limits of Clopper and Pearson."""
        from scipy.special import betaincinv

        number, others = self.number, self.of - self.number
        low = float(betaincinv(number, others + 1, 0.025)) if number else 0.0
        return low, float(betaincinv(number + 1, others, 0.975)) if others else 1.0


def _ratio(mean: float, variance: float, freedom: float) -> Ratio:
    from scipy.special import stdtrit

    if variance < _LEAST_VARIANCE:
        return Ratio(math.exp(mean))
    reach = float(stdtrit(freedom, 0.975)) * math.sqrt(variance)
    return Ratio(*(math.exp(min(mean + side * reach, 700)) for side in (0, -1, 1)))


def ratio_of(logs: Times) -> Ratio:
    """Return the geometric mean of some ratios, given as logs, with its interval by Student's t."""
    if len(logs) < 2:
        return Ratio(math.exp(logs[0]))
    return _ratio(float(logs.mean()), float(logs.var(ddof=1)) / len(logs), len(logs) - 1)


def ratio_between(logs: Times, others: Times) -> Ratio:
    """Return one group's geometric mean ratio over another's, with its interval by Welch's t."""
    mean = float(logs.mean() - others.mean())
    if min(len(logs), len(others)) < 2:
        return Ratio(math.exp(mean))
    parts = [(float(each.var(ddof=1)) / len(each), len(each) - 1) for each in (logs, others)]
    variance = sum(part for part, _ in parts)
    freedom = variance and variance**2 / sum(part**2 / count for part, count in parts)
    return _ratio(mean, variance, freedom)


def log_rate(visit: Visit, endpoint: Endpoint) -> float | None:
    """Return the logarithm of a visit's rate, or None if the rate is not known."""
    rate, counts = visit.rate(endpoint), visit.counts(endpoint)
    if rate is None or not counts:
        return None
    return math.log(rate or HOUR * ZERO_AS / counts.signal)


def _log_rates(pair: tuple[Visit, Visit], endpoint: Endpoint) -> list[float]:
    """Return the logarithms of two rates that are compared.

    A zero goes by the longer of the two visits, so that their lengths make no change by themselves.
    """
    longest = max(counts.signal for visit in pair if (counts := visit.counts(endpoint)))
    return [math.log(visit.rate(endpoint) or HOUR * ZERO_AS / longest) for visit in pair]


@dataclass(frozen=True)
class Effect:
    """One group at one visit, by one endpoint. `visits` are those of its subjects with a rate."""

    endpoint: Endpoint
    group: str
    visit: str
    visits: Sequence[Visit]

    @property
    def mean(self) -> float:
        """The geometric mean of the rates."""
        return math.exp(np.mean([log_rate(visit, self.endpoint) or 0 for visit in self.visits]))

    @property
    def is_control(self) -> bool:
        return self.visits[0].is_control

    @property
    def pairs(self) -> list[tuple[Visit, Visit]]:
        """The baseline and this visit, for each subject who has a rate at both."""
        pairs = ((visit.baseline, visit) for visit in self.visits if visit.baseline)
        return [pair for pair in pairs if pair[0].rate(self.endpoint) is not None]

    @property
    def _paired_logs(self) -> Times:
        return np.reshape([_log_rates(pair, self.endpoint) for pair in self.pairs], (-1, 2))

    @property
    def paired_means(self) -> list[float] | None:
        """The geometric means at baseline and at this visit, of the subjects who have both."""
        return np.exp(self._paired_logs.mean(axis=0)).tolist() if self.pairs else None

    @property
    def logs(self) -> Times:
        return np.diff(self._paired_logs)[:, 0]

    @property
    def ratio(self) -> Ratio | None:
        """The ratio to baseline of the geometric means."""
        return ratio_of(self.logs) if self.pairs else None

    def fallen(self, percent: float) -> Share:
        """Count the subjects whose rate has fallen that far, of those with a change to tell."""
        answers = [visit.has_fallen(percent, self.endpoint) for visit in self.visits]
        return Share(answers.count(True), len(answers) - answers.count(None))

    @property
    def responders(self) -> Share:
        return self.fallen(self.visits[0].conventions.response)

    @property
    def rests_on(self) -> list[Visit]:
        """Every visit that goes into its figures."""
        return [*self.visits, *(before for before, _ in self.pairs)]

    @property
    def footing(self) -> Footing:
        return min(visit.footing for visit in self.rests_on)

    @property
    def zeros(self) -> int:
        """How many of the rates that it rests on are zero."""
        return sum(visit.rate(self.endpoint) == 0 for visit in self.rests_on)


class Contrast(NamedTuple):
    """One group's change at a visit, against that of the control, or of a stand-in for it."""

    effect: Effect
    control: Effect

    @property
    def ratio(self) -> Ratio:
        return ratio_between(self.effect.logs, self.control.logs)

    @property
    def footing(self) -> Footing:
        return min(self.effect.footing, self.control.footing)


def groups_of(visits: Sequence[Visit]) -> list[str]:
    """Return the groups in order, with the control last, and no group after that."""
    groups = {visit.group: visit.is_control for visit in visits if visit.name}
    return sorted(groups, key=lambda name: (not name, groups[name], natural(name)))


def effects_of(visits: Sequence[Visit], endpoint: Endpoint) -> list[Effect]:
    """Return the effect in each group at each visit, group by group."""
    rated = [visit for visit in visits if visit.rate(endpoint) is not None]
    found = (
        Effect(endpoint, group, name, [v for v in rated if (v.group, v.name) == (group, name)])
        for group in groups_of(visits)
        for name in schedule(visits)
    )
    return [effect for effect in found if effect.visits]


def contrasts_of(effects: Sequence[Effect]) -> list[Contrast]:
    """Compare each group with the control, or else with the last, at each visit that both have."""
    named = [effect for effect in effects if effect.group and effect.pairs]
    controls = {e.visit: e for e in named if e.group == named[-1].group}
    return [
        Contrast(effect, controls[effect.visit])
        for effect in named
        if effect.visit in controls and effect is not controls[effect.visit]
    ]
