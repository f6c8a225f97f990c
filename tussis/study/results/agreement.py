"""How well two raters agree, over the time that both have reviewed independently."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, compress
from operator import attrgetter

import numpy as np

from tussis.study import twins
from tussis.study.records import Mark, Recording, Reviewed
from tussis.study.results import conventions
from tussis.study.scoring import TOLERANCE, Tally, ratio
from tussis.study.spans import Span, intersect, subtract, total, touched
from tussis.study.study import Study
from tussis.study.wording import counted, figure

# The last minutes of a recording would pass for an hour on which the two agree.
_SHORTEST_HOUR = 600.0
# A recording's time without signal, in which any two raters would agree.
Gaps = Callable[[Recording], Sequence[Span]]


@dataclass(frozen=True)
class Agreement:
    """How two raters' coughs compare.

    In `events`, misses are the first rater's alone, and false alarms the second's. `seconds`
    counts the seconds with a cough for both, the first alone, the second alone, and neither.
    """

    raters: tuple[str, str]
    events: Tally
    seconds: tuple[int, int, int, int]
    hourly: list[tuple[int, int]]

    @property
    def kappa(self) -> float | None:
        """Cohen's kappa, on cough-seconds."""
        both, first, second, neither = self.seconds
        chance = (both + first) * (first + neither) + (both + second) * (second + neither)
        return ratio(2 * (both * neither - first * second), chance)

    @property
    def concordance(self) -> float | None:
        """Lin's coefficient of the hourly counts."""
        if len(self.hourly) < 2:
            return None
        first, second = np.array(self.hourly, float).T
        together = ((first - first.mean()) * (second - second.mean())).mean()
        spread = first.var() + second.var() + (first.mean() - second.mean()) ** 2
        return ratio(2 * float(together), float(spread))

    @property
    def icc(self) -> float | None:
        """The intraclass correlation of the hourly counts: ICC(2,1), for absolute agreement."""
        if (hours := len(self.hourly)) < 2:
            return None
        first, second = np.array(self.hourly, float).T
        # The mean squares of a two-way analysis of variance, as they come out for two raters.
        between_hours, error = (np.var(first + sign * second, ddof=1) / 2 for sign in (1, -1))
        between_raters = hours * np.mean(first - second) ** 2 / 2
        spread = between_hours + error + 2 * (between_raters - error) / hours
        return ratio(float(between_hours - error), float(spread))

    @property
    def limits(self) -> tuple[float, float, float] | None:
        """The lower 95% limit, bias and upper limit of Bland and Altman, first less second."""
        if len(self.hourly) < 2:
            return None
        differences = np.array([first - second for first, second in self.hourly])
        bias, reach = float(differences.mean()), 1.96 * float(differences.std(ddof=1))
        return bias - reach, bias, bias + reach

    @property
    def figures(self) -> list[tuple[str, str]]:
        """The name and the value of each figure, as they are shown."""
        (one, other), events = self.raters, self.events
        low, bias, high = (figure(value, 1) for value in self.limits or (None, None, None))
        return [
            ("Coughs marked by both", figure(events.hits)),
            (f"By {one} alone", figure(events.misses)),
            (f"By {other} alone", figure(events.false_alarms)),
            ("Event F1", figure(events.f1, 3)),
            ("Kappa on cough-seconds", figure(self.kappa, 3)),
            (
                f"Concordance of {counted(len(self.hourly), 'hourly count')}",
                figure(self.concordance, 3),
            ),
            ("ICC(2,1) of those counts", figure(self.icc, 3)),
            (
                "Bland-Altman bias (95% limits)",
                f"{bias} ({low} to {high})" if self.limits else bias,
            ),
        ]


def _common_time(study: Study, recording: Recording, one: str, other: str) -> list[Span]:
    records = study.statements(Reviewed, recording)
    return intersect(
        (r.span for r in records if r.rater == one and other not in r.saw),
        (r.span for r in records if r.rater == other and one not in r.saw),
    )


def _coughs(marks: Sequence[Mark], rater: str, other: str) -> list[Mark]:
    return [m for m in marks if m.is_cough and m.rater == rater and other not in m.saw]


def _placed(mark: Mark, partner: Mark | None) -> Mark:
    """Give a point the place of its partner's extent.

    A point may be at the onset, and must not fall in another second or hour for that alone.
    """
    if partner and mark.is_point and not partner.is_point:
        return replace(mark, start=partner.start, end=partner.end, center=partner.center)
    return mark


def _compare(
    ones: Sequence[Mark], others: Sequence[Mark], time: Sequence[Span], tolerance: float
) -> tuple[list[Mark], list[Mark], int]:
    """Return each rater's coughs in `time`, in order, and how many of them both have marked."""

    def inside(marks: Sequence[Mark], partners: dict[str, Mark]) -> list[tuple[Mark, Mark]]:
        placed = [_placed(mark, partners.get(mark.id)) for mark in marks]
        centers = np.array([mark.center for mark in placed])
        return list(compress(zip(marks, placed, strict=True), touched(centers, centers, time)))

    pair = partial(twins.pair, fits=partial(twins.meet, tolerance=tolerance), reach=tolerance)
    pairs = pair(ones, others)
    partners = {a.id: b for a, b in pairs} | {b.id: a for a, b in pairs}
    sides = [inside(marks, partners) for marks in (ones, others)]
    both = pair(*([mark for mark, _ in side] for side in sides), keep_close=False)
    first, second = (sorted((m for _, m in side), key=attrgetter("center")) for side in sides)
    return first, second, len(both)


def _between(
    study: Study, recordings: Sequence[Recording], gaps: Gaps, one: str, other: str
) -> Agreement:
    events, seconds = Tally(), np.zeros(4, int)
    hourly, scraps = list[tuple[int, int]](), list[tuple[int, int]]()
    tolerance = study.setting("tolerance", TOLERANCE)
    for recording in recordings:
        if not (time := _common_time(study, recording, one, other)):
            continue
        time = subtract(time, [*gaps(recording), *study.excluded(recording)])
        marks = study.statements(Mark, recording)
        first, second, hits = _compare(
            _coughs(marks, one, other), _coughs(marks, other, one), time, tolerance
        )
        centers = [[mark.center for mark in side] for side in (first, second)]
        events += Tally(hits, len(first) - hits, len(second) - hits, total(time))
        a, b = conventions.cough_seconds(first), conventions.cough_seconds(second)
        seconds += (len(a & b), len(a - b), len(b - a), max(round(total(time)) - len(a | b), 0))
        for hour in conventions.hours_of(recording):
            if common := intersect([hour.span], time):
                x, y = (conventions.count_in(side, common, recording.seconds) for side in centers)
                (hourly if total(common) >= _SHORTEST_HOUR else scraps).append((x, y))
    both, first_alone, second_alone, neither = seconds.tolist()
    table = (both, first_alone, second_alone, neither)
    # A study of short recordings has nothing but scraps, and those are its pairs.
    return Agreement((one, other), events, table, hourly or scraps)


def agreements(
    study: Study, recordings: Sequence[Recording], gaps: Gaps = lambda _: ()
) -> list[Agreement]:
    """Compare each pair of raters who have time in common. The pair with the most comes first."""
    raters = sorted({r.rater for each in recordings for r in study.statements(Reviewed, each)})
    found = (_between(study, recordings, gaps, *pair) for pair in combinations(raters, 2))
    return sorted((a for a in found if a.events.seconds), key=lambda a: -a.events.seconds)
