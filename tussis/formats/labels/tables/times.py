"""Reading the columns of a table that say when: their unit, their decimal sign and their clock."""

import math
import re
from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

from tussis.formats.labels.answers import Answers, Question
from tussis.formats.labels.moments import (
    DATE_ORDERS,
    DAY,
    Moment,
    amount,
    decimal_signs,
    midnight,
    moment,
)
from tussis.formats.labels.tables import names
from tussis.formats.labels.tables.grid import Grid

TIME_ROLES = ("start", "end", "duration", "center")
# Seconds from 1970 to 2001. No recording is as long.
_EPOCH = 1e9
# The number that spreadsheets give the first day of 1970.
SPREADSHEET_1970 = 25_569


class Clock(NamedTuple):
    """What the times of a table count from.

    `kind` is "elapsed" (the recording's start), "day" (some midnight), "dated" (1970), or "either"
    for times such as 10:15:02, which are given as elapsed but may be of the day. `is_early` and
    `is_precise` say that they begin like a stopwatch, and have fractions of a second. `orders` are
    the ways in which the dates can be read.
    """

    kind: str = "elapsed"
    is_utc: bool = False
    is_early: bool = False
    is_precise: bool = False
    orders: tuple[str, ...] = ()
    may_be_ms: bool = False
    example: str = ""


class Time(NamedTuple):
    start: float
    end: float
    center: float | None


class Times(NamedTuple):
    """The time of each row, which is None for a row without any."""

    rows: list[Time | None]
    clock: Clock
    questions: list[Question]


def _cells(grid: Grid, at: Mapping[str, int], role: str) -> list[str]:
    if role not in at:
        return [""] * len(grid.rows)
    return ["" if cell.casefold() in names.MISSING else cell for cell in grid.columns[at[role]]]


def _decimal(grid: Grid, cells: Mapping[str, list[str]], unit: float) -> tuple[str, str]:
    """Return the decimal sign of the times, and a cell that leaves it in doubt, if one does."""
    numbers = {cell for column in cells.values() for cell in column if names.is_number(cell)}
    signs = {"point", "comma"}.intersection(*map(decimal_signs, numbers))
    if len(signs) < 2:
        return next(iter(signs), ""), ""
    commas, points = (sorted(cell for cell in numbers if sign in cell) for sign in ",.")
    if unit > 1:
        return "point", points[0] if points and grid.delimiter == ";" else ""
    if not commas:
        return "point", ""
    # Nobody marks sounds of many minutes, which 1,250 to 1,600 would be.
    pairs = [p for p in zip(cells["start"], cells["end"], strict=True) if numbers.issuperset(p)]
    lengths = [amount(end, "point") - amount(start, "point") for start, end in pairs]
    has_hundreds = any(re.fullmatch(r"\d{3}", cell) for cell in numbers)
    is_plain = grid.delimiter == ";" or (lengths and median(lengths) > 60 and not has_hundreds)
    return ("comma", "") if is_plain else ("point", commas[0])


def _date_orders(cells: Sequence[str]) -> tuple[str, ...]:
    """Return the orders of day, month and year that give different, valid dates."""
    found: dict[tuple[float, ...], str] = {}
    dates = {re.sub(r"[tT, ]+\d+:.*", "", cell) for cell in cells if cell}
    for order in DATE_ORDERS:
        try:
            found.setdefault(tuple(midnight(each, order) for each in sorted(dates)), order)
        except ValueError:
            continue
    return tuple(found.values())


def _clock(grid: Grid, at: Mapping[str, int], cells: Mapping[str, list[str]], said: str) -> Clock:
    """Work out what times with colons count from, as far as the table alone tells."""
    name, starts = grid.names[at["start"]], [cell for cell in cells["start"] if cell]
    word = names.unit_word(name)
    if not starts or not all(":" in cell for cell in starts):
        return Clock()
    is_utc = "utc" in name or "gmt" in name
    if all(re.match(r"[^:]*[-/. 年][^:]*\d:", cell) for cell in starts):
        return Clock("dated", is_utc, orders=_date_orders(starts), example=starts[0])
    heads = [cell.partition(":")[0] for cell in starts]
    if not all(head.isdecimal() and len(head) < 7 for head in heads):
        return Clock()
    hours, is_precise = list(map(int, heads)), any(re.search(r"\d[.,]\d", c) for c in starts)
    is_minutes = any(cell.count(":") == 1 and re.search(r"\d[.,]\d", cell) for cell in starts)
    is_elapsed = grid.is_elapsed or is_minutes or max(hours) > 24 or "elapsed" in name
    is_elapsed |= word == "mmss" or "relative" in name
    is_early = hours[0] == 0 or (len(heads[0]) == 1 and is_precise)
    dates = set(cells["date"]) - {""}
    is_of_day = any(re.search(r"[a-rt-zA-Z+-]", cell) for cell in starts)
    is_of_day |= is_utc or bool(re.search("clock|local|ofday|uhrzeit|時刻", name))
    is_of_day |= any(
        re.match("23:", start) and re.match("0?0:", end)
        for start, end in zip(cells["start"], cells["end"], strict=True)
    )
    # One date beside a stopwatch's times is only the day of the recording.
    is_of_day |= len(dates) > 1 or bool(dates and not (is_early and (is_precise or not any(hours))))
    if said == "clock" or (is_of_day and not said and not is_elapsed):
        orders = _date_orders(list(dates)) if dates else ()
        return Clock("dated" if dates else "day", is_utc, orders=orders, example=starts[0])
    kind = "elapsed" if said or is_elapsed else "either"
    return Clock(kind, is_early=is_early, is_precise=is_precise, example=starts[0])


