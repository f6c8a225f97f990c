"""Excel workbooks."""

import itertools
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from functools import cache, partial
from pathlib import Path
from typing import IO, Any

from tussis.formats.motion import names, sensors
from tussis.formats.motion.body import Body, Row, fewest_numbers, find_body
from tussis.formats.motion.options import MOST_COLUMNS
from tussis.formats.motion.source import Source
from tussis.formats.motion.table import NotMotionError, Piece, Table, reading_as
from tussis.study.errors import TussisError

_MOST_UNPACKED = 2_000_000_000
# All but the sheets is held in memory.
_MOST_HELD = 100_000_000
_MOST_SQUEEZED = 100
_MOST_ROWS, _MOST_SHEETS, _PIECE_ROWS = 1 << 20, 20, 5000


def _check_size(path: Path, file: IO[bytes]) -> None:
    with zipfile.ZipFile(file) as archive:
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
def _opened(source: Source) -> Iterator[Any]:
    with reading_as(source.path, "an Excel workbook"), source.opened() as (file, _):
        _check_size(source.path, file)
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


def sniff(source: Source, head_rows: int) -> Table:
    path, tables, ranks = source.path, dict[str, Table](), {}
    with _opened(source) as book:
        for sheet in book.worksheets[:_MOST_SHEETS]:
            rows, title = list(itertools.islice(_rows(sheet), head_rows // 2)), sheet.title
            try:
                body = find_body(path, rows, fewest := fewest_numbers(rows))
            except TussisError:
                continue
            table = body.table(path, rows, partial(_pieces, source, title, body))
            kinds = (
                names.sensor(f"{table.names[t[0]]} {title}") for t in names.triples(table.names)
            )
            if fewest == 3 or any(map(names.is_acceleration, table.names)) or not tables:
                tables[title] = replace(table, origin=title)
                best = min(kinds, default=names.Sensor.GYROSCOPE)
                ranks[title] = (bool(sensors.other(tables[title])), best, -fewest)
    if not tables:
        raise NotMotionError(path)
    if len(tables) == 1:
        return tables.popitem()[1]

    def opened(title: str) -> Table:
        several = f"Of {len(tables)} sheets with numbers, only “{title}” is read."
        return replace(tables[title], doubts=[several], part=title, parts=parts)

    parts = {title: cache(partial(opened, title)) for title in tables}
    return parts[min(ranks, key=lambda title: ranks[title])]()


def _pieces(
    source: Source, title: str, body: Body, numeric: Sequence[int], textual: Sequence[int]
) -> Iterator[Piece]:
    with _opened(source) as book:
        stated = book[title].max_row or _MOST_ROWS
        rows, line = itertools.islice(_rows(book[title]), body.first, None), body.first + 1
        while some := list(itertools.islice(rows, _PIECE_ROWS)):
            yield body.piece(some, line, (*numeric, *textual), min((line + len(some)) / stated, 1))
            line += len(some)
