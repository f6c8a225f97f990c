"""Cells as numbers. An empty cell becomes NaN, and an unreadable one infinity."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tussis.study.arrays import Times

# Texts, or what a fast reader has made of them already: floats, or bytes of one width.
Cells = Sequence[str] | NDArray[Any]

UNREADABLE = math.inf
MISSING = ("", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "-", "--", "?", ".")
WIDEST_TEXT = 64

_NOISE = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"} | dict.fromkeys("\u2019\u200b\u200e\ufeff'\"=;\x1a")
)
_ACCOUNTANTS_MINUS = re.compile(r"\(([\d., ]+)\)|([\d., ]+)-")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,. ])\d{3}(\1\d{3})*([.,]\d*)?")
_DECIMALS = {
    mark: re.compile(rf"\d[{mark}](\d{{1,2}}|\d{{4,}})(?![\d.,])|\b0[{mark}]\d") for mark in ".,"
}


def number(cell: str, decimal: str = ".") -> float:
    """Read a cell as a number. `decimal` is the file's usual mark, and settles what 1,234 means."""
    text = unicodedata.normalize("NFKC", cell).translate(_NOISE).strip()
    if text.casefold() in MISSING:
        return math.nan
    if negative := _ACCOUNTANTS_MINUS.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    text = text.strip("[]()")
    grouped = _GROUPED.fullmatch(text)
    if grouped and (grouped[1] != decimal or grouped[2] or grouped[3]):
        text = text.replace(grouped[1], "")
    try:
        return UNREADABLE if "_" in text else float(text.replace(",", "."))
    except ValueError:
        return UNREADABLE


def is_number(cell: str) -> bool:
    return math.isfinite(number(cell))


def decimal_mark(cells: Sequence[str]) -> str:
    """Tell whether these cells use a decimal point or a decimal comma.

    A mark before exactly three digits may separate thousands, so other uses count first.
    """
    found = [cell.strip() for cell in cells if is_number(cell)]
    text = " ".join(found)
    mark = max(".,", key=lambda mark: (len(_DECIMALS[mark].findall(text)), text.count(mark)))
    whole = [len(cell.lstrip("+-")) for cell in found if cell.lstrip("+-").isdecimal()]
    # Among whole numbers that never reach four digits, 1,003 is a thousand and three.
    groups = mark in text and 4 * len(whole) > len(found) and max(whole) < 4
    return ".,".replace(mark, "") if groups and not _DECIMALS[mark].search(text) else mark


def numbers(cells: Cells, decimal: str = ".") -> Times:
    if isinstance(cells, np.ndarray):
        if cells.dtype.kind == "f":
            return cells.astype(np.float64, copy=False)
        cells = [cell.decode(errors="replace") for cell in cells.tolist()]
    if decimal == "." and "_" not in "".join(cells):
        with contextlib.suppress(ValueError):
            return np.array(cells, np.float64)
    return np.array([number(cell, decimal) for cell in cells], np.float64)


def text(cell: object) -> str:
    """Return one cell of any `Cells` as text."""
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def texts(cells: Cells) -> NDArray[np.bytes_]:
    if isinstance(cells, np.ndarray):
        letters: NDArray[np.bytes_] = cells.astype(np.bytes_, copy=False)
        return np.strings.strip(letters)
    return np.array([cell.strip().encode()[:WIDEST_TEXT] for cell in cells], np.bytes_)


def from_arrow(column: Any) -> NDArray[Any]:
    """Convert an Arrow array of floats or strings, without a Python object for each cell."""
    import pyarrow
    import pyarrow.compute

    if not pyarrow.types.is_string(column.type):
        return np.asarray(column.to_numpy(zero_copy_only=False), np.float64)
    column = pyarrow.compute.binary_slice(column.fill_null("").cast("binary"), 0, WIDEST_TEXT)
    ends = np.frombuffer(column.buffers()[1], np.int32, len(column) + 1, 4 * column.offset)
    lengths = np.diff(ends)
    width = max(int(lengths.max(initial=0)), 1)
    letters = np.zeros((len(column), width), np.uint8)
    if ends[-1] > ends[0]:
        data = np.frombuffer(column.buffers()[2], np.uint8)
        letters[np.arange(width) < lengths[:, None]] = data[ends[0] : ends[-1]]
    return letters.view(f"S{width}")[:, 0]
