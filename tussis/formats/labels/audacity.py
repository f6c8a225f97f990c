"""Audacity label tracks: start, end and text, separated by tabs."""

import csv
import math
from collections.abc import Iterable
from pathlib import Path

from tussis.formats.text import number, open_text
from tussis.study.errors import TussisError
from tussis.study.labelling import Annotation

SUFFIX = ".txt"


def read(path: Path) -> list[Annotation]:
    try:
        with open_text(path) as file:
            lines = [(count, line.strip(" \n\x1a")) for count, line in enumerate(file, 1)]
    except UnicodeError as error:
        raise TussisError(f"{path} is not UTF-8 text. Save it as UTF-8 and try again.") from error
    # A line that starts with a backslash holds the frequency range of the label above it.
    return [_parse(line, f"{path}, line {n}") for n, line in lines if line.strip()[:1] not in "\\"]


def _parse(line: str, place: str) -> Annotation:
    cells = line.split("\t", 2) if "\t" in line else line.split(None, 2)
    if cells[0].startswith('"'):  # saved again by a spreadsheet
        cells = next(csv.reader([line], delimiter="\t"))
    try:
        start, end = (number(cell) for cell in cells[:2])
    except ValueError:
        raise TussisError(
            f"{place}: expected an Audacity label (start, end and text, separated by tabs), "
            f"but found {line[:60]!r}."
        ) from None
    if not 0 <= start <= end < math.inf:
        raise TussisError(f"{place}: a label cannot run from {start:g} to {end:g} s.")
    return Annotation(start, end, "\t".join(cells[2:]).strip(" \t\0"))


def write(path: Path, annotations: Iterable[Annotation]) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        for start, end, text in annotations:
            file.write(f"{start:.6f}\t{end:.6f}\t{' '.join(text.split())}\n")
