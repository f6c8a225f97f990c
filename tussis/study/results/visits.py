"""Each subject's visits in order, with their rates and their change from baseline."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, IntEnum
from functools import cached_property
from typing import NamedTuple

from tussis.study.records import Recording
from tussis.study.results.basis import RestsOn
from tussis.study.results.conventions import HOUR, Conventions
from tussis.study.results.counts import Counts
from tussis.study.results.summary import Summary
from tussis.study.wording import natural, plain, quoted

_BASELINE = "baseline"
_CONTROL = re.compile(r"(?<![a-z])(?:placebo|pbo|control|sham|usual care)(?![a-z])")


class Endpoint(Enum):
    """A rate that visits are compared by. The value is its name in a report."""

    ALL = "Coughs per hour"
    AWAKE = "Awake coughs per hour"
    ESTIMATED = "Coughs per hour, with the estimated misses"


class Footing(IntEnum):
    """How far a count can be trusted, from the least to the most. Tables give it in lower case.

    An unfinished count has undecided proposals or unchecked time. A lower bound has none, but
    nobody has looked for what the detector missed. An estimate is a lower bound with a Check.
    """

    UNFINISHED = 0
    LOWER_BOUND = 1
    ESTIMATE = 2
    EXACT = 3

    @classmethod
    def of(cls, summary: Summary) -> "Footing":
        if not summary.total.is_final:
            return cls.UNFINISHED
        if summary.rests_on == RestsOn.REVIEW or not summary.total.signal:
            return cls.EXACT
        return cls.ESTIMATE if summary.rests_on == RestsOn.SAMPLE else cls.LOWER_BOUND


@dataclass(frozen=True)
class Visit:
    """A subject's recordings of one visit, pooled. `name` is empty for those that have no visit.

    `baseline` is the visit that this one is compared with, if there is one and it is another.
    """

    subject: str
    name: str
    group: str
    recordings: Sequence[Summary]
    conventions: Conventions
    is_baseline: bool = False
    baseline: "Visit | None" = None
    is_control: bool = False

    @cached_property
    def total(self) -> Counts:
        return Counts.sum(each.total for each in self.recordings)

    @property
    def without_own_times(self) -> list[Summary]:
        return [each for each in self.recordings if each.awake is None and each.total.signal]

    @cached_property
    def awake(self) -> Counts | None:
        """The counts while awake, if every recording has the person's own times."""
        parts = [each.awake for each in self.recordings if each.awake]
        return Counts.sum(parts) if parts and not self.without_own_times else None

    @cached_property
    def asleep(self) -> Counts | None:
        return self.awake and Counts.sum(each.asleep for each in self.recordings if each.asleep)

    @property
    def is_valid(self) -> bool:
        """Whether it has as many counted hours as a day needs, but for a second at the most."""
        return self.total.signal >= HOUR * self.conventions.valid_hours - 1

    @cached_property
    def footing(self) -> Footing:
        return min(map(Footing.of, self.recordings))

    @property
    def change_footing(self) -> Footing | None:
        """The weaker footing of the two counts that the change is worked out from."""
        return min(self.footing, self.baseline.footing) if self.baseline else None

    def counts(self, endpoint: Endpoint) -> Counts | None:
        return self.awake if endpoint is Endpoint.AWAKE else self.total

    def rate(self, endpoint: Endpoint = Endpoint.ALL) -> float | None:
        """Return the coughs an hour, or None if they are not known."""
        if not (counts := self.counts(endpoint)) or counts.per_hour is None:
            return None
        if endpoint is not Endpoint.ESTIMATED:
            return counts.per_hour
        if self.footing < Footing.ESTIMATE:
            return None
        return HOUR * sum(map(_best_total, self.recordings)) / counts.signal

    def change(self, endpoint: Endpoint = Endpoint.ALL) -> float | None:
        """Return the change from baseline in percent. There is none from a rate of zero."""
        before, now = self.baseline and self.baseline.rate(endpoint), self.rate(endpoint)
        return 100 * (now - before) / before if before and now is not None else None

    def has_fallen(self, percent: float, endpoint: Endpoint = Endpoint.ALL) -> bool | None:
        change = self.change(endpoint)
        return None if change is None else round(change, 9) <= -percent

    def responds(self, endpoint: Endpoint = Endpoint.ALL) -> bool | None:
        return self.has_fallen(self.conventions.response, endpoint)

    @property
    def remarks(self) -> list[str]:
        """All that a reader of its row must be told."""
        is_compared = self.name and not self.is_baseline
        lacking = ", ".join(each.recording.name for each in self.without_own_times)
        is_partly = any(each.awake for each in self.recordings)
        found = {
            "short day": not self.is_valid,
            "not final": self.footing is Footing.UNFINISHED,
            "no baseline": is_compared and not self.baseline,
            "no cough at baseline": self.baseline and self.baseline.rate() == 0,
            f"no sleep times in {lacking}": lacking and is_partly,
            "counted another way": any(each.departures for each in self.recordings),
        }
        return [remark for remark, holds in found.items() if holds]


def _best_total(summary: Summary) -> float:
    if summary.total.is_reviewed or not (estimated := summary.estimated):
        return summary.total.coughs
    return (estimated.all if estimated.unnoticed else estimated.noticed).estimate


def _dates(recordings: Iterable[Recording]) -> dict[str, str] | None:
    """Return when each visit began, or None if one has no date."""
    dates: dict[str, str] = {}
    for each in sorted(recordings, key=lambda each: each.began or "~"):
        dates.setdefault(each.visit, each.began or "")
    return dates if all(dates.values()) else None


