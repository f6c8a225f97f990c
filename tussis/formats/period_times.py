"""The start and end of a period as people write them: seconds, times of day, or with dates."""

import math
from datetime import UTC, datetime, timedelta

from tussis.formats.labels.moments import DAY, Moment, moment
from tussis.study.errors import TussisError
from tussis.study.records import Recording
from tussis.study.spans import Span
from tussis.study.wall_clock import WallClock
from tussis.study.wording import clock

_EPOCH = datetime(1970, 1, 1)


def _read(text: str, order: str, *, of_day: bool) -> Moment:
    try:
        if math.isfinite((found := moment(text.strip(), order=order, of_day=of_day)).seconds):
            return found
    except (ValueError, OverflowError):
        pass
    raise TussisError(
        f"“{text[:40]}” is no time. Give seconds from the start, a time of day such as 23:30, or "
        "a date and time such as 2026-03-01 23:30."
    )


def _places(time: Moment, recording: Recording) -> list[float]:
    """Return the seconds of the recording that a time could mean: one a day for a time of day."""
    if time.form not in ("day", "dated"):
        return [time.seconds]
    if not (wall := WallClock.of(recording)):
        raise TussisError(
            "The recording has no start time, so a time of day cannot be placed. Give its start "
            "(--began, or File ▸ Details), or give seconds from the start."
        )
    midnights = [0.0]
    if time.form == "day":
        today = (wall.began - _EPOCH).days
        midnights = [DAY * (today + day) for day in range(-1, int(recording.seconds / DAY) + 3)]
    moments = (_EPOCH + timedelta(seconds=midnight + time.seconds) for midnight in midnights)
    try:
        return [
            _seconds(wall, m.replace(tzinfo=UTC) if time.is_utc else m, recording) for m in moments
        ]
    except OverflowError:
        return [math.inf]


def _seconds(wall: WallClock, moment: datetime, recording: Recording) -> float:
    one, other = (wall.seconds_at(moment.replace(fold=fold)) for fold in (0, 1))
    if one != other and (recording.whole.holds(one) or recording.whole.holds(other)):
        raise TussisError(
            f"The clocks changed around {moment:%H:%M} that night, so that time came twice or not "
            f"at all. Write it with its offset, as in {moment:%H:%M}+01:00, or give seconds."
        )
    return one


def spans_meant(
    recording: Recording,
    start: str,
    end: str,
    order: str = "ymd",
    *,
    elapsed: bool = False,
    night: bool = False,
) -> list[Span]:
    """Return every span that two times could mean and that reaches into the recording.

    A time of day that ends a span is the first such after its start. With `elapsed`, 1:30:00 is an
    hour and a half from the start. With `night`, a date before a morning's time may also be that
    of the evening before. The spans may reach beyond the recording.
    """
    first, last = (_read(text, order, of_day=not elapsed) for text in (start, end))
    # "23:00" to "7" means the morning, and not seven seconds. Only 0 is plainly the start.
    if (first.form == "number") != (last.form == "number") and first != Moment(0, "number"):
        raise TussisError(f"Give {start} and {end} alike: both as seconds, or both as 23:30 is.")
    starts, ends = _places(first, recording), _places(last, recording)
    if night and (first.form, last.form) == ("dated", "day") and first.seconds % DAY < DAY / 2:
        starts += _places(first._replace(seconds=first.seconds + DAY), recording)
    if last.form == "day":
        if first.form == "day" and first.seconds % DAY == last.seconds % DAY:
            raise TussisError(f"A period cannot start and end at {start}. Give the dates too.")
        spans = [Span(a, min((b for b in ends if b > a), default=a)) for a in starts]
    elif first.form == "day":
        spans = [Span(max((a for a in starts if a < b), default=b), b) for b in ends]
    elif ends[0] <= starts[0]:
        raise TussisError(f"A period must end after it starts, and {end} is not after {start}.")
    else:
        spans = [Span(starts[0], ends[0])]
    return [span for span in spans if span.within(recording.whole).seconds > 0]


def the_one(spans: list[Span], recording: Recording, start: str, end: str) -> Span:
    """Choose among `spans_meant`: the only one, or the only one that is wholly in the recording."""
    if not spans:
        wall = WallClock.of(recording)
        began = f"began at {wall.began:%H:%M:%S} and " if wall else ""
        raise TussisError(
            f"The time from {start} to {end} is not in the recording, which {began}lasts "
            f"{clock(recording.seconds, 0)}."
        )
    whole = [span for span in spans if span.within(recording.whole) == span]
    if len(spans) > 1 and len(whole) != 1:
        raise TussisError(
            f"The time from {start} to {end} comes more than once in the recording. Give the "
            "date too, as in 2026-03-01 23:30."
        )
    return (whole or spans)[0]


def span_of(recording: Recording, start: str, end: str, *, elapsed: bool = False) -> Span:
    """Return the span that two typed times mean. Refuses them if that is not sure."""
    readings = {
        tuple(_tried(recording, start, end, order, elapsed=elapsed)) for order in ("dmy", "mdy")
    } - {()}
    if len(readings) > 1:
        raise TussisError(f"The date of {start} can be read two ways. Write it as 2026-03-01.")
    spans = next(iter(readings), None) or spans_meant(recording, start, end, "dmy", elapsed=elapsed)
    return the_one(list(spans), recording, start, end)


def _tried(recording: Recording, start: str, end: str, order: str, *, elapsed: bool) -> list[Span]:
    try:
        return spans_meant(recording, start, end, order, elapsed=elapsed)
    except TussisError:
        return []


def written(recording: Recording, span: Span) -> tuple[str, str]:
    """Write a span so that `span_of` reads it back, with its date only where that is needed."""
    if not (wall := WallClock.of(recording)):
        first, last = (divmod(round(time), 3600) for time in span)
        return f"{first[0]}:{clock(first[1], 0):0>5}", f"{last[0]}:{clock(last[1], 0):0>5}"
    start, end = (wall.at(round(time)) for time in span)
    times = f"{start:%H:%M:%S}", f"{end:%H:%M:%S}"
    is_plain = len(_tried(recording, *times, "ymd", elapsed=False)) == 1 and span.seconds < DAY
    return times if is_plain else (f"{start:%Y-%m-%d} {times[0]}", f"{end:%Y-%m-%d} {times[1]}")


def are_one_time(placed: list[tuple[Recording, Span]]) -> bool:
    """Say whether spans of several recordings all start at one moment of the clock."""
    walls = [(WallClock.of(recording), span) for recording, span in placed]
    return len({wall.at(round(span.start)) if wall else object() for wall, span in walls}) == 1
