"""A recording's confirmed counts: in all, by the hour, and by day and night."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from tussis.study.counted import WAITING, Fate, count
from tussis.study.records import Mark, Recording, Rejection, Reviewed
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
    nights_of,
)
from tussis.study.results.counts import Counts
from tussis.study.scoring import ratio
from tussis.study.spans import Span, intersect, subtract, total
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
    the model that proposed them.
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
    counted = count(agreed, recording.whole, gaps, patient_only=patient_only)
    coughs, signal, end = counted.coughs, counted.signal, recording.seconds
    centers, waiting = coughs.centers.tolist(), counted.of(*WAITING).centers.tolist()
    reviewed = intersect(study.reviewed(recording), signal)
    poor = intersect(detection.poor or (), signal)
    unreviewed = subtract(signal, reviewed)
    unchecked = intersect(unreviewed, detection.unscanned) if detection.model else unreviewed
    if detection.gaps is None or detection.unmerged:
        # Any of it may have no signal, or have marks that are not here.
        unchecked = signal
    # A bout, and a cough-second, belong where their first cough is.
    bouts = [bout[0].center for bout in bouts_of(coughs, conventions)]
    seconds = sorted({int(center): center for center in reversed(centers)}.values())

    def over(spans: Sequence[Span]) -> Counts:
        return Counts(
            coughs=count_in(centers, spans, end),
            cough_seconds=count_in(seconds, spans, end),
            bouts=count_in(bouts, spans, end),
            undecided=count_in(detection.open_proposals, intersect(spans, signal), end)
            + count_in(waiting, spans, end),
            signal=total(intersect(spans, signal)),
            reviewed=total(intersect(spans, reviewed)),
            unchecked=total(intersect(spans, unchecked)),
            judged=0.0 if detection.poor is None else total(intersect(spans, signal)),
            poor=total(intersect(spans, poor)),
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
        counted.left_out,
        Counter(mark.model for mark in coughs if mark.model),
        # A Check is of the patient's coughs.
        check.best_result(study, recording, coughs) if patient_only else None,
        attention_to(study, recording, coughs, signal),
    )
