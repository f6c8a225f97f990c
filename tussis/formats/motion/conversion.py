"""Converting a table to samples in g, with an account of how it was read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import IO

import numpy as np

from tussis.formats.motion import axes, grid, missing, timing, turns, units
from tussis.formats.motion.layout import Layout, lay_out, wrong_rate
from tussis.formats.motion.options import (
    FASTEST,
    MOST_SAMPLES,
    SLOWEST,
    MotionLayoutError,
    MotionOptions,
    Remarks,
    Unit,
)
from tussis.formats.motion.spool import Parser, Spool
from tussis.formats.motion.table import Table
from tussis.study.arrays import Samples, Times
from tussis.study.progress import Progress, unwatched

# Gaps take room on the grid, so a wrong stamp must not fill the disk.
_MOST_FRAMES_A_ROW, _FRAMES_ALWAYS_ALLOWED = 100, 20_000_000
_PARSING, _TIMING = 0.7, 0.1


@dataclass
class Account:
    """How a motion file was read.

    `unit` is the file's, and `per_g` of that unit make one g. `start` is in ISO form, with a zone
    if one is known.
    """

    rate: float
    samples: int
    unit: str
    per_g: float
    columns: list[str]
    gyroscope: list[str] | None
    time_column: str | None
    start: str | None
    rows: int
    notes: list[str]
    doubts: list[str]
    mean_g: list[float] = field(default_factory=list)
    gaps: int = 0
    gap_seconds: float = 0.0


@dataclass(frozen=True)
class Conversion:
    """A conversion under way. `account` is complete once all `blocks` have been read.

    A block's columns are x, y and z in g, and then those of the gyroscope if there is one.
    `unanswered` says that a question was passed over, because a study holds the file already.
    """

    layout: Layout
    account: Account
    blocks: Iterator[Samples]
    unanswered: bool


def convert(
    table: Table,
    options: MotionOptions,
    scratch: Callable[[], IO[bytes]],
    progress: Progress = unwatched,
    *,
    head_only: bool = False,
) -> Conversion:
    """Begin to convert `table`, or only its head.

    `scratch` gives an empty file, which must stay open until the blocks are read.
    """
    table, remarks = table.picked(options.table), Remarks(lenient=options.in_study)
    remarks.notes += table.notes
    remarks.doubts += table.doubts
    unit = None if options.unit is None else Unit.named(options.unit)
    layout = lay_out(table, options, remarks)
    table = turns.narrowed(table, layout.only)
    parser = Parser(table, layout)
    spool = Spool(scratch(), parser.width)
    pieces = [table.head_piece()] if head_only else parser.pieces()
    parser.fill(spool, pieces, remarks, lambda share: progress(share * _PARSING))
    parser.check_groups(options.rows or (), remarks)
    columns, sample = axes.present(layout.axes), spool.sample()
    unit = unit or units.judge(table, columns, sample, remarks)
    if layout.clock and layout.clock.packed.seen:
        remarks.notes.append(f"{table.title(layout.clock.column)} is read as HHMMSS.")
    if layout.descends:
        remarks.notes.append("The rows run from last to first.")

    chunks = missing.blanked(spool.chunks(backwards=layout.descends), layout.axes, sample, remarks)
    values: Iterator[Times]
    if layout.rate:
        rate, frames, values = layout.rate, spool.count, (chunk[:, 1:] for chunk in chunks)
    else:
        timed, pace = Spool(scratch(), parser.width), timing.Pace()
        for rows in timing.rising(table.path, chunks, remarks):
            progress(_PARSING + _TIMING * timed.count / spool.count)
            timed.add(rows)
            pace.add(rows[:, 0])
        _check(table, pace, timed.count, remarks)
        rate, frames, values = pace.rate, grid.frames_of(pace), grid.on_grid(timed.chunks(), pace)
    began = layout.began(table, parser.firsts, remarks)
    account = Account(
        rate=rate,
        samples=frames,
        unit=unit.name,
        per_g=unit.per_g,
        columns=_titles(table, layout),
        gyroscope=layout.gyroscope and [table.title(column) for column in layout.gyroscope],
        time_column=table.title(layout.clock.column) if layout.clock else None,
        start=began.isoformat() if began else None,
        rows=spool.count,
        notes=remarks.notes,
        doubts=remarks.doubts,
    )
    blocks = _blocks(table, values, account, progress)
    return Conversion(layout, account, blocks, remarks.unanswered)


def _titles(table: Table, layout: Layout) -> list[str]:
    titles = [table.title(column) for column in axes.present(layout.axes)]
    added = zip(titles, layout.gravity or (), strict=False)
    return [f"{title} + {table.title(column)}" for title, column in added] or titles


def _check(table: Table, pace: timing.Pace, rows: int, remarks: Remarks) -> None:
    if not 0.99 * SLOWEST <= pace.rate <= 1.01 * FASTEST:
        raise wrong_rate(table, pace.rate)
    most = min(MOST_SAMPLES, max(_MOST_FRAMES_A_ROW * rows, _FRAMES_ALWAYS_ALLOWED))
    if grid.frames_of(pace) > most:
        raise MotionLayoutError(
            f"The times in {table.path} span {(pace.last - pace.first) / 86400:,.1f} days, which "
            f"is too long for its {rows:,} rows.",
            "Mend the wrong time, split the file, or give --rate HZ to ignore the times.",
        )
    if (stated := table.preamble.rate) and abs(pace.rate / stated - 1) > 0.05:
        remarks.doubts.append(
            f"The file says {stated:g} Hz, but its times give {pace.rate:.4g} Hz."
        )
    elif stated and table.resampled:
        remarks.notes.append(f"By its clock it ran at {pace.rate:.4g} Hz. It is resampled.")
        pace.fixed = stated


def _blocks(
    table: Table, values: Iterator[Times], account: Account, progress: Progress
) -> Iterator[Samples]:
    done, present, total, in_gap = 0, 0, np.zeros(3), False
    for rows in values:
        progress(_PARSING + _TIMING + (1 - _PARSING - _TIMING) * done / account.samples)
        block = rows.astype(np.float32)
        block[:, :3] = rows[:, :3] / account.per_g
        for at in range(0, block.shape[1], 3):
            block[np.isnan(block[:, at : at + 3]).any(axis=1), at : at + 3] = np.nan
        absent = np.isnan(block[:, 0])
        account.gaps += int((np.diff(absent.astype(np.int8), prepend=in_gap) == 1).sum())
        done, present, in_gap = done + len(block), present + int((~absent).sum()), absent[-1]
        total += block[~absent, :3].sum(axis=0, dtype=np.float64)
        yield block
    if not present:
        raise MotionLayoutError(
            f"{table.path} has no row with numbers in all of {', '.join(account.columns)}.",
            "Choose other columns with --columns X,Y,Z.",
        )
    account.mean_g = np.round(total / present, 6).tolist()
    account.gap_seconds = round((done - present) / account.rate, 3)
    if present < done / 2:
        account.doubts.append(f"Gaps take up {1 - present / done:.0%} of the time.")
