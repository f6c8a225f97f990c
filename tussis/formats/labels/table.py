"""CSV with a header: plain tables of labels, and Tussis's own."""

import io
from collections.abc import Sequence
from dataclasses import replace

from tussis.formats.labels.moments import as_time
from tussis.formats.labels.sheet import Sheet
from tussis.formats.labels.tables import dialects, names, own_columns
from tussis.formats.labels.tables.grid import Grid, grid_below, header_line
from tussis.formats.text import write_rows

_PROPOSALS = ["recording", "start", "end", "center", "score"]


def recognises(head: str) -> bool:
    return bool(header_line(head, names.fits))


def holds_proposals(head: str) -> bool:
    return bool(header_line(head, lambda titles, _: titles == _PROPOSALS))


def heads_times(titles: Sequence[str], sample: Sequence[Sequence[str]]) -> bool:
    """Say whether these are words above a row with a time, whatever the words mean."""
    is_words = any(titles) and not any(title.isdigit() for title in titles)
    below = next((row for row in sample if "".join(row).strip()), [])
    return is_words and len(below) == len(titles) and any(as_time(c.strip()) for c in below)


def understood(grid: Grid) -> Grid:
    """Return the grid with what its writer's habits say about its columns."""
    return dialects.adapted(replace(grid, given={**own_columns.given(grid), **grid.given}))


def parse(text: str) -> Grid:
    if line := header_line(text, names.fits):
        return understood(grid_below(text, line))
    if line := header_line(text, heads_times):
        return replace(grid_below(text, line), is_known=False)
    raise ValueError("it has no columns called start and end")


def render(sheets: Sequence[Sheet]) -> str:
    rows = (own_columns.cells(sheet, each) for sheet in sheets for each in sheet.annotations)
    numbered = ((number, *row) for number, row in enumerate(rows, 1))
    write_rows(file := io.StringIO(), [own_columns.TITLES, *numbered])
    # Without a byte-order mark, Excel garbles all that is not ASCII.
    return text if (text := file.getvalue()).isascii() else f"\ufeff{text}"
