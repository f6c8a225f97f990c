"""The head of a file as it would be read, for a person to check."""

import hashlib
import io
from dataclasses import dataclass, replace

import numpy as np

from tussis.formats.motion import axes, clocks, sensors, turns, units
from tussis.formats.motion.conversion import Account, convert
from tussis.formats.motion.names import Axes
from tussis.formats.motion.options import MotionOptions, Remarks
from tussis.formats.motion.table import HEAD_ROWS, Table
from tussis.study.arrays import Samples
from tussis.study.errors import TussisError


@dataclass(frozen=True)
class Preview:
    """The first `values` of a file, with either an `account` of reading them or a `problem`.

    With an account they are in g, on an even grid. With a problem they are the file's own rows.
    """

    values: Samples
    account: Account | None = None
    problem: TussisError | None = None


def _guessed_axes(table: Table) -> Axes | None:
    try:
        return axes.acceleration(_wanted(table), clocks.time_columns(table), Remarks())
    except TussisError:
        return None


def likely_axes(table: Table) -> Axes:
    """Guess the columns of x, y and z. If nothing tells, offer some for the user to correct."""
    timed = clocks.time_columns(table)
    free = [column for column in table.numeric() if column not in timed] or [0]
    return _guessed_axes(table) or next(iter(axes.unnamed(table, timed)), (*free, None, None)[:3])


def _wanted(table: Table) -> Table:
    try:
        return turns.narrowed(table, turns.wanted_rows(table, (), Remarks(lenient=True)))
    except TussisError:
        return table


def preview(table: Table, options: MotionOptions) -> Preview:
    """Read the head of `table`, which is the one that `options` names if the file has several."""
    guessed, chosen = _guessed_axes(table), likely_axes(table)
    try:
        chosen = axes.given(table, options.columns) if options.columns else chosen
        # Where the columns are the guessed ones, the account should say why they were taken.
        as_guessed = options.add_gravity == bool(axes.gravity_beside(table, chosen))
        if chosen == guessed and as_guessed and not sensors.other(table):
            options = replace(options, columns=None)
        made = convert(table, options, io.BytesIO, head_only=True)
        return Preview(next(made.blocks)[:HEAD_ROWS, :3], made.account)
    except TussisError as problem:
        wanted = _wanted(table)
        nothing = np.full(len(wanted.head[0]), np.nan)
        rows = np.column_stack([nothing if c is None else wanted.numbers(c) for c in chosen])
        return Preview(np.clip(rows, -1e12, 1e12).astype(np.float32), problem=problem)


def likeness(table: Table) -> str:
    """Return a key that is equal for files which can be read with the same options.

    Many devices write `time,x,y,z`, so what gravity and the clock show must agree as well.
    """
    table = _wanted(table)
    pull = units.gravity(table.rows(axes.present(likely_axes(table))))
    timed = [
        (c.column, c.unit, round(np.log2(c.period))) for c in clocks.by_merit(table) if c.usable
    ]
    stated = (table.preamble.rate, table.preamble.unit, table.preamble.counts_per_g)
    traits = (list(table.names), stated, (pull and pull.steady and pull.unit) or None, timed)
    # A phone's gyroscope has the same header as its accelerometer.
    other = sensors.other(table) or ""
    return hashlib.sha256((repr(traits) + other).encode()).hexdigest()[:24]
