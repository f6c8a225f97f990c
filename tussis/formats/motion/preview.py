"""The head of a file as it would be read, for a person to check."""

import hashlib
import io
from dataclasses import dataclass, replace

import numpy as np

from tussis.formats.motion import axes, clocks, turns, units
from tussis.formats.motion.conversion import Account, convert
from tussis.formats.motion.names import Triple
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


def _guessed_axes(table: Table) -> Triple | None:
    try:
        return axes.acceleration(_wanted(table), clocks.time_columns(table), Remarks())
    except TussisError:
        return None


def likely_axes(table: Table) -> Triple:
    """Guess the columns of x, y and z. If nothing tells, offer three for the user to correct."""
    runs = axes.unnamed(table, clocks.time_columns(table))
    return _guessed_axes(table) or next(iter(runs), (0, 1, 2))


def _wanted(table: Table) -> Table:
    return turns.narrowed(table, turns.wanted_rows(table, Remarks()))


def preview(table: Table, options: MotionOptions) -> Preview:
    # Where the columns are the guessed ones, the account should say why they were taken.
    guessed = _guessed_axes(table)
    if guessed and guessed == tuple(table.column(name) for name in options.columns or ()):
        options = replace(options, columns=None)
    try:
        made = convert(table, options, io.BytesIO, head_only=True)
        return Preview(next(made.blocks)[:HEAD_ROWS, :3], made.account)
    except TussisError as problem:
        columns = [table.column(name) for name in options.columns or ()] or likely_axes(table)
        rows = np.column_stack([_wanted(table).numbers(column) for column in columns])
        return Preview(np.clip(rows, -1e12, 1e12).astype(np.float32), problem=problem)


def likeness(table: Table) -> str:
    """Return a key that is equal for files which can be read with the same options.

    Many devices write `time,x,y,z`, so what gravity and the clock show must agree as well.
    """
    table = _wanted(table)
    pull = units.gravity(table.rows(likely_axes(table)))
    timed = [
        (c.column, c.unit, round(np.log2(c.period))) for c in clocks.by_merit(table) if c.usable
    ]
    stated = (table.preamble.rate, table.preamble.unit, table.preamble.counts_per_g)
    traits = (list(table.names), stated, (pull and pull.steady and pull.unit) or None, timed)
    return hashlib.sha256(repr(traits).encode()).hexdigest()[:24]
