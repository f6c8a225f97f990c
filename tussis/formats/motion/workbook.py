"""Excel workbooks."""

import itertools
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from tussis.formats.motion import names
from tussis.formats.motion.body import Body, Row, find_body
from tussis.formats.motion.options import MOST_COLUMNS
from tussis.formats.motion.table import HEAD_ROWS, Piece, Table, not_motion, reading_as
from tussis.study.errors import TussisError

_MOST_UNPACKED = 2_000_000_000
# All but the sheets is held in memory.
_MOST_HELD = 100_000_000
_MOST_SQUEEZED = 100
_MOST_ROWS, _MOST_SHEETS, _PIECE_ROWS = 1 << 20, 20, 5000


def _check_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
    unpacked = sum(part.file_size for part in parts)
    held = sum(part.file_size for part in parts if "worksheets/" not in part.filename)
    limit = min(_MOST_UNPACKED, max(_MOST_SQUEEZED * path.stat().st_size, 10_000_000))
    if unpacked > limit or held > _MOST_HELD:
        raise TussisError(
            f"{path} unpacks to {unpacked / 1e6:,.0f} MB, which is too much for a workbook of its "
            "size. Save the sheet with the motion as CSV."
        )


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with reading_as(path, "an Excel workbook"), path.open("rb") as file:
        _check_size(path)
        import openpyxl

        # It warns of styles and extensions that it passes over.
        warnings.filterwarnings("ignore", module="openpyxl")
        yield openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)


def _text(value: object) -> str:
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    return "" if value is None else str(value)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some writers state them wrongly.
    for row in itertools.islice(sheet.iter_rows(values_only=True), _MOST_ROWS):
        yield [_text(value) for value in row[: MOST_COLUMNS + 1]]


def sniff(path: Path, *, head_rows: int = HEAD_ROWS) -> Table:
    found = []
    with _opened(path) as book:
        for sheet in book.worksheets[:_MOST_SHEETS]:
            rows = list(itertools.islice(_rows(sheet), head_rows // 2))
            try:
                body = find_body(path, rows)
            except TussisError:
                continue
            table = body.table(path, rows, partial(_pieces, path, sheet.title, body))
            kinds = (
                names.sensor(f"{table.names[t[0]]} {sheet.title}")
                for t in names.triples(table.names)
            )
            found.append((min(kinds, default=names.Sensor.GYROSCOPE), sheet.title, table))
    if not found:
        raise not_motion(path)
    _, title, table = min(found, key=lambda each: each[0])
    several = f"Of {len(found)} sheets with numbers, only “{title}” is read."
    return replace(table, doubts=[several] if len(found) > 1 else [])


def _pieces(
    path: Path, title: str, body: Body, numeric: Sequence[int], textual: Sequence[int]
) -> Iterator[Piece]:
    with _opened(path) as book:
        stated = book[title].max_row or _MOST_ROWS
        rows, line = itertools.islice(_rows(book[title]), body.first, None), body.first + 1
        while some := list(itertools.islice(rows, _PIECE_ROWS)):
            yield body.piece(some, line, (*numeric, *textual), min((line + len(some)) / stated, 1))
            line += len(some)
