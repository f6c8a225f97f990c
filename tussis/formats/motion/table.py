"""The layout of a motion CSV: its separator, its header, and which columns are which."""

import csv
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from tussis.formats.text import number, open_text
from tussis.study.errors import TussisError

_SEPARATORS = "\t;|, "
_SNIFFED_LINES = 200
_LONGEST_LINE = 1 << 16
_TIME_NAME = re.compile(r"time|^(t|ts|s|secs?|seconds?|elapsed|date)(\b|_)", re.IGNORECASE)
_OTHER_SENSOR = re.compile(r"gyr|mag|rot|euler|quat", re.IGNORECASE)


class MotionLayoutError(TussisError):
    """The file is a table, but the user must say how to read it."""

    def __init__(self, reason: str, remedy: str = "Give its sample rate with --rate HZ.") -> None:
        super().__init__(f"{reason} {remedy}")
        self.reason = reason


def date_time(cell: str) -> float:
    """An ISO date and time as epoch seconds; without a zone, as if it were UTC."""
    moment = datetime.fromisoformat(cell.strip())
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _is_number(cell: str) -> bool:
    try:
        number(cell)
    except ValueError:
        return False
    return True


def _split(lines: Iterator[str] | Sequence[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        return (line.split() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


@dataclass(frozen=True)
class Table:
    """`names` are empty where there is no header. The data starts at line `first_line`, from 1."""

    path: Path
    separator: str
    first_line: int
    names: tuple[str, ...]
    first_row: tuple[str, ...]

    @classmethod
    def sniff(cls, path: Path) -> "Table":
        # Only the header can hold other than ASCII, so an unknown code page does no harm.
        with open_text(path, errors="replace") as file:
            lines = [file.readline(_LONGEST_LINE).replace("\0", "") for _ in range(_SNIFFED_LINES)]
        for separator in _SEPARATORS:
            rows = [next(_split([line], separator), []) for line in lines]
            data = [index for index, row in enumerate(rows) if sum(map(_is_number, row)) >= 3]
            if not data:
                continue
            # Rows with empty cells may come before the first whole one.
            first = data[0]
            while first and rows[first - 1] and _is_number(rows[first - 1][0]):
                first -= 1
            width = len(rows[data[0]])
            above = [row for row in rows[:first] if sum(bool(cell.strip()) for cell in row) >= 3]
            # A second header row holds the units.
            names = [" ".join(cells).strip() for cells in zip(*above[-2:], strict=False)]
            names = (names + [""] * width)[:width]
            return cls(path, separator, first + 1, tuple(names), tuple(rows[data[0]]))
        raise TussisError(f"{path} is not a motion table: expected rows of time, x, y and z.")

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Line numbers and cells of the data, without blank rows."""
        with open_text(self.path, errors="replace") as file:
            lines = itertools.islice(file, self.first_line - 1, None)
            try:
                for line, row in enumerate(_split(lines, self.separator), self.first_line):
                    if "".join(row).strip(" \x1a"):
                        yield line, row
            except csv.Error as error:
                raise TussisError(f"{self.path} is not a well-formed table: {error}.") from error

    def title(self, column: int) -> str:
        return self.names[column] or f"column {column + 1}"

    def column(self, wanted: str) -> int:
        """By header name, or by number from 1."""
        names = [name.casefold() for name in self.names]
        if wanted.strip().casefold() in names:
            return names.index(wanted.strip().casefold())
        if wanted.strip().isdecimal() and 1 <= int(wanted) <= len(names):
            return int(wanted) - 1
        raise TussisError(f"{self.path} has no column “{wanted}”. It has {self._listed()}.")

    def time_column(self) -> int | None:
        if not any(self.names):
            return 0 if len(self.first_row) >= 4 else None
        return next((i for i, name in enumerate(self.names) if _TIME_NAME.search(name)), None)

    def axis_columns(self) -> list[int]:
        if not any(self.names) and len(self.first_row) in (3, 4):
            return list(range(len(self.first_row)))[-3:]
        found = self._by_axis(lambda name: not _OTHER_SENSOR.search(name))
        if not found:
            raise MotionLayoutError(
                f"Cannot tell which columns of {self.path} are x, y and z.",
                f"Choose three of {self._listed()} with --columns X,Y,Z.",
            )
        return found

    def gyroscope_columns(self) -> list[int]:
        """Empty if there are none."""
        return self._by_axis(lambda name: "gyr" in name.casefold())

    def _by_axis(self, wanted: Callable[[str], bool]) -> list[int]:
        """The columns of x, y and z, if exactly one wanted name speaks of each."""
        patterns = (rf"(?i)(^|[^a-z]|^a|acc|accel|gyr|gyro){axis}($|[^a-z])" for axis in "xyz")
        found = [
            [i for i, name in enumerate(self.names) if re.search(pattern, name) and wanted(name)]
            for pattern in patterns
        ]
        return [columns[0] for columns in found] if all(len(c) == 1 for c in found) else []

    def _listed(self) -> str:
        return ", ".join(self.title(column) for column in range(len(self.names)))
