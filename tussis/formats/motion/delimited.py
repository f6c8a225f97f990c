"""Text tables. Arrow reads the blocks that are regular, and Python the rest."""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from tussis.formats.motion import cells
from tussis.formats.motion.body import Body, Row, find_body, is_sample, spread
from tussis.formats.motion.options import LONGEST_LINE
from tussis.formats.motion.table import HEAD_ROWS, Piece, Table, not_motion
from tussis.formats.text import open_text
from tussis.study.errors import TussisError

_SEPARATORS = "\t;|, "
_HEAD, _BLOCK = 1 << 20, 1 << 21
# Below this, Python has read a block before Arrow is even imported.
_WORTH_ARROW = 1 << 20


@contextmanager
def _opened(path: Path) -> Iterator[TextIO]:
    # Only names can hold other than ASCII, so a byte that does not decode loses no sample.
    with open_text(path, errors="replace") as file:
        try:
            yield file
        except OSError as error:
            raise TussisError(f"Cannot read {path}: {error.strerror}.") from error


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


def _separator(lines: Sequence[str]) -> str:
    tried = spread([[line] for line in lines if line.strip()])
    counts = {
        mark: sum(is_sample(_split(line[:4000], mark)) for (line,) in tried) for mark in _SEPARATORS
    }
    # Decimal commas split into numbers too, so the rarer separators come first.
    return next(mark for mark in _SEPARATORS if counts[mark] >= max(counts.values()) / 2)


def sniff(path: Path, *, head_rows: int = HEAD_ROWS) -> Table:
    with _opened(path) as file:
        text = _block(path, file, _HEAD)
    if not text.strip():
        raise TussisError(f"{path} is empty.")
    lines = text.split("\n")[:head_rows]
    separator = _separator(lines)
    rows = [_split(line, separator) for line in lines]
    if separator == " ":
        # A unit in brackets belongs to the name before it.
        rows = [
            row
            if is_sample(row)
            else re.findall(r"[^\s\"]+(?: ?[(\[].*?[)\]](?!\S))?", line[:4000])
            for row, line in zip(rows, lines, strict=True)
        ]
    body = find_body(path, rows)
    if body.first >= len(rows):
        raise not_motion(path)
    return body.table(path, rows, _Text(path, separator, body).pieces)


@dataclass(frozen=True)
class _Text:
    path: Path
    separator: str
    body: Body

    def pieces(self, numeric: Sequence[int], textual: Sequence[int]) -> Iterator[Piece]:
        line = self.body.first + 1
        with _opened(self.path) as file:
            size = self.path.stat().st_size
            for _ in itertools.repeat(None, self.body.first):
                file.readline()
            while True:
                before = file.buffer.tell()
                text = _block(self.path, file, _BLOCK)
                if not text and file.buffer.tell() == before:
                    return
                share, count = min(file.buffer.tell() / size, 1), text.count("\n")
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
