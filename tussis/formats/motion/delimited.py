"""Text tables. Arrow reads the blocks that are regular, and Python the rest."""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from tussis.formats.motion import cells
from tussis.formats.motion.body import Body, Row, fewest_numbers, find_body, is_sample, spread
from tussis.formats.motion.options import LONGEST_LINE
from tussis.formats.motion.source import Source
from tussis.formats.motion.table import NotMotionError, Piece, Table
from tussis.study.errors import TussisError

_SEPARATORS = "\t;|, "
_HEAD, _BLOCK = 1 << 20, 1 << 21
# Below this, Python has read a block before Arrow is even imported.
_WORTH_ARROW = 1 << 20


def _block(path: Path, file: TextIO, size: int) -> str:
    """Read about `size` characters, and on to the end of the line."""
    text = file.read(size)
    rest = file.readline(LONGEST_LINE)
    if len(rest) == LONGEST_LINE and rest.strip("\0"):
        raise TussisError(
            f"{path} has a line of over {LONGEST_LINE:,} characters, so it is not a motion table."
        )
    return (text + rest).replace("\0", "")


def _split(line: str, separator: str) -> Row:
    """Split one line into cells. Line by line, a stray quote cannot swallow the rows after it."""
    if '"' not in line or len(line) > LONGEST_LINE:
        return line.split() if separator == " " else line.split(separator)
    line = line.strip() if separator == " " else line
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _separator(lines: Sequence[str]) -> tuple[str, int]:
    """Return the separator, and how many numbers make a row of samples."""
    filled = [[line[:4000]] for line in lines if line.strip()]
    late = [line for (line,) in spread(filled[len(filled) // 2 :])]
    # Decimal commas split into numbers too, so the rarer separators come first.
    for mark in _SEPARATORS:
        rows = [[cell for cell in _split(line, mark) if cell.strip()] for line in late]
        if sum(len(row) > 1 for row in rows) > 0.7 * len(rows):
            if (fewest := fewest_numbers(rows * 2)) < 3 and not _has_three(rows):
                return mark, fewest
            break
    else:
        if fewest_numbers([[line] for line in late * 2]) == 1:
            return "\t", 1
    tried = [line for (line,) in spread(filled)]
    counts = {mark: sum(is_sample(_split(line, mark)) for line in tried) for mark in _SEPARATORS}
    return next(mark for mark in _SEPARATORS if counts[mark] >= max(counts.values()) / 2), 3


def _has_three(rows: Sequence[Row]) -> bool:
    """Tell whether a cell is itself a row of samples, as when a tab follows only the time."""
    return any(is_sample(cell.split(mark)) for row in rows for cell in row for mark in ",; ")


def sniff(source: Source, head_rows: int) -> Table:
    path = source.path
    with source.as_text() as (file, _):
        text = _block(path, file, _HEAD)
    if not text.strip():
        raise TussisError(f"{path} is empty.")
    lines = text.split("\n")[:head_rows]
    separator, fewest = _separator(lines)
    rows = [_split(line, separator) for line in lines]
    if separator == " ":
        # A unit in brackets belongs to the name before it.
        rows = [
            row
            if is_sample(row, fewest)
            else re.findall(r"[^\s\"]+(?: ?[(\[].*?[)\]](?!\S))?", line[:4000])
            for row, line in zip(rows, lines, strict=True)
        ]
    body = find_body(path, rows, fewest)
    if body.first >= len(rows):
        raise NotMotionError(path)
    return body.table(path, rows, _Text(source, separator, body).pieces)


@dataclass(frozen=True)
class _Text:
    source: Source
    separator: str
    body: Body

    def pieces(self, numeric: Sequence[int], textual: Sequence[int]) -> Iterator[Piece]:
        line = self.body.first + 1
        with self.source.as_text() as (file, read):
            for _ in itertools.repeat(None, self.body.first):
                file.readline()
            while True:
                before = file.buffer.tell()
                text = _block(self.source.path, file, _BLOCK)
                if not text and file.buffer.tell() == before:
                    return
                share, count = read(), text.count("\n")
                fast = len(text) > _WORTH_ARROW and self._by_arrow(text, numeric, textual)
                if fast:
                    yield Piece(fast, range(line, line + count + 1), share)
                else:
                    yield self.body.piece(self._rows(text), line, (*numeric, *textual), share)
                line += count

    def _rows(self, text: str) -> list[Row]:
        rows = [_split(line, self.separator) for line in text.split("\n")]
        # A logger that lost power leaves half a row, whose last number is wrong.
        return rows[:-1] if len(rows) > 1 and len(rows[-1]) < len(rows[-2]) else rows

    def _by_arrow(
        self, text: str, numeric: Sequence[int], textual: Sequence[int]
    ) -> dict[int, cells.Cells] | None:
        import pyarrow
        import pyarrow.csv

        data = text.encode()
        if self.separator == " ":
            data = data.replace(b"\t", b" ")
            while b"  " in data:
                data = data.replace(b"  ", b" ")
            data = data.replace(b"\n ", b"\n").lstrip(b" ")
        kinds = {f"f{c}": "float64" for c in numeric} | {f"f{c}": "string" for c in textual}
        try:
            table = pyarrow.csv.read_csv(
                pyarrow.py_buffer(data),
                pyarrow.csv.ReadOptions(
                    autogenerate_column_names=True, use_threads=False, block_size=len(data) + 1
                ),
                pyarrow.csv.ParseOptions(delimiter=self.separator),
                pyarrow.csv.ConvertOptions(
                    column_types=kinds, include_columns=list(kinds), decimal_point=self.body.decimal
                ),
            )
        except (pyarrow.ArrowInvalid, pyarrow.ArrowKeyError):
            return None
        return {int(name[1:]): cells.from_arrow(table[name].combine_chunks()) for name in kinds}
