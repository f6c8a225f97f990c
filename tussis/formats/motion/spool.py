"""The wanted cells of a whole file as numbers, on disk, so that memory stays small."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import IO

import numpy as np
from numpy.typing import NDArray

from tussis.formats.motion import axes, cells, groups, turns, units
from tussis.formats.motion.layout import Layout
from tussis.formats.motion.options import MOST_SAMPLES, Remarks
from tussis.formats.motion.table import Piece, Table
from tussis.study.arrays import Times
from tussis.study.errors import TussisError
from tussis.study.progress import Progress
from tussis.study.wording import counted

CHUNK = 200_000
_LARGEST = 1e12
_SAMPLED_RUNS = 400


class Spool:
    """Rows of numbers kept in a file: seconds, x, y, z, and any gyroscope's x, y, z."""

    def __init__(self, file: IO[bytes], width: int) -> None:
        self._file, self._width = file, width
        self.count = 0

    def add(self, rows: Times) -> None:
        self._file.write(rows.tobytes())
        self.count += len(rows)

    def rows(self, start: int, stop: int) -> Times:
        self._file.seek(start * self._width * 8)
        data = self._file.read((stop - start) * self._width * 8)
        return np.frombuffer(data, np.float64).reshape(-1, self._width)

    def chunks(self, *, backwards: bool = False) -> Iterator[Times]:
        """Yield all rows in chunks of equal size, so that the last is not too short to judge."""
        edges = np.linspace(0, self.count, -(-self.count // CHUNK) + 1).astype(int).tolist()
        for start, stop in list(itertools.pairwise(edges))[:: -1 if backwards else 1]:
            yield self.rows(start, stop)[:: -1 if backwards else 1]

    def sample(self) -> Times:
        """Return short runs of x, y and z from all over the file."""
        stride = max(self.count // _SAMPLED_RUNS, units.RUN)
        starts = range(0, self.count, stride)
        return np.concatenate([self.rows(at, at + units.RUN)[:, 1:4] for at in starts])


class Parser:
    """Turns a table's pieces into a spool's rows.

    `firsts` has the earliest time in each column that tells the time of day.
    """

    def __init__(self, table: Table, layout: Layout) -> None:
        self._table, self._layout = table, layout
        self._values = [*layout.axes, *(layout.gyroscope or ())]
        self._present = [at for at, column in enumerate(layout.axes, 1) if column is not None]
        self._watches = {column: groups.Watch(table.names[column]) for column in layout.watched}
        self.width = 1 + len(self._values)
        self.firsts: dict[int, float] = {}
        self._last = np.nan
        self._lapped = 0.0
        self._bad, self._first_bad = 0, ""

    def pieces(self) -> Iterator[Piece]:
        layout = self._layout
        clocks = [clock for clock in (layout.clock, layout.witness, *layout.walls) if clock]
        textual = {c.column for c in clocks if c.stamps} | {*dict(layout.only), *layout.watched}
        values = axes.present((*self._values, *(layout.gravity or ())))
        numeric = {*values, *(clock.column for clock in clocks)} - textual
        return self._table.pieces(sorted(numeric), sorted(map(int, textual)))

    def fill(
        self, spool: Spool, pieces: Iterable[Piece], remarks: Remarks, progress: Progress
    ) -> None:
        path = self._table.path
        for piece in pieces:
            progress(piece.share)
            remarks.doubts += piece.doubts
            if len(piece.columns[axes.present(self._layout.axes)[0]]):
                spool.add(self._rows(piece))
            if spool.count > MOST_SAMPLES:
                raise TussisError(f"{path} has over {MOST_SAMPLES:,} rows. Split it.")
            if self._bad > max(spool.count, CHUNK):
                break
        if self._bad > max(spool.count / 20, 10):
            raise TussisError(
                f"{path}, {self._first_bad}. {self._bad - 1:,} more rows cannot be read either. "
                "Mend or remove them."
            )
        if spool.count < 2:
            raise TussisError(f"{path} has fewer than two rows with a time and x, y and z.")
        if self._bad:
            remarks.doubts.append(f"{counted(self._bad, 'row')} left out; {self._first_bad}.")

    def check_groups(self, given: Sequence[str], remarks: Remarks) -> None:
        """Ask if the rows that were read are of several subjects or devices."""
        for column, watch in self._watches.items():
            if watch.splits(timed=self._layout.witness is not None):
                remarks.ask(turns.question(self._table, column, [*watch.values], given))
                return

    def _numbers(self, piece: Piece) -> list[Times]:
        """Return the piece's x, y and z, and then those of any gyroscope."""
        layout, decimal = self._layout, self._table.decimal
        count = len(piece.columns[axes.present(layout.axes)[0]])
        values = [
            np.zeros(count) if column is None else cells.numbers(piece.columns[column], decimal)
            for column in self._values
        ]
        for axis, column in enumerate(layout.gravity or ()):
            pull = cells.numbers(piece.columns[column], decimal)
            with np.errstate(over="ignore", invalid="ignore"):
                values[axis] = values[axis] + pull * layout.gravity_scale
        return values

    def _watch(self, piece: Piece, wanted: NDArray[np.bool_], rows: Times) -> None:
        seen, witness = rows[:, :4].copy(), self._layout.witness
        if witness and witness is not self._layout.clock:
            seconds = witness.seconds(piece.columns[witness.column], self._table.decimal)
            seen[:, 0] = np.where(np.abs(seconds) < _LARGEST, seconds, np.nan)
        seen[:, 0] *= (-1 if witness.descends else 1) if witness else np.nan
        for column, watch in self._watches.items():
            watch.add(piece.columns[column], wanted, seen)

    def _rows(self, piece: Piece) -> Times:
        layout, values = self._layout, self._numbers(piece)
        clock = layout.clock
        times = (
            clock.seconds(piece.columns[clock.column], self._table.decimal)
            if clock
            else np.zeros(len(values[0]))
        )
        rows = np.column_stack([times, *values])
        bad = np.abs(rows) > _LARGEST
        wanted = np.ones(len(rows), bool)
        for column, value in layout.only:
            wanted &= turns.matches(piece.columns[column], value)
        self._count_bad(piece, bad[:, :4] & wanted[:, None])
        rows[bad] = np.nan
        empty = np.isnan(rows[:, self._present]).all(axis=1)
        # Without a clock, an empty row keeps its place in time, but a line of text has none.
        wanted &= ~(
            bad[:, 0] | (empty & (bad[:, 1:4].any(axis=1) | np.isnan(times) | layout.sparse))
        )
        self._note_firsts(piece, wanted)
        if self._watches:
            self._watch(piece, wanted & ~empty, rows)
        return self._timed(rows[wanted]) if clock else rows[wanted]

    def _count_bad(self, piece: Piece, bad: NDArray[np.bool_]) -> None:
        if bad.any() and not self._bad:
            row, at = np.argwhere(bad)[0].tolist()
            column = (
                self._layout.clock.column if self._layout.clock and not at else self._values[at - 1]
            )
            assert column is not None
            text = cells.text(piece.columns[column][row])
            self._first_bad = (
                f"line {piece.lines[row]}: cannot read “{text.strip()[:40]}” in "
                f"{self._table.title(column)}"
            )
        self._bad += int(bad.any(axis=1).sum())

    def _note_firsts(self, piece: Piece, wanted: NDArray[np.bool_]) -> None:
        rows, descends = np.flatnonzero(wanted), self._layout.descends
        for wall in self._layout.walls:
            if len(rows) and (descends or wall.column not in self.firsts):
                some = rows[-20:][::-1] if descends else rows[:20]
                column = piece.columns[wall.column]
                ends = (
                    column[some] if isinstance(column, np.ndarray) else [column[at] for at in some]
                )
                seconds = wall.seconds(ends, self._table.decimal)
                if len(seconds := seconds[np.abs(seconds) < _LARGEST]):
                    self.firsts[wall.column] = float(
                        seconds.min() if wall.origin is not None else seconds[0]
                    )

    def _timed(self, rows: Times) -> Times:
        """Give a row without a time that of the row before, and undo the clock's restarts."""
        assert self._layout.clock
        times = np.concatenate([[self._last], rows[:, 0]])
        times = times[np.maximum.accumulate(np.where(np.isnan(times), 0, np.arange(len(times))))]
        self._last, way = times[-1], -1 if self._layout.descends else 1
        back, added = -way * np.diff(times), np.zeros(len(rows))
        for lap in self._layout.clock.laps:
            added[(back > 0.98 * lap) & (back <= lap)] = way * lap
        rows[:, 0] = times[1:] + self._lapped + np.cumsum(added)
        self._lapped += added.sum()
        timed: Times = rows[np.isfinite(rows[:, 0])]
        return timed
