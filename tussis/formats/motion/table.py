"""A file of any kind as named columns: its head for guessing, and its pieces for reading."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tussis.formats.motion import cells, dates
from tussis.formats.motion.cells import Cells
from tussis.formats.motion.options import MotionLayoutError
from tussis.formats.motion.preamble import Preamble
from tussis.study.arrays import Times
from tussis.study.errors import TussisError

HEAD_ROWS, GLANCE_ROWS = 4000, 400
PIECE_ROWS = 50_000
# Above any count of nanoseconds, and safe to square.
_LARGEST = 1e20


@dataclass(frozen=True)
class Piece:
    """Some rows of the wanted columns.

    `lines` has their numbers in the file, and `share` says how much of the file has been read.
    `doubts` are losses that the container found on the way.
    """

    columns: Mapping[int, Cells]
    lines: Sequence[int]
    share: float
    doubts: Sequence[str] = ()


# Given the columns that are wanted as numbers, and those that are wanted as text.
Pieces = Callable[[Sequence[int], Sequence[int]], Iterator[Piece]]


@dataclass(frozen=True)
class Table:
    """A motion file as columns. `head` holds the first cells of each, and `pieces` reads all.

    `names` are empty where there is no header. `origin` has the names of the file and of what the
    table lies in, with slashes between. If the file has several tables, this is `part`, and `parts`
    opens any of them; `rivals` are those that are all as likely to be meant. A table that is
    `resampled` is put on the grid of its stated rate. That of `one_wearer` has no groups of rows.
    """

    path: Path
    names: Sequence[str]
    head: Sequence[Sequence[str]]
    pieces: Pieces
    preamble: Preamble = field(default_factory=Preamble)
    decimal: str = "."
    doubts: Sequence[str] = ()
    notes: Sequence[str] = ()
    origin: str = ""
    part: str | None = None
    parts: Mapping[str, Callable[[], "Table"]] = field(default_factory=dict)
    rivals: Sequence[str] = ()
    resampled: bool = False
    one_wearer: bool = False
    narrowings: dict[object, "Table"] = field(default_factory=dict, init=False)
    _numbers: dict[int, Times] = field(default_factory=dict, init=False)

    def picked(self, part: str | None) -> "Table":
        """Return the file's table with the name `part`, or with None this one."""
        if part is None or (part == self.part and not self.rivals):
            return self
        if part not in self.parts:
            raise MotionLayoutError(
                f"{self.path} has no table “{part}”.",
                f"It has {listed([*self.parts])}." if self.parts else "Leave --table out.",
            )
        return self.parts[part]()

    def title(self, column: int) -> str:
        return self.names[column] or f"column {column + 1}"

    def titles(self, columns: Sequence[int] | None = None) -> str:
        columns = range(len(self.names)) if columns is None else columns
        return ", ".join(self.title(column)[:60] for column in columns[:40])

    def column(self, wanted: str) -> int:
        """Find a column by its name, with or without the unit, or by its number from 1."""
        name = wanted.strip().casefold()
        if name.isdecimal() and len(name) < 6 and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        whole = [each.casefold() for each in self.names]
        for names in (whole, [each.replace("[", "(").split("(")[0].strip() for each in whole]):
            if name and name in names:
                return names.index(name)
        raise TussisError(f"{self.path} has no column “{wanted}”. It has {self.titles()}.")

    def example(self, column: int) -> str:
        filled = (cell.strip() for cell in self.head[column])
        return next((cell for cell in filled if cell.casefold() not in cells.MISSING), "")

    def numbers(self, column: int) -> Times:
        """Return the head of a column, with NaN where it holds no number."""
        if column not in self._numbers:
            values = cells.numbers(self.head[column], self.decimal)
            self._numbers[column] = np.where(np.abs(values) < _LARGEST, values, np.nan)
        return self._numbers[column]

    def rows(self, columns: Sequence[int]) -> Times:
        """Return the rows of the head in which all of `columns` hold a number."""
        values = np.column_stack([self.numbers(column) for column in columns])
        whole: Times = values[np.isfinite(values).all(axis=1)]
        return whole

    def is_numeric(self, column: int) -> bool:
        filled = self.head[column][:: max(len(self.head[column]) // 200, 1)]
        values = cells.numbers([self.example(column), *filled], self.decimal)
        return bool(np.isfinite(values).sum() > np.isinf(values).sum())

    def numeric(self) -> list[int]:
        return [column for column in range(len(self.names)) if self.is_numeric(column)]

    def is_stamped(self, column: int) -> bool:
        return dates.is_stamp(self.example(column))

    def head_piece(self) -> Piece:
        return Piece(dict(enumerate(self.head)), range(1, len(self.head[0]) + 1), 1.0)


class NotMotionError(TussisError):
    def __init__(self, path: Path, more: str = "") -> None:
        super().__init__(path, more)

    def __str__(self) -> str:
        return f"{self.args[0]} is not a motion table: expected rows of x, y and z.{self.args[1]}"


def joined(outer: str, inner: str) -> str:
    """Put the name of what a table lies in before its `origin`."""
    return f"{outer}/{inner}" if inner else outer


def listed(names: Sequence[str], most: int = 12) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(name[:60] for name in names[:most]) + more


@contextmanager
def reading_as(path: Path, kind: str) -> Iterator[None]:
    """Turn whatever a library raises into a message. Damage causes errors of every type."""
    try:
        yield
    except TussisError:
        raise
    except Exception as error:
        raise TussisError(
            f"Cannot read {path} as {kind}: {str(error)[:120].rstrip('. ') or 'it is damaged'}. "
            "Export it again, or as CSV."
        ) from error
