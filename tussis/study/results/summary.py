"""A recording's confirmed counts: in all, by the hour, and by day and night."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tussis.study.records import DISPUTED, FAR, UNKNOWN, Mark, Recording, Rejection, Reviewed
from tussis.study.results import audit
from tussis.study.results.audit import Estimate
from tussis.study.results.conventions import (
    Conventions,
    Hour,
    bouts_of,
    count_in,
    hours_of,
    nights_of,
)
from tussis.study.results.counts import Counts
from tussis.study.spans import Span, intersect, subtract, total, touched
from tussis.study.study import Study

_SUGGESTED = "suggested not to be the patient's"


@dataclass(frozen=True)
class Detection:
    """What is known beside the marks. `problem` says why the rest may be incomplete.

    `unscanned` has sound, but not the aligned motion that the model needs.
    """

    gaps: Sequence[Span] = ()
    open_proposals: Sequence[float] = ()
    model: str = ""
    threshold: float | None = None
    problem: str = ""
    unscanned: Sequence[Span] = ()


@dataclass(frozen=True)
class Effort:
    marks: int
    rejections: int
    reviewed: float


@dataclass(frozen=True)
class Summary:
    """`left_out` counts cough marks by why they are in no count, and `proposers` by their model."""

    recording: Recording
    detection: Detection
    total: Counts
    hourly: list[tuple[Hour, Counts]]
    day: Counts | None
    night: Counts | None
    nights: Sequence[Span]
    raters: dict[str, Effort]
    missed: Estimate | None
    left_out: Counter[str] = field(default_factory=Counter)
    proposers: Counter[str] = field(default_factory=Counter)


def _why_left_out(mark: Mark, *, patient_only: bool) -> str:
    if mark.is_unsure:
        return DISPUTED if DISPUTED in mark.tags else "not sure"
    if not patient_only or mark.is_patients:
        return ""
    if mark.suggested and FAR not in mark.tags:
        return _SUGGESTED
    return "of an unknown cougher" if mark.cougher == UNKNOWN else "someone else's"


def _efforts(study: Study, recording: Recording) -> dict[str, Effort]:
    marks, rejections, reviewed = (
        study.statements(Mark, recording),
        study.statements(Rejection, recording),
        study.statements(Reviewed, recording),
    )
    return {
        rater: Effort(
            sum(mark.rater == rater for mark in marks),
            sum(rejection.rater == rater for rejection in rejections),
            total(record.span for record in reviewed if record.rater == rater),
        )
        for rater in sorted({each.rater for each in (*marks, *rejections, *reviewed)})
    }


def summarise(
    study: Study,
    recording: Recording,
    detection: Detection,
    conventions: Conventions,
    *,
    patient_only: bool,
) -> Summary:
    marked = [mark for mark in study.final_marks(recording) if mark.is_cough]
    # Marks on a wholly blank file were made on another copy, as when speech must not be shared.
    signal = subtract([recording.whole], detection.gaps) or [recording.whole] * bool(marked)
    # A cough in time that is left out of the rate would inflate it.
    starts, ends = np.array([mark.span for mark in marked]).reshape(-1, 2).T
    recorded = touched(starts, ends, signal)
    reasons = [
        _why_left_out(mark, patient_only=patient_only) if inside else "in time without signal"
        for mark, inside in zip(marked, recorded, strict=True)
    ]
    coughs = [mark for mark, reason in zip(marked, reasons, strict=True) if not reason]
    centers, end = [mark.center for mark in coughs], recording.seconds
    reviewed = intersect(study.reviewed(recording), signal)
    unreviewed = subtract(signal, reviewed)
    unchecked = intersect(unreviewed, detection.unscanned) if detection.model else unreviewed
    waiting = [
        m.center for m, why in zip(marked, reasons, strict=True) if why in (DISPUTED, _SUGGESTED)
    ]
    # A bout, and a cough-second, belong where their first cough is.
    bouts = [bout[0].center for bout in bouts_of(coughs, conventions)]
    seconds = sorted({int(center): center for center in reversed(centers)}.values())

    def over(spans: Sequence[Span]) -> Counts:
        return Counts(
            coughs=count_in(centers, spans, end),
            cough_seconds=count_in(seconds, spans, end),
            bouts=count_in(bouts, spans, end),
            undecided=count_in(detection.open_proposals, intersect(spans, unreviewed), end)
            + count_in(waiting, spans, end),
            signal=total(intersect(spans, signal)),
            reviewed=total(intersect(spans, reviewed)),
            unchecked=total(intersect(spans, unchecked)),
        )

    nights = nights_of(recording, conventions)
    return Summary(
        recording,
        detection,
        over([recording.whole]),
        [(hour, over([hour.span])) for hour in hours_of(recording)],
        None if nights is None else over(subtract([recording.whole], nights)),
        None if nights is None else over(nights),
        nights or (),
        _efforts(study, recording),
        audit.best_result(study, recording),
        Counter(filter(None, reasons)),
        Counter(mark.model for mark in coughs if mark.model),
    )