def _from_1970(value: float, unit: float | None) -> float | None:
    """Return the seconds of a Unix time in any usual unit, or None for a smaller number."""
    for scale in (1, 1e3, 1e6, 1e9):
        if _EPOCH <= value / scale < 5 * _EPOCH and scale >= (unit or 1):
            return value / scale
    return None


class _Reader:
    """Turns the cells of one table into seconds."""

    def __init__(self, grid: Grid, at: Mapping[str, int], answers: Answers) -> None:
        self.grid = grid
        self.cells = {role: _cells(grid, at, role) for role in (*TIME_ROLES, "date")}
        stated = {role: names.per_second(grid.names[index]) for role, index in at.items()}
        usual = 1000 if answers.times == "ms" else stated["start"]
        self.units = {role: stated.get(role) or usual for role in TIME_ROLES}
        timed = {role: self.cells[role] for role in TIME_ROLES}
        self.decimal, self.unclear = (
            (answers.decimal, "") if answers.decimal else _decimal(grid, timed, usual or 1)
        )
        self.clock = _clock(grid, at, self.cells, answers.times)
        self.order = answers.date_order or next(iter(self.clock.orders), DATE_ORDERS[0])
        self.in_hours = names.unit_word(grid.names[at["start"]]) == "hhmm"
        # A spreadsheet shows a date and time as a number of days, if the cell loses its format.
        self.is_in_days = answers.times == "clock"
        self._date = ""

    def _read(self, role: str, row: int) -> Moment | None:
        if not (cell := self.cells[role][row]):
            return None
        of_day = role != "duration" and self.clock.kind in ("day", "dated")
        try:
            found = moment(cell, self.decimal, self.order, of_day=of_day)
        except ValueError:
            place = self.grid.place(row)
            raise ValueError(f"{place} has {cell[:40]!r} where seconds should be") from None
        if found.form == "short" and self.in_hours and role != "duration":
            return found._replace(seconds=found.seconds * 60)
        if found.form != "number":
            return found._replace(is_utc=found.is_utc or (of_day and self.clock.is_utc))
        if role != "duration" and (unix := _from_1970(found.seconds, self.units[role])):
            return Moment(unix, "dated", True)
        if self.is_in_days and role != "duration" and 36_526 <= found.seconds < 73_051:
            return Moment(round((found.seconds - SPREADSHEET_1970) * DAY, 3), "dated")
        return found._replace(seconds=found.seconds / (self.units[role] or 1))

    def _dated(self, start: Moment, row: int) -> Moment:
        # A diary gives each date once.
        self._date = self.cells["date"][row] or self._date
        try:
            return Moment(midnight(self._date, self.order) + start.seconds, "dated", start.is_utc)
        except ValueError:
            place = self.grid.place(row)
            raise ValueError(f"{place} has {self._date[:40]!r} where a date should be") from None

    def _after(self, start: Moment, role: str, row: int) -> float | None:
        """Read a row's end or center on the clock of its start."""
        if not (found := self._read(role, row)):
            return None
        if found.form == "day" and start.form in ("day", "dated"):
            # Over midnight. More than half a day means that the end is before the start.
            length = (found.seconds - start.seconds + DAY / 2) % DAY - DAY / 2
            return start.seconds + round(length, 6)
        if _kind(found) != _kind(start):
            raise ValueError(f"{self.grid.place(row)} mixes times of day with other times")
        return found.seconds

    def row(self, row: int) -> tuple[Moment, Time] | None:
        if not (start := self._read("start", row)):
            if any(self.cells[role][row] for role in TIME_ROLES):
                raise ValueError(f"{self.grid.place(row)} has no start")
            return None
        if start.form == "day" and self.clock.kind == "dated":
            start = self._dated(start, row)
        if (end := self._after(start, "end", row)) is None:
            length = self._read("duration", row)
            end = start.seconds + (length.seconds if length else 0)
        # A zone can put a time of day before midnight.
        shift = DAY if start.form == "day" and start.seconds < 0 else 0
        center = self._after(start, "center", row)
        center = center + shift if center is not None and math.isfinite(center) else None
        return start, Time(start.seconds + shift, end + shift, center)


def _kind(time: Moment) -> tuple[str, bool]:
    return time.form if time.form in ("day", "dated") else "elapsed", time.is_utc


def read_times(grid: Grid, at: Mapping[str, int], answers: Answers) -> Times:
    """Read the time of each row. `at` gives the index of the column with each role."""
    reader = _Reader(grid, at, answers)
    found = [reader.row(row) for row in range(len(grid.rows))]
    kinds = {_kind(each[0]): row for row, each in reversed(list(enumerate(found))) if each}
    if len(kinds) > 1:
        place = grid.place(max(kinds.values()))
        raise ValueError(f"{place} has another kind of time than the lines above it")
    rows, clock = [each and each[1] for each in found], reader.clock
    for (kind, is_utc), row in kinds.items():
        if kind != "elapsed":
            clock = clock._replace(kind=kind, is_utc=is_utc, example=reader.cells["start"][row])
    if clock.kind == "elapsed" and not (answers.times or reader.units["start"]):
        starts = [cell for cell in (*reader.cells["start"], *reader.cells["end"]) if cell]
        is_whole = bool(starts) and all(map(str.isdigit, starts))
        clock = clock._replace(may_be_ms=is_whole, example=next(iter(starts), ""))
    questions = []
    if reader.unclear:
        text = f"In the time “{reader.unclear}”, the separator may mark thousands or decimals."
        advice = "Name the decimal sign: --label-decimal point, or --label-decimal comma."
        questions.append(Question(text, advice, "decimal"))
    return Times(rows, clock, questions)
