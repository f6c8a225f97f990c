"""Text files as people, Windows and spreadsheets save them."""

import codecs
import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from tussis.study.errors import TussisError

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def open_text(path: Path, *, errors: str = "strict") -> TextIO:
    """UTF-8, or the UTF-16 or UTF-32 that the first bytes show. Any line ending."""
    try:
        with path.open("rb") as file:
            head = file.read(4)
        encoding = next((name for bom, name in _BOMS if head.startswith(bom)), "utf-8-sig")
        if encoding == "utf-8-sig" and head.count(0) == 2:
            encoding = "utf-16-le" if head[0] else "utf-16-be"
        return path.open(encoding=encoding, errors=errors)
    except OSError as error:
        raise TussisError(f"Cannot read {path}: {error.strerror}.") from error


def number(cell: str) -> float:
    """A decimal point or a decimal comma. Raises ValueError, as `float` does."""
    if "_" in cell:
        raise ValueError(cell)
    return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, float):
        return f"{value:.6f}"
    # A spreadsheet would run such text as a formula; the apostrophe keeps it text.
    if isinstance(value, str) and _FORMULA.match(value):
        return f"'{value}"
    return value


def write_rows(file: TextIO, rows: Iterable[Sequence[object]]) -> None:
    csv.writer(file, lineterminator="\n").writerows([_cell(v) for v in row] for row in rows)


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        write_rows(file, [header])
        write_rows(file, rows)


def read_table(path: Path) -> list[dict[str, str]]:
    """A table that `write_table` wrote, with its texts as they were."""

    def text(cell: str) -> str:
        return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell

    with open_text(path) as file:
        return [
            {name: text(cell) for name, cell in row.items()}
            for row in csv.DictReader(file, restval="")
        ]


def file_stems(names: Sequence[str]) -> list[str]:
    """For each name a distinct file name, without a suffix, that every system accepts."""
    stems: dict[str, str] = {}
    for name in names:
        base = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name)[:60].strip(". ") or "_"
        stem = base = f"_{base}" if _RESERVED_ON_WINDOWS.match(base) else base
        copy = 1
        while stem.casefold() in stems:
            copy += 1
            stem = f"{base} ({copy})"
        stems[stem.casefold()] = stem
    return list(stems.values())
