"""Where, in rows of text, the preamble and the header end and the samples begin."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC
from pathlib import Path

from tussis.formats.motion import cells, dates, names
from tussis.formats.motion.options import MOST_COLUMNS
from tussis.formats.motion.preamble import Preamble
from tussis.formats.motion.table import NotMotionError, Piece, Pieces, Table
from tussis.study.errors import TussisError

Row = Sequence[str]
_HEADER_ROWS, _WIDEST_OF_FEW = 4, 8
_UNIX_SECONDS = (1e9, 4e9)


def is_sample(row: Row, fewest: int = 3) -> bool:
    return len(list(itertools.islice(filter(cells.is_number, row), fewest))) == fewest


def fewest_numbers(rows: Sequence[Row]) -> int:
    """Return how many numbers make a row of samples: three, unless the table has fewer axes."""
    late = [row for row in rows[len(rows) // 2 :] if _width(row)]
    if not late or max(map(_width, some := spread(late))) > _WIDEST_OF_FEW:
        return 3
    if any(map(is_sample, some)):
        return 3
    return next((n for n in (2, 1) if sum(is_sample(r, n) for r in some) > 0.7 * len(some)), 3)


def _is_value(cell: str) -> bool:
    return cells.is_number(cell) or dates.is_stamp(cell)


def _width(row: Row) -> int:
    """Count a row's cells, without the empty ones at its end."""
    return next((len(row) - at for at, cell in enumerate(reversed(row)) if cell.strip()), 0)


def spread(rows: Sequence[Row], count: int = 60) -> Sequence[Row]:
    """Pick `count` rows from all over, at a stride that no pattern of rows is likely to share."""
    return (
        rows
        if len(rows) <= count
        else [rows[int(i * 0.618034 % 1 * len(rows))] for i in range(count)]
    )


@dataclass(frozen=True)
class Body:
    """The part of a text table that holds the samples. It begins at row `first`, from 0."""

    first: int
    names: Sequence[str]
    preamble: Preamble
    decimal: str

    def piece(self, rows: Iterable[Row], line: int, columns: Iterable[int], share: float) -> Piece:
        """Gather `columns` from the rows that are not blank. `line` is the first row's number."""
        width, kept, lines = len(self.names), [], []
        for number, row in enumerate(rows, line):
            if len(row) > width and sum(map(cells.is_number, row[width:])) >= 2:
                # Two rows have run together, so no cell is surely in its place.
                row = [" ".join(row)] * width
            if "".join(row).strip(" \t\x1a"):
                kept.append(row if len(row) >= width else [*row, *[""] * (width - len(row))])
                lines.append(number)
        return Piece({column: [row[column] for row in kept] for column in columns}, lines, share)

    def table(self, path: Path, rows: Sequence[Row], pieces: Pieces) -> Table:
        head = self.piece(rows[self.first :], 1, range(len(self.names)), 0).columns
        columns = [list(column) for column in head.values()]
        return Table(path, self.names, columns, pieces, self.preamble, self.decimal)


