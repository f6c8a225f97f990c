"""Audacity label tracks: start, end and text, separated by tabs. Also CSV without a header."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from tussis.formats.labels.sheet import Sheet, faults_of, timed, whole_text, with_tags

_NUMBER = re.compile(r"\s*[-+]?[\d.,]*\d([eE][-+]?\d+)?\s*")
# Not a spreadsheet's error, such as #REF!, which stands where a time was.
_REMARK = re.compile(r"sep=|#(?![A-Z/0]+[!?]|N/A|#)")


def _cells(line: str) -> list[str]:
    if "\t" in line and not line.startswith('"'):
        return line.split("\t")
    if "\t" not in line and re.match(r"[\d.,]*\d +\d", line):
        return line.split(None, 2)
    # Saved by a spreadsheet.
    delimiter = "\t" if "\t" in line else ";" if re.match(r'[\d.,:" ]+;', line) else ","
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _rows(text: str) -> Iterator[tuple[str, list[str]]]:
    for count, line in enumerate(text.split("\n"), 1):
        # A line that starts with a backslash holds the frequency range of the label above it.
        if line.strip(' \t,;"')[:1] not in "\\" and not _REMARK.match(line):
            yield f"line {count}", _cells(line.strip(" "))


def recognises(head: str) -> bool:
    """Tell whether a file begins like labels. Motion without a header is rows of numbers too."""
    try:
        rows = list(islice(_rows(head), 50))
        if rows:
            timed(rows[0][1][0], rows[0][1][1], "", "")
        rests = [" ".join(cells[2:]).split() for _, cells in rows]
        if not rows or not all(rest and _NUMBER.fullmatch(rest[0]) for rest in rests):
            return True
        starts = [timed(cells[0], cells[1], "", "").start for _, cells in rows]
    except (ValueError, IndexError, csv.Error):
        return False
    rising = sum(a < b for a, b in pairwise(starts)) >= 0.7 * (len(starts) - 1)
    return rising and not any(len(rest) > 1 and _NUMBER.fullmatch(rest[1]) for rest in rests)


def parse(text: str) -> list[Sheet]:
    annotations = []
    for place, cells in _rows(text):
        if len(cells) < 2:
            raise ValueError(f"{place} should have a start, an end and a text, separated by tabs")
        annotations.append(timed(cells[0], cells[1], " ".join(cells[2:]), place))
    return [Sheet(annotations)]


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
        return [Row(*annotation[:3]) for annotation in parse(whole_text(path))[0].annotations]
