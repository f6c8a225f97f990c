"""A table of labels as cells, whatever separates them and whatever stands above its header."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from tussis.formats.text import unguarded

MOST_COLUMNS = 500
MOST_TITLE_LINES = 30
_MOST_CELLS = 20_000_000
_SAMPLE_ROWS = 20

# The number of a line, and its cells.
Row = tuple[int, list[str]]


def folded(title: str) -> str:
    """Return a column's title in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFC", title).casefold())


@dataclass(frozen=True)
class Grid:
    """The rows of a table, all of one width. `titles` are empty where there is no header.

    `given` has the roles that the format fixes, by the column's index. With `is_elapsed`, its times
    are never times of day. A table that is not `is_known` may hold anything, such as motion.
    """

    titles: list[str]
    rows: list[list[str]]
    lines: list[int]
    delimiter: str = ""
    given: Mapping[int, str] = field(default_factory=dict)
    is_elapsed: bool = False
    is_known: bool = True
    remarks: Sequence[str] = ()

    @cached_property
    def names(self) -> list[str]:
        return [folded(title) for title in self.titles]

    @cached_property
    def columns(self) -> list[list[str]]:
        """The cells of each column, without the spaces around them."""
        return [[row[index].strip() for row in self.rows] for index in range(len(self.titles))]

    @property
    def has_header(self) -> bool:
        return any(self.titles)

    def key(self, index: int) -> str:
        """Return what an answer calls a column: its title, or its number if that is not unique."""
        name = self.names[index]
        is_unique = name and not name.isdigit() and self.names.count(name) == 1
        return " ".join(self.titles[index].split()) if is_unique else str(index + 1)

    def called(self, index: int) -> str:
        """Return what a message calls a column."""
        key = self.key(index)
        return f"column {key}" if key.isdigit() else f"column “{key[:60]}”"

    def index(self, key: str) -> int | None:
        """Find a column by its number from 1, or by its title."""
        if key.isdecimal() and len(key) < 5 and 0 < int(key) <= len(self.titles):
            return int(key) - 1
        return self.names.index(folded(key)) if folded(key) and folded(key) in self.names else None

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}"


def grid_of(titles: Sequence[str] | None, rows: Iterable[Row], delimiter: str = "") -> Grid:
    """Make a grid of the rows that are not empty. Without `titles`, the widest sets the width."""
    kept = [(line, cells) for line, cells in rows if "".join(cells).strip()]
    if titles is None:
        titles = [""] * max((_width(cells) for _, cells in kept), default=0)
    width = len(titles)
    if width > MOST_COLUMNS or width * len(kept) > _MOST_CELLS:
        raise ValueError(f"it has {width:,} columns, too many for a table of labels")
    for line, cells in kept:
        if _width(cells) > width:
            raise ValueError(f"line {line} has more cells than the header")
    even = [[*cells[:width], *[""] * (width - len(cells))] for _, cells in kept]
    return Grid([title.strip() for title in titles], even, [line for line, _ in kept], delimiter)


def _width(cells: Sequence[str]) -> int:
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1].strip()), 0)


def _headers(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """Yield each line that could be the header: its number, its delimiter and its titles."""
    for count, line in enumerate(text.split("\n", MOST_TITLE_LINES)[:MOST_TITLE_LINES], 1):
        delimiter = max(",\t;|", key=line.count)
        try:
            titles = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            continue
        if len(titles) <= MOST_COLUMNS:
            yield count, delimiter, titles


def _rows_below(text: str, line: int, delimiter: str, *, strict: bool) -> Iterator[Row]:
    body = io.StringIO("".join(text.split("\n", line)[line:]))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=strict)
    for cells in reader:
        yield line + reader.line_num, list(map(unguarded, cells))


def header_line(text: str, fits: Callable[[list[str], list[list[str]]], bool]) -> int:
    """Return the number of the header's line, or 0. `fits` is given folded titles and some rows."""
    for line, delimiter, titles in _headers(start := text[:65_536]):
        try:
            below = islice(_rows_below(start, line, delimiter, strict=False), _SAMPLE_ROWS)
            sample = [cells for _, cells in below]
        except csv.Error:
            sample = []
        # Further down, a lone "time" or "start" is a line of settings.
        if (line == 1 or len(titles) > 1) and fits(list(map(folded, titles)), sample):
            return line
    return 0


def grid_below(text: str, line: int) -> Grid:
    """Read the table whose header is on this line."""
    delimiter, titles = next(each[1:] for each in _headers(text) if each[0] == line)
    # Strict, or a stray quotation mark would swallow the rows after it.
    return grid_of(titles, _rows_below(text, line, delimiter, strict=True), delimiter)
