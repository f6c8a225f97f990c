"""What a user can say about a motion file, and the limits on what is read."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tussis.formats.text import number
from tussis.study.errors import TussisError

G, MILLI_G, METRIC, UNKNOWN = "g", "mg", "m/s²", "unknown"
PER_G = {G: 1.0, MILLI_G: 1000.0, METRIC: 9.80665, "cm/s²": 980.665, "ft/s²": 32.174}

SLOWEST, FASTEST = 5, 5000
MOST_SAMPLES = 500_000_000
MOST_COLUMNS = 2000
LONGEST_LINE = 1 << 16

GIVE_RATE = "Give its sample rate with --rate HZ."
ALL_ROWS = "all"


class MotionLayoutError(TussisError):
    """The file is a table, but the user must say how to read it."""

    def __init__(self, reason: str, remedy: str = GIVE_RATE) -> None:
        super().__init__(f"{reason} {remedy}")
        self.reason = reason


class RowsError(MotionLayoutError):
    """The user must say which rows to read. Each of `choices` is a value for the option `rows`."""

    def __init__(self, reason: str, remedy: str, choices: Sequence[Sequence[str]] = ()) -> None:
        super().__init__(reason, remedy)
        self.choices = choices


@dataclass(frozen=True)
class MotionOptions:
    """What the user says about a motion file. Whatever is None is inferred from the file.

    `columns` (x, y, z) and `time` are names, or numbers from 1. An axis that the file lacks is
    left out, or is "". With a `rate`, in Hz, the rows are taken as evenly spaced. `unit` is one of
    `PER_G`, a number of counts per g, or `UNKNOWN`.

    `table` names one of several in the file. Each of `rows` is `COLUMN=VALUE`, or `ALL_ROWS` to
    join groups of rows. `add_gravity` adds the file's columns of gravity to `columns`.
    """

    columns: Sequence[str] | None = None
    rate: float | None = None
    unit: str | None = None
    time: str | None = None
    table: str | None = None
    rows: Sequence[str] | None = None
    add_gravity: bool = False
    in_study: bool = field(default=False, compare=False)

    @classmethod
    def of_study(cls, stored: Mapping[str, Any]) -> "MotionOptions":
        """Return a stored recording's options.

        An earlier release may have added the file without a question that is asked today. It must
        still open, so with these options such a question is only a doubt.
        """
        return cls(**stored, in_study=True)

    def stored(self) -> dict[str, Any]:
        """Return the options as they come back from JSON, so that the two compare equal."""
        columns = None if self.columns is None else list(self.columns)
        first = {"columns": columns, "rate": self.rate, "unit": self.unit, "time": self.time}
        # These are left out unless set, since the result is part of keys that studies hold.
        later = {
            "table": self.table,
            "rows": list(self.rows or ()),
            "add_gravity": self.add_gravity,
        }
        return first | {name: value for name, value in later.items() if value}


@dataclass(frozen=True)
class Unit:
    name: str
    per_g: float = 1.0

    @classmethod
    def counts(cls, per_g: float) -> "Unit":
        return cls("counts", float(per_g))

    @classmethod
    def named(cls, text: str) -> "Unit":
        name = text.strip().casefold().replace("^", "").replace("/s2", "/s²")
        if name in PER_G or name == UNKNOWN:
            return cls(name, PER_G.get(name, 1.0))
        try:
            per_g = number(name)
        except ValueError:
            per_g = math.nan
        if not 1e-6 <= per_g <= 1e9:
            raise TussisError(
                f"“{text}” is not a unit. Use g, mg, m/s2, the number of counts in one g, "
                "or unknown."
            )
        return cls.counts(per_g)

    def __str__(self) -> str:
        return f"counts, {self.per_g:g} per g" if self.name == "counts" else self.name


class Remarks:
    """`notes` say how a file was read. `doubts` are guesses and losses that deserve a look."""

    def __init__(self, *, lenient: bool = False) -> None:
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self._lenient, self.unanswered = lenient, False

    def ask(self, question: MotionLayoutError) -> None:
        """Raise `question` or, if the file must be read anyway, keep it as a doubt."""
        if not self._lenient:
            raise question
        self.unanswered = True
        self.doubts.append(question.reason)
