"""Diary tables, which say when subjects slept and which time to exclude."""

import re
from pathlib import Path
from typing import NamedTuple

from tussis.formats.labels.sheet import faults_of
from tussis.formats.labels.tables.grid import folded
from tussis.formats.plain_tables import WHOSE, PlainTable
from tussis.study.edits.periods import PROCEDURE, TAKEN_OFF, WITHDRAWN
from tussis.study.records import PeriodKind

_UNIT = "(?:time|date|datetime|hhmm|s|sec|seconds)?"
_ROLES = {
    **WHOSE,
    "date": "date|startdate|night(?:of)?",
    "end date": "enddate",
    "kind": "kind|type|what|activity|event|state|label",
    "reason": "reason|why",
    "note": "comments?|notes?",
    "start": f"(?:start|from|begin){_UNIT}",
    "end": f"(?:end|stop|to|until){_UNIT}",
    "asleep": f"(?:(?:went)?(?:to)?bed|(?:fell)?a?sleep(?:start|onset)?|lightso(?:ff|ut)){_UNIT}",
    "woke": f"(?:w[ao]ke(?:up)?|awake|gotup|rise|sleep(?:end|offset)|lightson){_UNIT}",
}
_SLEEP = re.compile("a?sleep(?:ing)?|slept|nap(?:ping)?|nightsleep")
_AWAKE = re.compile("awake(?:throughout)?|nosleep")
_EXCLUDED = re.compile("exclu(?:ded?|sion)")
_REASONS = {
    TAKEN_OFF: re.compile("(?:taken|device)?off|removed|no[nt]w(?:ear|orn)"),
    PROCEDURE: re.compile("a?procedure"),
    WITHDRAWN: re.compile("consentwithdrawn"),
}


class Line(NamedTuple):
    """One period of a diary, as it is written. `in_seconds` if its header says so of its times."""

    place: str
    recording: str
    subject: str
    visit: str
    kind: PeriodKind
    reason: str
    start: str
    end: str
    in_seconds: bool
    # Whether the date is that of a night, which a bedtime after midnight is a day later than.
    is_night: bool = False


def _is_enough(roles: set[str]) -> bool:
    return roles >= {"start", "end"} or roles >= {"asleep", "woke"}


def _kind(written: str, reason: str, place: str) -> tuple[PeriodKind, str]:
    word = folded(written)
    if _SLEEP.fullmatch(word) or _AWAKE.fullmatch(word):
        return "asleep" if _SLEEP.fullmatch(word) else "awake", ""
    if _EXCLUDED.fullmatch(word):
        return "excluded", reason
    if usual := next((name for name, pattern in _REASONS.items() if pattern.fullmatch(word)), ""):
        return "excluded", f"{usual} ({reason})" if reason and reason != usual else usual
    raise ValueError(
        f"{place} has the kind “{written[:40]}”, where asleep, excluded or {TAKEN_OFF} should be"
    )


def _dated(date: str, time: str) -> str:
    """Put a date from its own column before a time of day. Excel gives a date with 00:00:00."""
    is_bare = date and ":" in time and not re.search(r"\d[-/.]\d+[-/.]\d", time)
    return f"{date.removesuffix(' 00:00:00')} {time}" if is_bare else time


def _lines(table: PlainTable) -> list[Line]:
    in_seconds, lines = table.names.get("start", "").endswith(("s", "sec")), []
    for place, cells in table:
        row = dict.fromkeys(_ROLES, "") | cells
        whose = (place, row["recording"], row["subject"], row["visit"])
        reason = row["reason"] or row["note"]
        for first, last in (("asleep", "woke"), ("start", "end")):
            if first == "start" and _AWAKE.fullmatch(folded(row["kind"])):
                lines.append(Line(*whose, "awake", "", row[first], row[last], in_seconds))
            elif row[first] and row[last]:
                kind = _kind(row["kind"] if first == "start" else "asleep", reason, place)
                times = _dated(row["date"], row[first]), _dated(row["end date"], row[last])
                is_night = bool(row["date"]) and first == "asleep" and not row["end date"]
                lines.append(Line(*whose, *kind, *times, in_seconds, is_night))
            elif row[first] or row[last]:
                raise ValueError(f"{place} has only one of its two times")
    if not lines:
        raise ValueError("it has no periods")
    return lines


def read(path: Path) -> list[Line]:
    """Read a diary's periods. Their times are worked out once their recordings are known."""
    with faults_of(path, "a diary"):
        return _lines(PlainTable(path, _ROLES, _is_enough, "start and end, or bedtime and wake"))
