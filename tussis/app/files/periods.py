"""Periods of sleep and of excluded time, as a diary gives them or as the signals suggest them."""

import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from tussis.app.files import overviews
from tussis.app.files.recordings import open_signals
from tussis.formats import diary, period_times
from tussis.formats.diary import Line
from tussis.study.edits.periods import TAKEN_OFF, Entered
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import PeriodKind, Recording
from tussis.study.signal import gaps, rest
from tussis.study.spans import subtract
from tussis.study.study import Study
from tussis.study.wording import counted, plain, quoted

# 2300 and 7.30 are how some people write a time of day.
_LIKE_A_CLOCK = re.compile(r"(?:[01]?\d|2[0-4])(?:[.,]?[0-5]\d|[.,]\d)?")
_SHORTEST_SUGGESTION = 600.0


class TypedPeriod(NamedTuple):
    """A period whose times are as they were typed. An "awake" one needs none."""

    kind: PeriodKind
    start: str = ""
    end: str = ""
    reason: str = ""

    def placed(self, recording: Recording) -> Entered:
        if self.kind == "awake":
            return Entered.awake(recording)
        span = period_times.span_of(recording, self.start, self.end)
        return Entered(recording, self.kind, span, self.reason)


class Diary(NamedTuple):
    """A diary's periods, and the lines that fit no recording."""

    entered: list[Entered]
    left_out: list[str]

    @property
    def remark(self) -> str:
        if not self.left_out:
            return ""
        lines = counted(len(self.left_out), "line")
        return f"Left out {lines} that no recording has time for: {quoted(self.left_out)}."


def _meant(line: Line, every: Sequence[Recording], usual: Recording | None) -> list[Recording]:
    """Return the recordings that a line may be about."""
    wanted = {"recording": line.recording, "subject": line.subject, "visit": line.visit}
    if not any(wanted.values()):
        if not usual:
            raise TussisError("It names no recording or subject. Add such a column, or choose one.")
        return [usual]

    def fits(recording: Recording) -> bool:
        file = PurePosixPath(recording.sound_path or recording.motion_path or "").name
        own = {"recording": (recording.name, file), "subject": (recording.subject,)}
        own["visit"] = (recording.visit,)
        return all(plain(t) in map(plain, own[key]) for key, t in wanted.items() if t)

    return list(filter(fits, every))


def _placed(line: Line, recordings: Sequence[Recording], order: str) -> list[Entered]:
    if line.kind == "awake":
        is_whole = (line.recording and line.in_seconds) or not (line.start or line.end)
        return [Entered.awake(recording) for recording in recordings if is_whole]
    is_clock_like = all(_LIKE_A_CLOCK.fullmatch(time) for time in (line.start, line.end))
    if is_clock_like and not line.in_seconds:
        raise TussisError(
            f"{line.start} and {line.end} may be seconds or times of day. Write times of day as "
            "23:30, or call the columns start_seconds and end_seconds."
        )
    found = []
    for recording in recordings:
        spans = period_times.spans_meant(
            recording, line.start, line.end, order, night=line.is_night
        )
        if spans:
            span = period_times.the_one(spans, recording, line.start, line.end)
            found.append(Entered(recording, line.kind, span, line.reason))
    # One period can reach into two recordings, but then it is at one time in both.
    if len(found) > 1 and not period_times.are_one_time([(e.recording, e.span) for e in found]):
        names = quoted(each.recording.name for each in found)
        raise TussisError(f"It fits {names}. Add a column for the recording, or for the date.")
    return found


def _fitted(
    path: Path, lines: list[Line], every: list[Recording], usual: Recording | None, order: str
) -> Diary:
    found = Diary([], [])
    for line in lines:
        try:
            placed = _placed(line, _meant(line, every, usual), order)
        except TussisError as error:
            raise TussisError(f"{path}, {line.place}: {error}") from error
        found.entered.extend(placed)
        if not placed and not (line.kind == "awake" and line.start):
            found.left_out.append(line.place)
    return found


def from_diary(
    study: Study, path: Path, every: list[Recording], usual: Recording | None = None
) -> Diary:
    """Place a diary's periods in these recordings. Lines that name none are for the `usual` one.

    A recording of a visit whose sleep is all in its other recordings is taken to be awake.
    """
    lines, readings, faults = diary.read(path), [], []
    usual = usual or (every[0] if len(every) == 1 else None)
    for order in ("dmy", "mdy"):
        try:
            readings.append(_fitted(path, lines, every, usual, order))
        except TussisError as error:
            faults.append(error)
    if not (fitting := [each for each in readings if each.entered]):
        raise faults[0] if faults else TussisError(f"No line of {path} fits a recording's time.")
    found = min(fitting, key=lambda each: len(each.left_out))
    if any(each != found and (found.left_out or not each.left_out) for each in fitting):
        raise TussisError(f"The dates of {path} can be read two ways. Write them as 2026-03-01.")
    slept = [each.recording for each in found.entered if each.kind == "asleep"]
    visits = {(r.subject, r.visit) for r in slept if r.visit and r.began}
    if not any(line.recording for line in lines) and any(line.subject for line in lines):
        others = (r for r in every if (r.subject, r.visit) in visits and r not in slept)
        found.entered.extend(Entered.awake(r) for r in others if not study.periods(r, "asleep"))
    return found


def suggested(study: Study, recording: Recording, progress: Progress = unwatched) -> list[Entered]:
    """Suggest sleep and time off the body, apart from what is marked already. Nothing is stored."""
    signals, audible = open_signals(study, recording, part_of(progress, 0, 3)), None
    if sound := signals.sound:
        pyramid = overviews.sound_pyramid(study, recording, sound, part_of(progress, 1, 3))
        audible = gaps.audible(pyramid, sound.rate, [], 0.0)
    dead = overviews.known_gaps(study, recording)
    found = rest.find_rest(
        recording.whole, signals.motion, signals.time_map, audible, dead, part_of(progress, 2, 3)
    )
    known = [*study.time_in(recording, "asleep"), *study.excluded(recording)]
    entered = (
        *(Entered(recording, "asleep", span) for span in subtract(found.asleep, known)),
        *(Entered(recording, "excluded", s, TAKEN_OFF) for s in subtract(found.taken_off, known)),
    )
    return sorted(
        (e for e in entered if e.span.seconds >= _SHORTEST_SUGGESTION), key=lambda e: e.span
    )
