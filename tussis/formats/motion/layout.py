"""How a table is to be read: the user's choices, and guesses for the rest."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from tussis.formats.motion import axes, clocks, dates, sources, turns, units
from tussis.formats.motion.clocks import Clock
from tussis.formats.motion.names import Triple
from tussis.formats.motion.options import (
    FASTEST,
    SLOWEST,
    MotionLayoutError,
    MotionOptions,
    Remarks,
)
from tussis.formats.motion.table import Table, not_motion
from tussis.study.errors import TussisError


@dataclass(frozen=True)
class Layout:
    """Which columns hold what. Rows are timed by `clock`, or else by `rate`.

    `walls` are the clocks that may tell the date and time of day. `only` picks the accelerometer's
    rows where sensors take turns. In a `sparse` table, rows without acceleration belong to other
    sensors and are no gaps.
    """

    axes: Triple
    gyroscope: Triple | None
    clock: Clock | None
    rate: float | None
    walls: list[Clock]
    only: turns.Only | None
    sparse: bool

    @property
    def descends(self) -> bool:
        return next((c.descends for c in (self.clock, *self.walls) if c and c.usable), False)

    def began(self, table: Table, firsts: dict[int, float], remarks: Remarks) -> datetime | None:
        """Return when the recording began, if the file tells.

        `firsts` has, for each column of `walls`, its seconds in the earliest row.
        """
        walls = [wall for wall in self.walls if wall.column in firsts]
        found = [moment for w in walls if (moment := w.moment(table, firsts[w.column]))]
        if not found and (began := table.preamble.began):
            return began if began.tzinfo else began.replace(tzinfo=table.preamble.zone)
        if not found and any(w.stamps and dates.has_date(w.stamps.first) for w in walls):
            remarks.notes.append("The start is unknown: its day and month could be either way.")
        return min(found, key=lambda moment: not moment.tzinfo, default=None)


def _refuse_counts(table: Table, timed: list[Clock]) -> None:
    """Refuse activity counts, which are whole, never negative, and slow or often zero."""
    columns = next(iter(axes.unnamed(table, clocks.time_columns(table))), None)
    rows = table.rows(columns) if columns else np.empty((0, 3))
    if not len(rows) or rows.min() < 0 or (rows != np.round(rows)).any():
        return
    pull = units.gravity(rows)
    slow = bool(timed) and timed[0].period >= 0.9
    if table.preamble.summed or (
        (slow or (~rows.any(axis=1)).mean() > 0.05) and rows.any() and not (pull and pull.steady)
    ):
        raise TussisError(
            f"{table.path} holds activity counts summed over epochs, not acceleration, so coughs "
            "cannot be seen in it. Export the raw data from the device's software."
        )


def _timing(
    table: Table, options: MotionOptions, timed: list[Clock], remarks: Remarks
) -> tuple[Clock | None, float | None]:
    if options.rate is not None:
        if not SLOWEST <= options.rate <= FASTEST:
            raise TussisError(f"A motion rate must be {SLOWEST} to {FASTEST} Hz.")
        return None, options.rate
    if options.time is not None:
        column = table.column(options.time)
        timed = list(filter(None, [clocks.clock_in(table, column, chosen=True)]))
        if not (timed and timed[0].period):
            raise MotionLayoutError(
                f"In {table.path}, {table.title(column)} does not tell the time."
            )
    best, rate = next(iter(timed), None), table.preamble.rate
    if best and best.usable and not (best.coarse and rate):
        if best.coarse:
            remarks.doubts.append(
                f"{table.title(best.column)} is rounded to several seconds, so gaps may not show."
            )
        if best.guessed:
            remarks.doubts.append(
                f"{table.title(best.column)} names no unit. By its steps it is in {best.unit}."
            )
        return best, None
    if rate and options.time is None:
        if not SLOWEST <= rate <= FASTEST:
            raise wrong_rate(table, rate)
        remarks.notes.append("The rate is as the file says.")
        return None, rate
    if best and best.period and not best.coarse:
        raise wrong_rate(table, 1 / best.period)
    named = [c for c in clocks.time_columns(table) if table.names[c] or table.is_stamped(c)]
    if named:
        raise MotionLayoutError(
            f"In {table.path}, {table.titles(named)} does not tell the time: it only counts the "
            "rows, or does not advance, as when a spreadsheet has rounded it."
        )
    raise MotionLayoutError(f"{table.path} has no time column, and does not state its rate.")


def wrong_rate(table: Table, rate: float) -> MotionLayoutError:
    return MotionLayoutError(
        f"{table.path} has {rate:.3g} samples a second, and Tussis needs {SLOWEST} to {FASTEST}.",
        "Export the raw data or, if the file's times are wrong, give the rate with --rate HZ.",
    )


def lay_out(table: Table, options: MotionOptions, remarks: Remarks) -> Layout:
    if not options.columns and sources.is_of_events(table):
        raise not_motion(table.path)
    if len(table.head[0]) < 2:
        raise TussisError(f"{table.path} has only one row of motion.")
    only = turns.wanted_rows(table, remarks)
    table = turns.narrowed(table, only)
    given = axes.given(table, options.columns) if options.columns else None
    timed = [clock for clock in clocks.by_merit(table) if clock.column not in (given or ())]
    taken = {*clocks.time_columns(table), *([table.column(options.time)] if options.time else [])}
    if not (given and options.unit):
        _refuse_counts(table, timed)
    chosen = given or axes.acceleration(table, taken, remarks)
    clock, rate = _timing(table, options, timed, remarks)
    if clock and clock.column in chosen:
        raise TussisError(f"{table.title(clock.column)} cannot be both the time and an axis.")
    others = [c for c in timed if not (clock and c.column == clock.column)]
    walls = [
        c for c in filter(None, (clock, *others)) if c.stamps or (c.origin is not None and c.usable)
    ]
    sparse = bool(np.isnan([table.numbers(column) for column in chosen]).all(axis=0).mean() > 0.3)
    gyroscope = axes.gyroscope(table, chosen, taken, remarks)
    return Layout(chosen, gyroscope, clock, rate, walls, only, sparse and clock is not None)
