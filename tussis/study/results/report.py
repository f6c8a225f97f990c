"""All that a report says, before it is laid out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from tussis.study.results.agreement import Agreement
from tussis.study.results.basis import RestsOn
from tussis.study.results.check import Interval, Total
from tussis.study.results.conventions import Conventions
from tussis.study.results.counts import Counts
from tussis.study.results.effects import Effect, effects_of
from tussis.study.results.method import Method
from tussis.study.results.summary import Summary
from tussis.study.results.visits import Doubt, Endpoint, Footing, Visit
from tussis.study.scoring import ratio


@dataclass(frozen=True)
class Subject:
    """One subject's recordings, by date, and then those without a date by visit and name."""

    name: str
    recordings: list[Summary]

    @property
    def total(self) -> Counts:
        return Counts.sum(each.total for each in self.recordings)

    @property
    def problems(self) -> list[str]:
        return list(dict.fromkeys(p for each in self.recordings for p in each.detection.problems))

    @property
    def rests_on(self) -> RestsOn:
        """What the weakest of the counts rests on."""
        return min(each.rests_on for each in self.recordings)

    @property
    def estimated(self) -> Total | None:
        """The sum of the recordings' estimates and limits, if each has one or needs none."""
        if self.rests_on < RestsOn.SAMPLE or not any(each.estimated for each in self.recordings):
            return None
        exact = (Interval(*[each.total.coughs] * 3) for each in self.recordings)
        totals = [e.estimated or Total(n, n) for e, n in zip(self.recordings, exact, strict=True)]
        return Total(Interval.sum(t.all for t in totals), Interval.sum(t.noticed for t in totals))

    @property
    def heard_share(self) -> float | None:
        heard = [each.attention.seconds_heard for each in self.recordings]
        return None if None in heard else ratio(sum(filter(None, heard)), self.total.signal)

    @property
    def day(self) -> Counts:
        return Counts.sum(each.day for each in self.recordings if each.day)

    @property
    def night(self) -> Counts:
        return Counts.sum(each.night for each in self.recordings if each.night)


@dataclass(frozen=True)
class Report:
    """`made` is None in a report with codes. It `keeps_conventions` if they are the study's own."""

    study: str
    author: str
    made: datetime | None
    version: str
    conventions: Conventions
    patient_only: bool
    recordings: list[Summary]
    agreements: list[Agreement]
    method: Method | None = None
    keeps_conventions: bool = True
    # The visits in their order, and the doubts about that, which rest on the dates.
    visits: Sequence[Visit] = ()
    baseline_doubts: Sequence[Doubt] = ()

    @cached_property
    def effects(self) -> dict[Endpoint, list[Effect]]:
        """The effects by each endpoint that has a change from baseline to tell."""
        found = {endpoint: effects_of(self.visits, endpoint) for endpoint in Endpoint}
        if not any(visit.footing is Footing.ESTIMATE for visit in self.visits):
            del found[Endpoint.ESTIMATED]
        return {key: effects for key, effects in found.items() if any(e.pairs for e in effects)}

    @cached_property
    def subjects(self) -> list[Subject]:
        by_name = defaultdict(list)
        for each in sorted(
            self.recordings, key=lambda e: (e.recording.began or "~", e.recording.visit_place)
        ):
            by_name[each.recording.subject].append(each)
        return [Subject(name, by_name[name]) for name in sorted(by_name, key=str.casefold)]

    @property
    def synthetic(self) -> bool:
        return any(each.recording.synthetic for each in self.recordings)