def _in_order(recordings: Sequence[Recording]) -> list[str]:
    """Sort a subject's visits by date, or else as they were named, with "baseline" first."""
    dates = _dates(recordings) or {}

    def place(each: Recording) -> tuple[object, ...]:
        is_other = each.visit.casefold() != _BASELINE
        return dates.get(each.visit, ""), is_other, each.visit_place, natural(each.visit)

    return list(dict.fromkeys(each.visit for each in sorted(recordings, key=place)))


def _groups(summaries: Iterable[Summary]) -> list[str]:
    return sorted({each.recording.group for each in summaries} - {""})


def _subjects_visits(
    summaries: Sequence[Summary], conventions: Conventions, left_out: Sequence[Recording]
) -> list[Visit]:
    by_name = defaultdict[str, list[Summary]](list)
    for each in summaries:
        by_name[each.recording.visit].append(each)
    unnamed, subject = by_name.pop("", []), summaries[0].recording.subject
    # Where a subject has one group, it holds for all their visits. In a crossover it does not.
    usual = groups if len(groups := _groups(summaries)) == 1 else []

    def visit(name: str, own: list[Summary]) -> Visit:
        return Visit(subject, name, " / ".join(_groups(own) or usual), own, conventions)

    others = [each for each in left_out if each.subject == subject and each.visit]
    order = _in_order([*(each.recording for each in summaries if each.recording.visit), *others])
    wanted = conventions.baseline.casefold()
    first = next((name for name in order if wanted in ("", name.casefold())), "")
    visits = {name: visit(name, by_name[name]) for name in order if name in by_name}
    # A report on some recordings must not take a later visit, or a part of one, for the baseline.
    if first in visits and all(each.visit != first for each in others):
        baseline = replace(visits[first], is_baseline=True)
        visits = {name: replace(each, baseline=baseline) for name, each in visits.items()}
        visits[first] = baseline
    return [*visits.values(), *([visit("", unnamed)] if unnamed else [])]


def visits_of(
    summaries: Sequence[Summary], conventions: Conventions, left_out: Sequence[Recording] = ()
) -> list[Visit]:
    """Pool the recordings into visits: subject by subject, and each subject's in order.

    `left_out` are the study's other recordings, among which a subject's baseline may be.
    """
    own = defaultdict[str, list[Summary]](list)
    for each in summaries:
        own[each.recording.subject].append(each)
    subjects = sorted(own, key=natural)
    visits = [v for name in subjects for v in _subjects_visits(own[name], conventions, left_out)]
    control = _control({visit.group for visit in visits}, conventions)
    return [replace(visit, is_control=visit.group == control) for visit in visits]


def _control(groups: set[str], conventions: Conventions) -> str | None:
    """Return the control group, or None if it is not sure which that is."""
    if conventions.control:
        found = [group for group in groups if plain(group) == plain(conventions.control)]
    else:
        found = [group for group in groups if _CONTROL.search(plain(group))]
    return found[0] if len(found) == 1 else None


def by_subject(visits: Iterable[Visit]) -> dict[str, list[Visit]]:
    """Return each subject's named visits."""
    found = defaultdict[str, list[Visit]](list)
    for visit in filter(lambda each: each.name, visits):
        found[visit.subject].append(visit)
    return found


def schedule(visits: Iterable[Visit]) -> list[str]:
    """Return the names of the study's visits, in the order in which most subjects have them."""
    earlier = Counter[tuple[str, str]]()
    names: dict[str, None] = {}
    for own in by_subject(visits).values():
        names |= dict.fromkeys(visit.name for visit in own)
        earlier.update((a.name, b.name) for index, a in enumerate(own) for b in own[index + 1 :])
    left, order = sorted(names, key=natural), []
    while left:
        # Next comes the one that the fewest of the others usually come before.
        order.append(min(left, key=lambda b: sum(earlier[a, b] > earlier[b, a] for a in left)))
        left.remove(order[-1])
    return order


class Doubt(NamedTuple):
    """A doubt about baselines: a sentence with places for a `visit` and for some `subjects`."""

    sentence: str
    visit: str
    subjects: Sequence[str] = ()

    def __str__(self) -> str:
        return self.sentence.format(visit=f"“{self.visit}”", subjects=quoted(self.subjects))


def baseline_doubts(visits: Sequence[Visit], conventions: Conventions) -> list[Doubt]:
    """Say what is doubtful about the visits that were taken as baselines."""
    subjects, firsts = by_subject(visits), [visit for visit in visits if visit.is_baseline]
    if conventions.baseline:
        lacking = [name for name, own in subjects.items() if not any(v.is_baseline for v in own)]
        sentence = "There is no visit {visit}, and so no change from baseline, for {subjects}."
        return [Doubt(sentence, conventions.baseline, lacking)] if lacking else []
    advice = "Choose the baseline in Study ▸ Method, or with --baseline."
    compared = [visit for visit in firsts if len(subjects[visit.subject]) > 1]
    if len(names := Counter(visit.name for visit in compared)) > 1:
        usual = names.most_common(1)[0][0]
        sentence = "The first visit is not {visit} for {subjects}, so their baseline differs."
        return [
            Doubt(f"{sentence} {advice}", usual, [v.subject for v in compared if v.name != usual])
        ]
    for first in (visit for visit in compared if visit.name.casefold() != _BASELINE):
        own = [each.recording for visit in subjects[first.subject] for each in visit.recordings]
        if not (dates := _dates(own)) or _BASELINE in (each.visit.casefold() for each in own):
            why = "is the earliest visit" if dates else "was named first, and dates are lacking"
            return [
                Doubt(f"{{visit}} is taken as the baseline, because it {why}. {advice}", first.name)
            ]
    return []