def find_body(path: Path, rows: Sequence[Row], fewest: int = 3) -> Body:
    """Find the samples in `rows`. A row of them has `fewest` numbers or more."""
    typical = [row for row in spread(rows[len(rows) // 2 :]) if is_sample(row, fewest)]
    if not (typical := typical or [row for row in rows[:500] if is_sample(row, fewest)]):
        raise NotMotionError(path)
    width = max(map(_width, typical))
    if width > MOST_COLUMNS:
        raise TussisError(f"{path} has over {MOST_COLUMNS:,} columns. Export only the motion.")
    tally = Counter(at for row in typical for at, cell in enumerate(row) if _is_value(cell))
    valued = [at for at, count in tally.items() if count > len(typical) / 2]

    def fits(row: Row) -> bool:
        found = [
            row[at] for at in valued if at < len(row) and not math.isnan(cells.number(row[at]))
        ]
        return bool(found) and all(map(_is_value, found))

    filled = [at for at, row in enumerate(rows[:1000]) if _width(row)]
    first = _first_row(rows, filled, fits, fewest)
    above = [row for row in rows[:first] if _width(row)]
    header, used = _header(above, width, rows[first])
    preamble = Preamble.read([" ".join(row) for row in above[: len(above) - used]])
    if [cell.strip() for cell in rows[first] if cell.strip()] == [
        str(n) for n in range(max(_width(rows[first]) - (not rows[first][0].strip()), 4))
    ]:
        first += 1  # Columns that a data frame has numbered.
    if stated := _start_and_rate(rows[first : first + 3]):
        preamble = replace(preamble, began=dates.from_epoch(stated[0], 0), rate=stated[1])
        first += 2
    values = [cell for row in typical for cell in row[:50]]
    too_wide = any(header) and width >= _width(header) + (3 if fewest == 3 else 1)
    if too_wide and not re.search(r"\d[.,]\d", " ".join(values)):
        raise TussisError(
            f"The rows of {path} have more cells than its header. If commas are both the "
            "separator and the decimal mark, export it again with semicolons or decimal points."
        )
    return Body(first, header, preamble, cells.decimal_mark(values))


def _first_row(
    rows: Sequence[Row], filled: Sequence[int], fits: Callable[[Row], bool], fewest: int
) -> int:
    """Return the index of the first row of samples.

    A preamble can hold a row of numbers too, so the rows after it must fit as well.
    """
    whole = (p for p, at in enumerate(filled) if is_sample(rows[at], fewest) and fits(rows[at]))

    def under_header(place: int) -> bool:
        return place > 0 and bool(names.triples(rows[filled[place - 1]]))

    followed = (
        p for p in whole if all(fits(rows[at]) for at in filled[p : p + 4]) or under_header(p)
    )
    place = next(followed, None)
    if place is None:
        place = next((p for p, at in enumerate(filled) if fits(rows[at])), 0)
    # Rows with empty cells, or with one bad cell, may come before it.
    while place and len(row := rows[filled[place - 1]]) >= 3:
        values = sum(map(_is_value, row))
        spoilt = (values >= 2 and under_header(place - 1)) or (values >= 3 and _is_value(row[0]))
        if not (fits(row) or spoilt):
            break
        place -= 1
    return filled[place] if filled else 0


def _start_and_rate(rows: Sequence[Row]) -> tuple[float, float] | None:
    """Read a start and a rate from two rows that each repeat one value in every column."""
    values = [{cell.strip() for cell in row if cell.strip()} for row in rows[:2]]
    if len(rows) < 3 or any(len(each) != 1 for each in values):
        return None
    first, second = (each.pop() for each in values)
    start, rate = cells.number(first), cells.number(second)
    if moment := dates.has_date(first) and dates.Stamps(first).moment():
        start = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return (start, rate) if _UNIX_SECONDS[0] < start < _UNIX_SECONDS[1] and 0 < rate < 1e5 else None


def _header(above: Sequence[Row], width: int, sample: Row) -> tuple[list[str], int]:
    """Return the columns' names with their units, and how many rows the header takes."""
    last = [[cell.strip().strip("\"'") for cell in row] for row in above[-_HEADER_ROWS:]]
    for row in last:
        row[0] = row[0].lstrip("#%/;*\ufeff ")

    def merit(at: int) -> tuple[bool, int, int]:
        texts = {cell for cell in last[at] if cell and not _is_value(cell)}
        return bool(names.triples(last[at])), min(len(texts), width), at

    main = max(range(len(last)), key=merit, default=None)
    if main is None or not (merit(main)[0] or merit(main)[1] >= max(min(width, 3), width - 1)):
        return [""] * width, 0
    header = last[main][: _width(last[main])]
    if len(header) == width + 1 and re.fullmatch(r"(?i)(headers?|columns?|fields?)?:?", header[0]):
        header = header[1:]
    elif len(last[main]) == width - 1 and _has_unnamed_first(header, sample):
        header = ["", *header]
    elif main and len(set(header)) < len(header) - 1:
        # The sensor is named once, above its x, y and z.
        group, groups = "", dict(enumerate(last[main - 1]))
        for at, name in enumerate(header):
            group = groups.get(at) or group
            header[at] = f"{group} {name}".strip()
    header += [""] * (width - len(header))
    below = [row for row in last[main + 1 :] if len(row) >= min(width, 3)]
    for row in below:
        for at, cell in enumerate(row[: len(header)]):
            if re.search(r"[^\W\d]", cell):
                header[at] = f"{header[at]} ({cell.strip('[]')})".strip()
    return header, len(below) + 1 if len(below) == len(last) - main - 1 else 0


def _has_unnamed_first(header: Row, sample: Row) -> bool:
    """Tell whether the rows begin with a cell that the header does not name.

    That is a row number, or a date that a space has split from its time.
    """
    if dates.has_date(sample[0]):
        return not dates.has_time(sample[0]) and any(map(dates.has_time, sample[1:2]))
    return sample[0].strip() == "1" and names.is_time(header[0]) and "." in "".join(sample[1:])
