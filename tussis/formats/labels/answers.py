"""What a reader asks about a label file, and what a person can answer."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from tussis.study.edits.annotations import Plan
from tussis.study.errors import TussisError

# What a column can be said to hold, and how the preview puts it.
ROLES = {
    "start": "Start",
    "end": "End",
    "duration": "Duration",
    "center": "Center",
    "date": "Date",
    "label": "Label",
    "flag": "Tick for a cough",
    "count": "Number of coughs",
    "own-tier": "Labels of one tier",
    "tier": "Tier, to choose rows by",
    "recording": "Recording",
    "subject": "Subject",
    "session": "Session",
    "rater": "Rater",
    "cougher": "Who coughed",
    "tags": "Tags",
    "note": "Note",
    "ignore": "Not used",
}
# The roles that only one column can have.
SINGLE = {"start", "end", "duration", "center", "date", "label", "count", "rater", "cougher"}
# The roles that say whose a row is.
OWNERS = ("recording", "subject", "session")
TIMES = {
    "elapsed": "Time since the start",
    "ms": "Milliseconds since the start",
    "clock": "Time of day",
}
DECIMALS = {"point": "1,200 is twelve hundred", "comma": "1,200 is 1.2"}


@dataclass(frozen=True)
class Answers:
    """What a person has said about a label file. All else is inferred, or asked.

    `columns` gives roles by a column's title or its number from 1. `renames` gives the label that
    a spelling becomes, and `plan` does so for one tier. `labels_of` is the recording's name in
    the file. `date_order`, such as "dmy", is never asked: the recording's own date settles it.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    times: str = ""
    decimal: str = ""
    encoding: str = ""
    labels_of: str = ""
    tiers: Sequence[str] = ()
    renames: Mapping[str, str] = field(default_factory=dict)
    plan: Plan = field(default_factory=dict)
    date_order: str = ""

    def __post_init__(self) -> None:
        said = [(role, ROLES, "role of a column") for role in self.columns.values()]
        said += [(self.times, TIMES, "kind of time")] if self.times else []
        said += [(self.decimal, DECIMALS, "decimal sign")] if self.decimal else []
        for word, choices, what in said:
            if word not in choices:
                raise TussisError(f"“{word}” is no {what}. Choose from: {', '.join(choices)}.")
        try:
            "a".encode(self.encoding or "ascii")
        except (LookupError, ValueError):
            raise TussisError(
                f"There is no encoding “{self.encoding}”. Give one such as gbk, cp932 or cp1252."
            ) from None

    def has_named(self, text: str) -> bool:
        """Say whether the person has said what this spelling becomes."""
        return text in self.renames or any(text == written for _, written in self.plan)


class Question(NamedTuple):
    """Something that could change the count, and that the file does not settle.

    `advice` names the flags that settle it, `topic` says which kind of answer does, and `column` is
    the index of the column in doubt.
    """

    text: str
    advice: str
    topic: Literal["column", "spelling", "sheet", "times", "began", "decimal", "encoding"]
    column: int | None = None


def flag(name: str, value: str) -> str:
    """Write a flag with its value so that it can be pasted into any shell."""
    return f"--{name} {value}" if re.fullmatch(r"[\w=.,/:-]+", value) else f'--{name} "{value}"'


def listed(values: Sequence[str], most: int = 5) -> str:
    """Quote the first few values, for a message."""
    shown = [f"“{' '.join(value.split())[:40]}”" if value else "blanks" for value in values[:most]]
    return ", ".join(shown) + (", …" if len(values) > most else "")
