"""What a user can say about a motion file, and the limits on what is read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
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


class MotionLayoutError(TussisError):
    """The file is a table, but the user must say how to read it."""

    def __init__(self, reason: str, remedy: str = GIVE_RATE) -> None:
        super().__init__(f"{reason} {remedy}")
        self.reason = reason


@dataclass(frozen=True)
class MotionOptions:
    """What the user says about a motion file. Whatever is None is inferred from the file.

    `columns` (x, y, z) and `time` are names, or numbers from 1. With a `rate`, in Hz, the rows are
    taken as evenly spaced. `unit` is one of `PER_G`, a number of counts per g, or `UNKNOWN`.
    """

    columns: Sequence[str] | None = None
    rate: float | None = None
    unit: str | None = None
    time: str | None = None

    def stored(self) -> dict[str, Any]:
        """Return the options as they come back from JSON, so that the two compare equal."""
        return vars(self) | {"columns": None if self.columns is None else list(self.columns)}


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

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.doubts: list[str] = []
