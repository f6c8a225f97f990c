"""Raven selection tables."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace

from tussis.formats.labels.moments import as_time
from tussis.formats.labels.sheet import Sheet, seconds_of, with_tags
from tussis.formats.labels.tables.grid import Grid, grid_below, header_line
from tussis.formats.text import write_rows

_HEADER = (
    *("Selection", "View", "Channel", "Begin Time (s)", "End Time (s)"),
    *("Low Freq (Hz)", "High Freq (Hz)", "Annotation"),
)
_ASIDE = re.compile(r"selection|view|channel|(begin|end)(file|path|date|clocktime|datetime|hour)")
# Raven's measurements. Users name their own columns, so these must also hold numbers.
_MEASURED = re.compile(
    r"beg|end|file|low|high|delta|max|min|peak|avg|agg|center|freq|dur|bw|iqr|energy|inband|time"
    r"|sample|length|rms|snr|leq|sel|q\d|score|occupancy"
)
# Raven needs a frequency range, and a mark has none.
_BAND = (0, 8000)


def _fits(names: list[str], _: object) -> bool:
    return {"selection", "begintimes", "endtimes"} <= set(names)


def recognises(head: str) -> bool:
    return bool(header_line(head, _fits))


def _selections(grid: Grid) -> Grid:
    """Keep one row for each selection, with the times of its own sound file."""
    number, start, end = map(grid.names.index, ("selection", "begintimes", "endtimes"))
    offsets = grid.columns[grid.names.index("fileoffsets")] if "fileoffsets" in grid.names else []
    kept: dict[tuple[str, ...], tuple[int, list[str]]] = {}
    for index, cells in enumerate(map(list, grid.rows)):
        # A selection has a row for each view and channel.
        kept.setdefault((cells[number], cells[start], cells[end]), (grid.lines[index], cells))
        if offsets and offsets[index]:
            # Begin Time runs on through a sequence of files.
            times = (offsets[index], cells[start], cells[end])
            offset, first, last = (seconds_of(cell, grid.place(index)) for cell in times)
            cells[start], cells[end] = f"{offset:.9f}", f"{offset + last - first:.9f}"
    lines, rows = [line for line, _ in kept.values()], [cells for _, cells in kept.values()]
    return replace(grid, rows=rows, lines=lines)


def _roles(grid: Grid) -> dict[int, str]:
    roles = {
        at: "ignore"
        for at, name in enumerate(grid.names)
        if _ASIDE.fullmatch(name)
        or (_MEASURED.match(name) and all(map(as_time, filter(None, grid.columns[at][:50]))))
    }
    roles |= {grid.names.index("begintimes"): "start", grid.names.index("endtimes"): "end"}
    for role, wanted in (("recording", ("beginfile", "beginpath")), ("label", ("annotation",))):
        if found := [grid.names.index(name) for name in wanted if name in grid.names]:
            roles |= {found[0]: role} if any(grid.columns[found[0]]) else {}
    if "tags" in grid.names and not {"annotation", "label", "species", "class"} & set(grid.names):
        roles[grid.names.index("tags")] = "label"
    return roles


def parse(text: str) -> Grid:
    if not (line := header_line(text, _fits)):
        raise ValueError("it lacks Selection, Begin Time (s) or End Time (s)")
    grid = _selections(grid_below(text, line))
    roles = _roles(grid)
    files = {cell for at in roles if roles[at] == "recording" for cell in grid.columns[at]}
    if len(files) > 1 and "fileoffsets" not in grid.names:
        raise ValueError("it covers several sound files, but lacks the measurement File Offset")
    return replace(grid, given=roles, is_elapsed=True)


def render(sheets: Sequence[Sheet]) -> str:
    (sheet,) = sheets
    rows = (
        (n, "Spectrogram 1", 1, a.start, a.end, *_BAND, with_tags(a))
        for n, a in enumerate(sheet.annotations, 1)
    )
    write_rows(file := io.StringIO(), [_HEADER, *rows], "\t")
    return file.getvalue()
