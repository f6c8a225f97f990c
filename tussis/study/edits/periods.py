"""Saying when the subject slept, and which time is excluded."""

from collections.abc import Iterable
from typing import NamedTuple

from tussis.study.errors import TussisError
from tussis.study.records import Period, PeriodKind, Recording
from tussis.study.spans import Span
from tussis.study.study import Study
from tussis.study.wording import counted, length

TAKEN_OFF, PROCEDURE, WITHDRAWN = REASONS = ("taken off", "a procedure", "consent withdrawn")
_ACTIONS = {"asleep": "Mark sleep", "awake": "Mark as awake", "excluded": "Exclude time"}


class Entered(NamedTuple):
    """A period that has been typed, read or suggested, and is not stored yet."""

    recording: Recording
    kind: PeriodKind
    span: Span
    reason: str = ""

    @classmethod
    def awake(cls, recording: Recording) -> "Entered":
        return cls(recording, "awake", recording.whole)


def title_of(period: Period | Entered) -> str:
    """Say in a few words what a period is."""
    if period.kind == "awake":
        return "awake, but for any sleep that is marked"
    return f"{period.kind}: {period.reason}" if period.reason else period.kind


def new_periods(study: Study, entered: Iterable[Entered]) -> list[Period]:
    """Return the records for these periods, unsaved: cut to their recordings, and none twice."""
    made: dict[object, Period] = {}
    for recording, kind, given, reason in entered:
        if not given.start < given.end:
            raise TussisError("A period must end after it starts.")
        if not (span := given.within(recording.whole)).seconds:
            raise TussisError(
                f"The time from {given.start:,.0f} to {given.end:,.0f} s is not in the recording, "
                f"which lasts {length(recording.seconds)}."
            )
        reason = " ".join(reason.split())
        if (span, reason) not in ((p.span, p.reason) for p in study.periods(recording, kind)):
            made[recording.id, kind, span, reason] = Period(
                recording=recording.id,
                rater=study.rater,
                start=float(span.start),
                end=float(span.end),
                kind=kind,
                reason=reason,
            )
    return list(made.values())


def add_periods(
    study: Study, entered: Iterable[Entered], replacing: Iterable[Period] = ()
) -> list[Period]:
    """Store the periods as one undo step, and return those that the study did not have yet."""
    if periods := new_periods(study, entered):
        action = _ACTIONS[periods[0].kind] if len(periods) == 1 else None
        action = action or f"Add {counted(len(periods), 'period')}"
        study.edit(action, put=periods, remove=replacing)
    return periods


def remove_periods(study: Study, periods: list[Period]) -> None:
    study.edit(f"Remove {counted(len(periods), 'period')}", remove=periods)
