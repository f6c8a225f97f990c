"""How a table is to be read: the user's choices, and guesses for the rest."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from tussis.formats.motion import axes, clocks, groups, holding, sensors, sources, turns, units
from tussis.formats.motion.clocks import Clock
from tussis.formats.motion.names import Axes, Triple
from tussis.formats.motion.options import (
    ALL_ROWS,
    FASTEST,
    SLOWEST,
    MotionLayoutError,
    MotionOptions,
    Remarks,
)
from tussis.formats.motion.table import Table, listed
from tussis.study.errors import TussisError


@dataclass(frozen=True)
class Layout:
    """Which columns hold what. Rows are timed by `clock`, or else by `rate`.

    `gravity` is added to `axes`, times `gravity_scale`. `walls` are the clocks that may tell the
    date and time of day. `only` picks the rows of one sensor or subject. In a `sparse` table, rows
    without acceleration belong to other sensors and are no gaps. The `watched` columns may split
    the rows into groups, which is judged by the clock `witness`, even where a rate is given.
    """

    axes: Axes
    gyroscope: Triple | None
    clock: Clock | None
    rate: float | None
    walls: list[Clock]
    only: turns.Only
    sparse: bool
    gravity: Triple | None
    gravity_scale: float
    watched: list[int]
    witness: Clock | None

    @property
    def descends(self) -> bool:
        return next((c.descends for c in (self.clock, *self.walls) if c and c.usable), False)

    def began(self, table: Table, firsts: dict[int, float], remarks: Remarks) -> datetime | None:
        """Return when the recording began, if the file tells.

        `firsts` has, for each column of `walls`, its seconds in the earliest row.
        """
        walls = [wall for wall in self.walls if wall.column in firsts]
        found = [moment for w in walls if (moment := w.moment(table, firsts[w.column]))]
        said = [doubt for w in walls if (stamps := w.dated(table)) and (doubt := stamps.doubt())]
        if not found and (began := table.preamble.began):
            remarks.doubts += filter(None, [table.preamble.doubt])
            return began if began.tzinfo else began.replace(tzinfo=table.preamble.zone)
        if not any(moment.tzinfo for moment in found):
            remarks.doubts += said[:1] or ([] if found else filter(None, [table.preamble.doubt]))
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


def _check_kind(table: Table, options: MotionOptions, remarks: Remarks) -> None:
    """Stop at a table that holds no acceleration, or that is only one of several."""
    path, other = table.path, sensors.other(table)
    if table.rivals:
        raise MotionLayoutError(
            f"{path} holds several tables of acceleration: {listed(table.rivals)}.",
            f'Choose one, as with --table "{table.rivals[0]}".',
        )
    if options.columns:
        remarks.doubts += [f"This seems to be {other}, and not acceleration."] if other else []
    elif other == sensors.LOUDNESS:
        raise TussisError(f"{path} is {other}, and not of motion. Take the accelerometer's file.")
    elif other:
        remarks.ask(
            MotionLayoutError(
                f"{path} seems to be {other}. Coughs cannot be counted from another sensor as if "
                "it were an accelerometer.",
                "Take the accelerometer's file or, if this is it, give --columns X,Y,Z.",
            )
        )
    elif holding.is_of_events(table):
        raise sources.not_motion(path)


def _gravity(table: Table, chosen: Axes, options: MotionOptions, remarks: Remarks) -> Triple | None:
    """Return the columns of gravity to add, where a device gives it apart as Apple's do."""
    gravity = axes.gravity_beside(table, chosen)
    if options.add_gravity and not gravity:
        raise MotionLayoutError(
            f"{table.path} has no columns of gravity that the chosen ones lack.",
            "Leave --add-gravity out.",
        )
    if not gravity or (options.columns and not options.add_gravity):
        return None
    remarks.notes.append(f"The file gives gravity apart, so {table.titles(gravity)} are added.")
    return gravity


def lay_out(table: Table, options: MotionOptions, remarks: Remarks) -> Layout:
    _check_kind(table, options, remarks)
    if len(table.head[0]) < 2:
        raise TussisError(f"{table.path} has only one row of motion.")
    only = turns.wanted_rows(table, options.rows or (), remarks)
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
    columns = axes.present(chosen)
    if lacking := [name for name, column in zip("xyz", chosen, strict=True) if column is None]:
        remarks.doubts.append(
            f"Only {table.titles(columns)} {'is' if len(columns) == 1 else 'are'} read, and "
            f"{' and '.join(lacking)} taken as 0. Detectors are trained on three axes."
        )
    sparse = bool(np.isnan([table.numbers(column) for column in columns]).all(axis=0).mean() > 0.3)
    gyroscope = axes.gyroscope(table, chosen, taken, remarks)
    gravity = _gravity(table, chosen, options, remarks)
    used = {*columns, *(gyroscope or ()), *taken, *(column for column, _ in only)}
    watched = [] if ALL_ROWS in (options.rows or ()) else groups.watched(table, used)
    return Layout(
        axes=chosen,
        gyroscope=gyroscope,
        clock=clock,
        rate=rate,
        walls=walls,
        only=only,
        sparse=sparse and clock is not None,
        gravity=gravity,
        gravity_scale=axes.gravity_scale(table, chosen, gravity) if gravity else 1.0,
        watched=watched,
        witness=(clock or next((c for c in timed if c.usable), None)) if watched else None,
    )
