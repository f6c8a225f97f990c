"""A recording's confirmed counts: in all, by the hour, by day and night, awake and asleep."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from tussis.study.counted import WAITING, Fate, count
from tussis.study.records import Mark, Period, Recording, Rejection, Reviewed, SignOff
from tussis.study.results import audit, check
from tussis.study.results.audit import Estimate
from tussis.study.results.basis import Attention, RestsOn, attention_to
from tussis.study.results.check import Interval, Total
from tussis.study.results.conventions import (
    Conventions,
    Hour,
    bouts_of,
    count_in,
    hours_of,
    into_the_hour,
    nights_of,
)
from tussis.study.results.counts import Counts
from tussis.study.results.method import Departure, departures
from tussis.study.scoring import ratio
from tussis.study.spans import Span, held, intersect, subtract, total
from tussis.study.study import Study


@dataclass(frozen=True)
class Detection:
    """What the recording's files and its scan tell, beside the marks.

    `gaps` is None if the time without signal is unknown. `open_proposals` are the centers of the
    undecided proposals. `unscanned` has sound, but not the aligned motion that the model needs.
    `problem` says what went wrong in reading the files, if anything did. `unmerged` names the
    study's conflict copies, whose work may change any count. `poor` is the sound in which the model
    would miss coughs, or None if it cannot tell.
    """

    gaps: Sequence[Span] | None = ()
    open_proposals: Sequence[float] = ()
    model: str = ""
    threshold: float | None = None
    problem: str = ""
    unscanned: Sequence[Span] = ()
    unmerged: Sequence[str] = ()
    poor: Sequence[Span] | None = None

    @property
    def problems(self) -> list[str]:
        """All that a reader of the counts must be told."""
        copies = (f"The work in the conflict copy {name} is not merged." for name in self.unmerged)
        return list(filter(None, (self.problem, *copies)))


@dataclass(frozen=True)
class Effort:
    marks: int
    rejections: int
    reviewed: float


@dataclass(frozen=True)
class Summary:
    """All that a report says of one recording.

    `left_out` counts cough marks by why they are in no count, and `proposers` counts the coughs by
    the model that proposed them. `awake` and `asleep` are None without the person's own times. The
    recording begins `early` seconds into its first hour. `departures` say how it was counted
    otherwise than by the study's fixed method.
    """

    recording: Recording
    detection: Detection
    total: Counts
    hourly: list[tuple[Hour, Counts]]
    day: Counts | None
    night: Counts | None
    nights: Sequence[Span]
    raters: dict[str, Effort]
    missed: Estimate | None
    left_out: Counter[Fate] = field(default_factory=Counter)
    proposers: Counter[str] = field(default_factory=Counter)
    checked: Total | None = None
    attention: Attention = field(default_factory=Attention)
    awake: Counts | None = None
    asleep: Counts | None = None
    periods: Sequence[Period] = ()
    excluded: Sequence[Span] = ()
    early: float = 0.0
    departures: Sequence[Departure] = ()
    sign_off: SignOff | None = None
    is_silenced: bool = False

    @property
    def rests_on(self) -> RestsOn:
        if self.total.is_reviewed:
            return RestsOn.REVIEW
        if self.estimated:
            return RestsOn.SAMPLE
        return RestsOn.PROPOSALS if self.detection.model else RestsOn.MARKS

    @property
    def estimated(self) -> Total | None:
        """The estimated total: from the Check, or else from an audit that still holds."""
        if self.checked and not self.checked.fault:
            return self.checked
        if not (more := self.missed) or more.outdated:
            return None
        interval = Interval(*(self.total.coughs + n for n in (more.missed, more.low, more.high)))
        return Total(interval, interval)

    @property
    def has_changed_since_signed(self) -> bool:
        """Whether its count is no longer the one that was signed, as under other conventions."""
        return bool(self.sign_off and self.sign_off.coughs != self.total.coughs)

    @property
    def heard_share(self) -> float | None:
        heard = self.attention.seconds_heard
        return None if heard is None else ratio(heard, self.total.signal)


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


def _seconds_within(spans: Sequence[Span], time: Sequence[Span]) -> float:
    """Return how much of `time` lies in `spans`. Both are in order, and neither overlaps itself."""
    seconds = 0.0
    for span in spans:
        first = bisect_left(time, span.start, key=lambda each: each.end)
        last = bisect_right(time, span.end, key=lambda each: each.start)
        seconds += sum(each.within(span).seconds for each in time[first:last])
    return seconds


def summarise(
    study: Study,
    recording: Recording,
    detection: Detection,
    conventions: Conventions,
    *,
    patient_only: bool,
) -> Summary:
    """Count a recording's coughs, in all and for each part of the day."""
    agreed, gaps = study.consensus(recording), detection.gaps or ()
    excluded = study.excluded(recording, conventions.first_day_only)
    counted = count(agreed, recording.whole, gaps, excluded, patient_only=patient_only)
    coughs, signal, end = counted.coughs, counted.signal, recording.seconds
    centers, waiting = coughs.centers.tolist(), counted.of(*WAITING).centers.tolist()
    reviewed = intersect(study.reviewed(recording, conventions.first_day_only), signal)
    silenced = study.time_in(recording, "silenced")
    poor = intersect(detection.poor or (), signal)
    unreviewed = subtract(signal, reviewed)
    unscanned = [*detection.unscanned, *silenced]
    unchecked = intersect(unreviewed, unscanned) if detection.model else unreviewed
    if detection.gaps is None or detection.unmerged:
        # Any of it may have no signal, or have marks that are not here.
        unchecked = signal
    times = np.array(detection.open_proposals, float)
    proposals = times[held(times, signal, end)].tolist()
    # A bout, and a cough-second, belong where their first cough is.
    bouts = [bout[0].center for bout in bouts_of(coughs, conventions)]
    seconds = sorted({int(center): center for center in reversed(centers)}.values())

    def over(spans: Sequence[Span]) -> Counts:
        seconds_of = partial(_seconds_within, spans)
        return Counts(
            coughs=count_in(centers, spans, end),
            cough_seconds=count_in(seconds, spans, end),
            bouts=count_in(bouts, spans, end),
            undecided=count_in(proposals, spans, end) + count_in(waiting, spans, end),
            signal=seconds_of(signal),
            reviewed=seconds_of(reviewed),
            unchecked=seconds_of(unchecked),
            judged=0.0 if detection.poor is None else seconds_of(signal),
            poor=seconds_of(poor),
        )

    nights, sleep = nights_of(recording, conventions), study.time_in(recording, "asleep")
    has_own_times = bool(sleep or study.periods(recording, "awake"))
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
        counted.left_out,
        Counter(mark.model for mark in coughs if mark.model),
        # A Check is of the patient's coughs.
        check.best_result(study, recording, coughs, excluded) if patient_only else None,
        attention_to(study, recording, coughs, signal),
        awake=over(subtract([recording.whole], sleep)) if has_own_times else None,
        asleep=over(sleep) if has_own_times else None,
        periods=study.periods(recording, "asleep", "excluded"),
        excluded=excluded,
        early=into_the_hour(recording),
        departures=departures(study, recording),
        sign_off=study.sign_off(recording),
        is_silenced=bool(silenced),
    )
