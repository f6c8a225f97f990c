"""Tables of labels, whatever separates their cells and whatever stands above their header."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from tussis.formats.text import unguarded

NOTES = ("note", "notes", "comment", "comments")
_MOST_TITLE_LINES = 20
# Under a header such as `is_cough`.
_FLAGS = dict.fromkeys(("1", "true", "yes"), "cough") | dict.fromkeys(("0", "false", "no"), "other")


class Header(NamedTuple):
    """A table's header row. `names` are in lower case, with only their letters and digits."""

    names: list[str]
    delimiter: str
    line: int

    def first(self, wanted: Sequence[str]) -> str:
        return next((name for name in wanted if name in self.names), "")


def find_header(text: str, fits: Callable[[list[str]], bool]) -> Header | None:
    for count, line in enumerate(text.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES], 1):
        delimiter = max(",\t;|", key=line.count)
        names = [re.sub(r"[\W_]", "", cell.casefold()) for cell in line.split(delimiter)]
        if fits(names):
            return Header(names, delimiter, count)
    return None


def rows_below(text: str, header: Header) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield each row that is not empty, after its place ("line 7") for use in messages."""
    body = io.StringIO("".join(text.split("\n", header.line)[header.line :]))
    # Strict, or a stray quotation mark would swallow the rows after it.
    reader = csv.reader(body, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    for cells in reader:
        place = f"line {header.line + reader.line_num}"
        if "".join(cells[len(header.names) :]).strip():
            raise ValueError(f"{place} has more cells than the header")
        if "".join(cells).strip():
            row = dict(zip(header.names, map(unguarded, cells), strict=False))
            yield place, {name: cell for name, cell in row.items() if name}


def column_of_words(text: str, header: Header, names: Sequence[str]) -> str:
    """Return the column among `names` that holds the labels, or "" if none does.

    If such a column were missed, every row would pass for a cough.
    """
    rows = [row for _, row in islice(rows_below(text, header), 100)]

    def has_word(row: dict[str, str], name: str) -> bool:
        return row.get(name, "").strip()[:1].isalpha()

    worded = (name for row in rows for name in names if has_word(row, name))
    flags = (n for n in names if "cough" in n and all(r.get(n, "").strip() in "01" for r in rows))
    # Remarks on a few rows are no labels.
    notes = (name for name in NOTES if all(has_word(row, name) for row in rows))
    return next(chain(worded, flags, notes), "")


def label_in(row: dict[str, str], column: str) -> str:
    cell = row.get(column, "")
    return _FLAGS.get(cell.strip().casefold(), cell) if "cough" in column else cell
