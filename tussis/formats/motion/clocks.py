"""Which columns tell the time, in what unit, and from when."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np

from tussis.formats.motion import cells, dates, names
from tussis.formats.motion.cells import Cells
from tussis.formats.motion.dates import DAY, Stamps
from tussis.formats.motion.options import FASTEST, SLOWEST
from tussis.formats.motion.table import Table
from tussis.study.arrays import Times

_TICKS = {1.0: "s", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns"}
_YEARS_2000_TO_2060 = (946_684_800, 2_840_140_800)
# Counts from other origins than 1970, all in local time: spreadsheets', MATLAB's and .NET's.
_LOCAL_COUNTS = ((DAY, -25_569 * DAY), (DAY, -719_529 * DAY), (1e-7, -62_135_596_800))
_COUNTERS = (2**16, 2**24, 2**32)
_NOT_TIME = r"index|count|sample|packet|frame|seq|\b(id|n|no|nr|row)\b"


@dataclass
class Packed:
    """Reads numbers such as 213059.98 as HHMMSS, once a full minute has been `seen` to end so.

    Within one minute both readings step alike, so the choice can wait until then.
    """

    possible: bool = True
    seen: bool = False
    _minute: float | None = None

    def seconds(self, values: Times) -> Times:
        known = values[np.isfinite(values)]
        if not (self.possible and len(known)):
            return values
        if not self.seen:
            fit = (known >= 0) & (known < 240_000) & (known % 100 < 60) & (known % 10_000 < 6000)
            self._minute = known[0] // 100 * 100 if self._minute is None else self._minute
            self.possible = bool(fit.all())
            ends = (known[:-1] % 100 >= 59) & (known[1:] % 100 < 1)
            ends &= (np.diff(known) > 0) | (known[:-1] > 235_959)
            self.seen = self.possible and bool(ends.any())
        if not self.seen or self._minute is None:
            return values
        with np.errstate(invalid="ignore"):
            skipped = 40 * (values // 100 - self._minute // 100)
            skipped += 2400 * (values // 10_000 - self._minute // 10_000)
        return values - np.nan_to_num(skipped)


@dataclass
class Clock:
    """A column that tells the time. A row lasts `period` seconds, going by the file's head.

    `fineness` is the share of rows whose time differs from that of the row before. The column holds
    dates or times of day, which `stamps` reads, or else counts of `tick` seconds. If these count
    from a date, that is `origin` seconds after 1970. `guessed` says that only the size of the steps
    tells the unit.
    """

    column: int
    period: float
    fineness: float
    descends: bool
    stamps: Stamps | None = None
    tick: float = 1.0
    origin: float | None = None
    guessed: bool = False
    packed: Packed = field(default_factory=Packed)

    @property
    def usable(self) -> bool:
        return 0.99 / FASTEST <= self.period <= 1.01 / SLOWEST

    @property
    def coarse(self) -> bool:
        """Whether many rows share each stamp, for seconds on end."""
        return self.fineness < 0.1 and self.period > 2 * self.fineness

    @property
    def unit(self) -> str:
        return _TICKS.get(self.tick, f"ticks of {self.tick:.3g} s")

    @property
    def laps(self) -> tuple[float, ...]:
        """The numbers of seconds after which this clock may start again from zero."""
        if self.packed.seen:
            return (DAY,)
        if self.stamps:
            return () if dates.has_date(self.stamps.first) else (3600, DAY / 2, DAY)
        return (
            tuple(n * self.tick for n in _COUNTERS) if self.tick < 1 and self.origin is None else ()
        )

    def seconds(self, column: Cells, decimal: str) -> Times:
        if self.stamps:
            return self.stamps.seconds(column)
        values = cells.numbers(column, decimal)
        if self.tick == 1 and self.origin is None:
            return self.packed.seconds(values)
        # A logger that has not been told the date yet writes 0.
        return (
            values if self.origin is None else np.where(values == 0, np.nan, values)
        ) * self.tick

    def dated(self, table: Table) -> Stamps | None:
        """Return the first stamp, with any date or AM and PM that other columns give it."""
        if not (stamps := self.stamps):
            return None
        firsts = [table.example(column) for column in range(len(table.names))]
        half = next((f" {cell}" for cell in firsts if re.fullmatch(r"(?i)[ap]\.?m\.?", cell)), "")
        if dates.has_date(stamps.first):
            return Stamps(stamps.first + half, stamps.stated, stamps.orders)
        for column, day in enumerate(firsts):
            if dates.has_date(day) and not dates.has_time(day):
                return Stamps(f"{day} {stamps.first}{half}", _order(table, column))
        return None

    def moment(self, table: Table, seconds: float) -> datetime | None:
        """Return the date and time at which this column reads `seconds`, if the file tells."""
        if not self.stamps:
            if self.origin is None:
                return None
            found = dates.from_epoch(seconds + self.origin, None if self.origin else 0)
        else:
            first = stamps.moment() if (stamps := self.dated(table)) else None
            found = first and first + timedelta(seconds=seconds)
        if found and not found.tzinfo:
            in_utc = "utc" in table.names[self.column].casefold()
            return found.replace(tzinfo=UTC if in_utc else table.preamble.zone)
        return found


def _order(table: Table, column: int) -> str | None:
    return dates.stated_order(table.names[column]) or table.preamble.order


def _pace(values: Times) -> tuple[float, float, bool] | None:
    """Return the usual step a row, the share of rows that move on, and whether they descend."""
    rows = np.flatnonzero(np.isfinite(values))
    steps = np.diff(values[rows])
    moves = np.flatnonzero(steps)
    if not len(moves):
        return None
    descends = bool((steps < 0).sum() > 2 * (steps > 0).sum())
    # Over several moves, so that packets, bursts and rows out of order even out.
    ordered = np.sort(values[rows]) if (steps[moves] < 0).mean() > 0.2 else values[rows]
    starts = np.flatnonzero(np.diff(ordered, prepend=np.inf))
    starts = starts[1:] if len(starts) > 2 else starts
    lag = min(max(len(starts) // 8, 1), 100)
    paces = np.abs(ordered[starts[lag:]] - ordered[starts[:-lag]]) / (
        rows[starts[lag:]] - rows[starts[:-lag]]
    )
    return float(np.median(paces)), len(moves) / max(len(values) - 1, 1), descends


def _counted(
    table: Table, column: int, step: float, chosen: bool
) -> tuple[float, float | None, bool] | None:
    """Find a numeric clock's `tick`, `origin` and `guessed`, or None if it is no clock."""
    middle, named = float(np.nanmedian(table.numbers(column))), names.tick(table.names[column])

    def dated(tick: float, origin: float) -> bool:
        return _YEARS_2000_TO_2060[0] < middle * tick + origin < _YEARS_2000_TO_2060[1]

    def fits(tick: float) -> bool:
        return 0.99 / FASTEST <= step * tick <= 1.01 / SLOWEST

    for tick in _TICKS:
        if dated(tick, 0) and (tick == named or fits(tick) or (not named and step * tick <= 60)):
            return tick, 0, False
    if named:
        return named, None, False
    for tick, origin in _LOCAL_COUNTS:
        if dated(tick, origin) and fits(tick):
            return tick, origin, False
    if step == 1 and not chosen:
        return None  # It counts rows, or seconds, or milliseconds.
    if rate := table.preamble.rate:
        tick = min(_TICKS, key=lambda each: abs(np.log(step * each * rate)))
        if abs(np.log(step * tick * rate)) < 0.3:
            return tick, None, False
        if not fits(1.0):
            return 1 / (rate * step), None, True
    if "tick" in table.names[column].casefold() and not chosen:
        return None  # Of a crystal, whose rate the file does not give.
    if step < 2 and not (chosen and step == 1):
        return 1.0, None, False
    return next((tick for tick in _TICKS if fits(tick)), 1.0), None, True


