"""The clinical counts: cough-seconds, bouts and clock hours. A cough is where its center is."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from tussis.study.errors import TussisError
from tussis.study.records import Mark, Recording
from tussis.study.spans import Span
from tussis.study.store.locks import CONVENTIONS
from tussis.study.study import Study
from tussis.study.wall_clock import WallClock

HOUR = 3600.0


@dataclass(frozen=True)
class Conventions:
    """How bouts, nights, a valid day and a response are defined.

    A bout is `bout_coughs` or more, each starting under `bout_gap` s after the last ends. A day
    needs `valid_hours` of counted time. A response is a fall of `response` percent or more from the
    visit called `baseline`, or if that is empty from the subject's first. Groups are compared
    with `control`, or if that is empty with the one whose name says that it is the control.
    """

    bout_gap: float = 2.0
    bout_coughs: int = 2
    night_from: time = time(22)
    night_until: time = time(6)
    valid_hours: float = 20.0
    first_day_only: bool = False
    baseline: str = ""
    response: float = 30.0
    control: str = ""

    def __post_init__(self) -> None:
        if not (0 < self.bout_gap <= 60 and 2 <= self.bout_coughs <= 100):
            raise TussisError("A bout needs 2 to 100 coughs, and a gap of up to 60 seconds.")
        if self.night_from == self.night_until:
            raise TussisError("The night cannot begin and end at the same time.")
        if not 0 <= self.valid_hours <= 24:
            raise TussisError("A valid day can need from 0 to 24 hours.")
        if not 0 < self.response <= 100:
            raise TussisError("A response is a fall of over 0 and up to 100 percent.")

    @classmethod
    def of(cls, study: Study) -> "Conventions":
        stored = dict(study.setting(CONVENTIONS, {}))
        stored |= {key: time.fromisoformat(text) for key, text in stored.items() if "night" in key}
        return cls(**stored)

    def stored(self) -> dict[str, Any]:
        return {k: v.isoformat() if "night" in k else v for k, v in asdict(self).items()}

    def save(self, study: Study) -> None:
        if self != Conventions.of(study):
            study.set_setting(CONVENTIONS, self.stored())


def cough_seconds(coughs: Sequence[Mark]) -> set[int]:
    """Return the seconds of the recording that hold a cough."""
    return {int(mark.center) for mark in coughs}


def bouts_of(coughs: Sequence[Mark], conventions: Conventions) -> list[list[Mark]]:
    runs: list[list[Mark]] = []
    for mark in coughs:
        if runs and round(mark.start - runs[-1][-1].end, 6) < conventions.bout_gap:
            runs[-1].append(mark)
        else:
            runs.append([mark])
    return [run for run in runs if len(run) >= conventions.bout_coughs]


def count_in(times: Sequence[float], spans: Sequence[Span], end: float) -> int:
    """Count the sorted `times` that fall in `spans`.

    A span holds its start, and its end only where that is the recording's `end`.
    """
    edges = np.array([(s.start, np.inf if s.end >= end else s.end) for s in spans]).reshape(-1, 2)
    return int(np.diff(np.searchsorted(times, edges)).sum())


class Hour(NamedTuple):
    """One hour's `span` of a recording. It `begins` at that time, if there is a clock."""

    begins: datetime | time | None
    span: Span


def into_the_hour(recording: Recording) -> int:
    """Return the seconds of its first hour of the clock that had passed when a recording began."""
    wall = WallClock.of(recording)
    return 60 * wall.began.minute + wall.began.second if wall else 0


def hours_of(recording: Recording) -> list[Hour]:
    """Cut a recording into the hours of the clock, or without a start time into hours from 0."""
    wall, early = WallClock.of(recording), into_the_hour(recording)
    return [
        Hour(
            wall.at(index * HOUR - early) if wall else None,
            Span(index * HOUR - early, (index + 1) * HOUR - early).within(recording.whole),
        )
        for index in range(int(np.ceil((recording.seconds + early) / HOUR - 1e-9)))
    ]


def nights_of(recording: Recording, conventions: Conventions) -> list[Span] | None:
    """Return the parts of a recording that are at night, or None if it has no start time."""
    if not (wall := WallClock.of(recording)):
        return None
    found = []
    for day in range(-1, int(recording.seconds / (24 * HOUR)) + 2):
        date = wall.began.date() + timedelta(days=day)
        dusk = datetime.combine(date, conventions.night_from)
        dawn = datetime.combine(date, conventions.night_until)
        dawn += timedelta(days=dawn < dusk)
        span = Span(wall.seconds_at(dusk), wall.seconds_at(dawn))
        found.append(span.within(recording.whole))
    return [span for span in found if span.seconds > 0]
