"""Text files as people, Windows and spreadsheets save them."""

import codecs
import csv
import re
from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from pathlib import Path
from typing import TextIO

from tussis.study.errors import TussisError
from tussis.study.store.files import FORBIDDEN_CHARACTER, RESERVED_NAME

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "mac_roman"]
_SAMPLE = 1 << 20
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def _encoding(head: bytes) -> str:
    if marked := next((name for bom, name in _BOMS if head.startswith(bom)), None):
        return marked
    if head[:4].count(0) == 2:
        return "utf-16-le" if head[0] else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeError:
        return _code_page(head)
    return "utf-8-sig"


def _code_page(head: bytes) -> str:
    # UTF-8 with a damaged byte: a code page would garble all the rest of it.
    read = head.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", read)) > read.count("\ufffd"):
        return "utf-8-sig"
    # A few accents among Latin letters are too little for statistics, and mostly Western.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", head):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z\x80-\xff][@-\xff]*", head)[:5000])
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def open_text(path: Path, *, errors: str = "strict", encoding: str = "") -> TextIO:
    """Open a text file in `encoding`, or in UTF-8, UTF-16, UTF-32 or the likeliest code page."""
    try:
        with path.open("rb") as file:
            head = file.read(_SAMPLE)
        return path.open(encoding=encoding or _encoding(head), errors=errors)
    except OSError as error:
        raise TussisError(f"Cannot read {path}: {error.strerror}.") from error


def number(cell: str) -> float:
    """Read a number with a decimal point or comma. Raise ValueError if it is none."""
    if "_" in cell:
        raise ValueError(cell)
    return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, float):
        return f"{value:.6f}"
    # The csv module leaves a lone carriage return unquoted, and it would start a new row.
    if isinstance(value, str):
        value = re.sub(r"\r\n?", "\n", value)
    # A spreadsheet would run such text as a formula; the apostrophe keeps it text.
    if isinstance(value, str) and _FORMULA.match(value):
        return f"'{value}"
    return value


def unguarded(cell: str) -> str:
    """Remove the apostrophe with which `write_rows` keeps a text from being a formula."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_rows(file: TextIO, rows: Iterable[Sequence[object]], delimiter: str = ",") -> None:
    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    writer.writerows([_cell(value) for value in row] for row in rows)


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        write_rows(file, [header])
        write_rows(file, rows)


def read_table(path: Path) -> list[dict[str, str]]:
    """Read a table that `write_table` wrote, also after a spreadsheet has saved it again."""
    with open_text(path) as file:
        separator = max(",;\t", key=(header := file.readline()).count)
        names = [name.strip().lower() for name in next(csv.reader([header], delimiter=separator))]
        rows = (row for row in csv.reader(file, delimiter=separator) if "".join(row).strip(" \x1a"))
        cells = (map(unguarded, chain(row, repeat(""))) for row in rows)
        return [dict(zip(names, row, strict=False)) for row in cells]


def file_stems(names: Sequence[str]) -> list[str]:
    """Return for each name a distinct file name, without a suffix, that every system accepts."""
    stems: dict[str, str] = {}
    for name in names:
        base = FORBIDDEN_CHARACTER.sub("_", name)[:60].strip(". ") or "_"
        stem = base = f"_{base}" if RESERVED_NAME.match(base) else base
        copy = 1
        while stem.casefold() in stems:
            copy += 1
            stem = f"{base} ({copy})"
        stems[stem.casefold()] = stem
    return list(stems.values())
