"""Tables of labels in Excel workbooks. Several sheets are read as one table that names each."""

import warnings
import zipfile
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path

from tussis.formats.labels import table
from tussis.formats.labels.answers import listed
from tussis.formats.labels.sheet import MOST_BYTES, MOST_LABELS
from tussis.formats.labels.tables import headless, names
from tussis.formats.labels.tables.grid import MOST_COLUMNS, MOST_TITLE_LINES, Grid, folded, grid_of
from tussis.formats.text import unguarded

_MOST_SHEETS = 500
Cells = list[list[str]]


def _text(value: object) -> str:
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.6f}"
    if isinstance(value, datetime | time):
        return str(value)
    # Never three decimals, because 1.234 could be read as a thousand and more.
    if isinstance(value, float) and not value.is_integer():
        return text + "0" if len((text := repr(value)).partition(".")[2]) == 3 else text
    return "" if value is None else unguarded(str(value))


def cells_of(path: Path, most_rows: int) -> dict[str, Cells]:
    """Return the first rows of each sheet that is not empty, by its title."""
    found = {}
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
                raise ValueError(f"it unpacks to over {MOST_BYTES // 10**6} MB")
        import openpyxl

        # It warns of styles and extensions that it passes over.
        warnings.filterwarnings("ignore", module="openpyxl")
        with path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            if len(book.worksheets) > _MOST_SHEETS:
                raise ValueError(f"it has over {_MOST_SHEETS} sheets")
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some writers state them wrongly.
                rows = islice(sheet.iter_rows(values_only=True), most_rows)
                found[sheet.title] = [list(map(_text, row[: MOST_COLUMNS + 1])) for row in rows]
    except ValueError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise ValueError(f"it is damaged ({error})") from error
    return {title: rows for title, rows in found.items() if any(map(any, rows))}


def _header(rows: Cells, *, known: bool = True) -> int:
    """Return the number of the header's row, or 0."""
    fits = names.fits if known else table.heads_times
    for line, row in enumerate(rows[:MOST_TITLE_LINES], 1):
        is_wide = line == 1 or sum(map(bool, row)) > 1
        if is_wide and fits(list(map(folded, row)), rows[line : line + 20]):
            return line
    return 0


def _grid(rows: Cells, line: int) -> Grid:
    titles = rows[line - 1] if line else None
    width = max(map(len, rows))
    return grid_of(
        titles and titles + [""] * (width - len(titles)), enumerate(rows[line:], line + 1)
    )


def holds_labels(path: Path, start: bytes) -> bool:
    if not start.startswith(b"PK") or path.suffix.lower() != ".xlsx":
        return False
    try:
        sheets = cells_of(path, 50).values()
        return any(_header(rows) or headless.seems_labels(_grid(rows, 0)) for rows in sheets)
    except ValueError:
        return False


def _joined(grids: dict[str, Grid]) -> Grid:
    first, *others = grids.values()
    if not others:
        return first
    if any(grid.names != first.names for grid in others):
        raise ValueError(f"its sheets {listed(list(grids))} have labels under different headers")
    rows = [[*row, title] for title, grid in grids.items() for row in grid.rows]
    lines = [line for grid in grids.values() for line in grid.lines]
    return Grid([*first.titles, "Sheet"], rows, lines, given={len(first.titles): "session"})


def load(path: Path) -> Grid:
    if not (sheets := cells_of(path, MOST_LABELS + MOST_TITLE_LINES + 1)):
        raise ValueError("it is empty")
    grids = {title: _grid(rows, line) for title, rows in sheets.items() if (line := _header(rows))}
    if grids:
        grid = table.understood(_joined(grids))
    elif len(sheets) > 1:
        raise ValueError("none of its sheets has columns called start and end")
    else:
        (rows,) = sheets.values()
        line = _header(rows, known=False)
        return (
            replace(_grid(rows, line), is_known=False)
            if line
            else headless.understood(_grid(rows, 0))
        )
    others = [title for title in sheets if title not in grids]
    return replace(grid, remarks=[f"Sheets without labels: {listed(others)}."] if others else [])