def clock_in(table: Table, column: int, *, chosen: bool = False) -> Clock | None:
    """Read `column` as a clock. Return None if it does not advance, as after rounding."""
    if table.is_stamped(column):
        stamps = Stamps(table.example(column), _order(table, column))
        pace = _pace(stamps.seconds(table.head[column])) if dates.has_time(stamps.first) else None
        return (
            Clock(column, *(pace or (0.0, 0.0, False)), stamps)
            if dates.has_time(stamps.first)
            else None
        )
    if not table.is_numeric(column) or not (pace := _pace(table.numbers(column))) or not pace[0]:
        return None
    if not (counted := _counted(table, column, pace[0], chosen)):
        return None
    return Clock(column, pace[0] * counted[0], pace[1], pace[2], None, *counted)


def _runs_one_way(table: Table, column: int) -> bool:
    steps = np.diff(table.rows([column])[:, 0])
    moves = steps[steps != 0]
    if not len(moves):
        return False
    # A signal that only drifts is not the first column, nor does it step so evenly.
    even = np.ptp(np.quantile(moves, (0.25, 0.75))) <= abs(np.median(moves)) and len(moves) > 10
    return max((moves > 0).mean(), (moves < 0).mean()) > 0.9 and (column == 0 or even)


def time_columns(table: Table) -> list[int]:
    """List the columns that are named as time or hold stamps.

    If no name says so, the first columns that only rise or only fall are taken.
    """
    every, axes = range(len(table.names)), {c for t in names.triples(table.names) for c in t}
    found = [c for c in every if table.is_stamped(c) or names.is_time(table.names[c])]
    if not (any(map(names.is_time, table.names)) or (axes and table.preamble.rate)):
        spare = 1 if (numeric := len(table.numeric())) == 2 else numeric - 3
        free = [c for c in every[:4] if c not in axes and c not in found and table.is_numeric(c)]
        free = [c for c in free if not re.search(_NOT_TIME, names.words(table.names[c]))]
        found += [c for c in free if _runs_one_way(table, c)][: max(spare, 0)]
    return [column for column in found if column not in axes]


def by_merit(table: Table) -> list[Clock]:
    """List the table's clocks, the finest first.

    Among equals the accelerometer's own comes first, and then the one whose unit is surest.
    """

    def merit(clock: Clock) -> tuple[object, ...]:
        seconds = clock.seconds(table.head[clock.column], table.decimal)
        seconds = seconds[np.isfinite(seconds)]
        steps = np.diff(seconds) * (-1 if clock.descends else 1)
        if not (clock.usable and len(steps)):
            return (True, not clock.period)
        # A column of milliseconds beside the seconds starts again each second.
        restarts = steps.min() < -0.5 * np.ptp(seconds)
        # Times of arrival at a phone are far less even than the sensor's own.
        uneven = np.median(np.abs(steps - clock.period)) > 0.3 * clock.period
        own = "acc" in table.names[clock.column].casefold()
        return False, restarts, -round(clock.fineness, 1), not own, clock.guessed, uneven

    return sorted(filter(None, (clock_in(table, c) for c in time_columns(table))), key=merit)
