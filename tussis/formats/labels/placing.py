"""Putting the clock times of a table on a recording's own time."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from tussis.formats.labels.moments import DAY
from tussis.formats.labels.tables.times import Clock
from tussis.study.edits.annotations import Annotation
from tussis.study.records import Recording
from tussis.study.wall_clock import WallClock

_FIRST_DAY = datetime(1970, 1, 1)
# Rows can be a little out of order without a day having passed.
_DISORDER = 3600


def seconds_into(recording: Recording, moment: datetime) -> float:
    """Return the seconds from a recording's start to `moment`, which is local if it has no zone."""
    wall = WallClock.of(recording)
    assert wall is not None
    return wall.seconds_at(moment)


def _into(recording: Recording, seconds: float, clock: Clock) -> float:
    try:
        moment = _FIRST_DAY + timedelta(seconds=seconds)
        return seconds_into(recording, moment.replace(tzinfo=UTC) if clock.is_utc else moment)
    except (OverflowError, ValueError, OSError):  # a year that no clock knows
        return float("inf")


def _of_day(times: Sequence[float], recording: Recording, clock: Clock) -> list[float]:
    """Place times without a date: each on the first day that has it, or else in the rows' order."""
    assert recording.began is not None
    first = (datetime.fromisoformat(recording.began) - _FIRST_DAY).days - 1

    def placed(*, in_order: bool) -> list[float]:
        found, day = list[float](), first
        for time in times:
            least = max(found[-1] - _DISORDER, 0) if found and in_order else 0
            day = max(day - 1, first) if in_order else first
            while (seconds := _into(recording, day * DAY + time, clock)) < least:
                day += 1
            found.append(seconds)
        return found

    if recording.seconds > DAY and max(ordered := placed(in_order=True)) <= recording.seconds:
        return ordered
    return placed(in_order=False)


def _dated(times: Sequence[float], recording: Recording, clock: Clock) -> list[float]:
    found = [_into(recording, time, clock) for time in times]
    if len({time // DAY for time in times}) > 1 or found[0] < 0:
        return found
    # A night's table may bear the evening's date on every row.
    return [
        _into(recording, time + DAY, clock)
        if seconds < 0 and times[0] - time > DAY / 2
        else seconds
        for time, seconds in zip(times, found, strict=True)
    ]


def place(
    annotations: Sequence[Annotation], recording: Recording, clock: Clock
) -> list[Annotation]:
    """Return those annotations with clock times that lie within the recording, in its seconds."""
    if not annotations:
        return []
    placer = _dated if clock.kind == "dated" else _of_day
    starts = placer([each.start for each in annotations], recording, clock)
    moved = (
        each._replace(
            start=round(start, 6),
            end=round(start + round(each.end - each.start, 6), 6),
            center=None if each.center is None else start + each.center - each.start,
        )
        for each, start in zip(annotations, starts, strict=True)
    )
    return [a for a in moved if a.start >= 0 and (a.start + a.end) / 2 <= recording.seconds]
