"""Audacity label tracks: start, end and text between tabs. Also any table without a header."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from tussis.formats.labels.moments import as_time
from tussis.formats.labels.sheet import Sheet, faults_of, timed, whole_text, with_tags
from tussis.formats.labels.tables import headless
from tussis.formats.labels.tables.grid import Grid, grid_of

_NUMBER = re.compile(r"\s*[-+]?[\d.,]*\d([eE][-+]?\d+)?\s*")
# Not a spreadsheet's error, such as #REF!, which stands where a time was.
_REMARK = re.compile(r"sep=|#(?![A-Z/0]+[!?]|N/A|#)")


def _cells(line: str) -> list[str]:
    if "\t" in line and not line.startswith('"'):
        return line.split("\t")
    if "\t" not in line and re.match(r"[\d.,]*\d +\d(?!\d?:)", line):
        return line.split(None, 2)
    if "\t" not in line and re.fullmatch(r"\d+[.,]\d+ +[^\W\d][^,;]*", line):
        return line.split(None, 1)
    # Saved by a spreadsheet.
    delimiter = "\t" if "\t" in line else ";" if re.match(r'[\d.,:" -]+;|[^,]*;', line) else ","
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for count, line in enumerate(text.split("\n"), 1):
        # A line that starts with a backslash holds the frequency range of the label above it.
        if line.strip(' \t,;"')[:1] not in "\\" and not _REMARK.match(line):
            yield count, _cells(line.strip(" "))


def _begins_with_span(cells: Sequence[str]) -> bool:
    start, end = (*(as_time(cell.strip()) for cell in cells[:2]), None, None)[:2]
    if not (start and end) or (start.form == "dated") != (end.form == "dated"):
        return False
    return 0 <= start.seconds <= end.seconds


def _are_spans(rows: Sequence[list[str]]) -> bool:
    """Tell rows that begin with a start and an end from motion, which is rows of numbers too."""
    rests = [" ".join(cells[2:]).split() for cells in rows]
    times = [[as_time(cell.strip()) for cell in cells[:2]] for cells in rows]
    spans = [(t[0].seconds, t[1].seconds) for t in times if len(t) == 2 and t[0] and t[1]]
    steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(spans)]
    # One or two axes: the first column ticks evenly and fast, and the second does not follow it.
    is_sampled = len(steps) >= 20 and all(0 < step <= 0.2 for step, _ in steps)
    if is_sampled and sum(step <= 0 for _, step in steps) > len(steps) / 4:
        return False
    if not all(rest and _NUMBER.fullmatch(rest[0]) for rest in rests):
        return True
    if not all(map(_begins_with_span, rows)):
        return False
    rising = sum(step > 0 for step, _ in steps) >= 0.7 * len(steps)
    return rising and not any(len(rest) > 1 and _NUMBER.fullmatch(rest[1]) for rest in rests)


def _grid(text: str, rows: Iterator[tuple[int, list[str]]]) -> Grid:
    return grid_of(None, rows, next((sign for sign in "\t;," if sign in text[:1000]), ""))


def recognises(head: str) -> bool:
    try:
        rows = list(islice(_rows(head), 50))
        if not rows or (_begins_with_span(rows[0][1]) and _are_spans([c for _, c in rows])):
            return True
        return headless.seems_labels(_grid(head, iter(rows)))
    except (ValueError, csv.Error):
        return False


def parse(text: str) -> Grid | list[Sheet]:
    if not (grid := _grid(text, _rows(text))).rows:
        return [Sheet([])]
    if not _begins_with_span(grid.rows[0]) or (len(grid.titles) > 3 and headless.layout(grid)):
        return headless.understood(grid)
    for row, cells in enumerate(grid.rows):
        if not (cells[0].strip() and cells[1].strip()):
            place = grid.place(row)
            raise ValueError(f"{place} should have a start, an end and a text, separated by tabs")
    return replace(grid, given=dict(enumerate(("start", "end", "label")[: len(grid.titles)])))


def render(sheets: Sequence[Sheet]) -> str:
    (sheet,) = sheets
    return "".join(f"{a.start:.6f}\t{a.end:.6f}\t{with_tags(a)}\n" for a in sheet.annotations)


class Row(NamedTuple):
    start: float
    end: float
    text: str


def read(path: Path) -> list[Row]:
    """Return the bare rows of a file that is known to be Audacity's, such as a data set's truth."""
    with faults_of(path, "Audacity labels"):
        rows = _rows(whole_text(path))
        return [Row(*timed(c[0], c[1], " ".join(c[2:]), f"line {n}")[:3]) for n, c in rows]
