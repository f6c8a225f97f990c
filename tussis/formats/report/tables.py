"""The report's figures as tables, each a list of rows with the same keys."""

from typing import Any

from tussis.study.results.agreement import Agreement
from tussis.study.results.check import Interval
from tussis.study.results.conventions import HOUR
from tussis.study.results.counts import Counts
from tussis.study.results.report import Report, Subject
from tussis.study.results.summary import Summary

Row = dict[str, Any]
NAMES = ("recordings", "subjects", "hours", "agreement")


def _counts(counts: Counts) -> Row:
    return {
        "coughs": counts.coughs,
        "coughs_per_hour": counts.per_hour,
        "cough_seconds": counts.cough_seconds,
        "bouts": counts.bouts,
        "undecided": counts.undecided,
        "signal_hours": counts.signal / HOUR,
        "reviewed_hours": counts.reviewed / HOUR,
        "final": counts.is_final,
    }


def _day_and_night(day: Counts | None, night: Counts | None) -> Row:
    row: Row = {}
    for name, part in (("day", day), ("night", night)):
        known = part if part and part.signal else None
        row[f"{name}_coughs"] = known and known.coughs
        row[f"{name}_coughs_per_hour"] = known and known.per_hour
    return row


def _basis(of: Summary | Subject) -> Row:
    total = of.estimated
    return {
        "rests_on": of.rests_on.name.lower(),
        **{f"total_{name}": total and getattr(total.all, name) for name in Interval._fields},
        **{f"noticed_{name}": total and getattr(total.noticed, name) for name in Interval._fields},
        "heard_share": of.heard_share,
    }


def _attention(summary: Summary) -> Row:
    ways, checked, worked = summary.attention, summary.checked, summary.attention.seconds_worked
    return {
        "coughs_heard": ways.heard,
        "coughs_seen": ways.seen,
        "coughs_in_bulk": ways.bulk,
        "minutes_worked": worked and worked / 60,
        "slipped_in": checked and checked.slipped_in,
        "caught": checked and checked.caught,
    }


def _recording(report: Report, summary: Summary) -> Row:
    recording, missed, rules = summary.recording, summary.missed, report.conventions
    return {
        "recording": recording.name,
        "subject": recording.subject,
        "began": recording.began,
        **_counts(summary.total),
        **_day_and_night(summary.day, summary.night),
        "left_out": summary.left_out.total(),
        "missed_estimate": missed and missed.missed,
        "missed_low": missed and missed.low,
        "missed_high": missed and missed.high,
        "raters": "; ".join(summary.raters),
        "model": summary.detection.model,
        "threshold": summary.detection.threshold,
        "bout_gap": rules.bout_gap,
        "bout_coughs": rules.bout_coughs,
        "night": f"{rules.night_from:%H:%M}-{rules.night_until:%H:%M}",
        "patient_only": report.patient_only,
        "synthetic": recording.synthetic,
        "problem": " ".join(summary.detection.problems),
        "poor_sound_share": summary.total.poor_share,
        **_basis(summary),
        **_attention(summary),
    }


def agreement_row(agreement: Agreement) -> Row:
    events, (low, bias, high) = agreement.events, agreement.limits or (None, None, None)
    return {
        "first": agreement.raters[0],
        "second": agreement.raters[1],
        "hours": events.seconds / HOUR,
        "both": events.hits,
        "first_alone": events.misses,
        "second_alone": events.false_alarms,
        "f1": events.f1,
        "kappa": agreement.kappa,
        "concordance": agreement.concordance,
        "bias": bias,
        "lower_limit": low,
        "upper_limit": high,
    }


def tables(report: Report) -> dict[str, list[Row]]:
    """Return the report's tables by their NAMES.

    The table of agreement is empty if no two raters can be compared.
    """
    recordings = [_recording(report, each) for each in report.recordings]
    subjects = [
        {"subject": subject.name, "recordings": len(subject.recordings)}
        | _counts(subject.total)
        | _day_and_night(subject.day, subject.night)
        | {"synthetic": any(each.recording.synthetic for each in subject.recordings)}
        | {"problem": " ".join(subject.problems), "poor_sound_share": subject.total.poor_share}
        | _basis(subject)
        for subject in report.subjects
    ]
    hours = [
        {"recording": each.recording.name, "subject": each.recording.subject}
        | {"hour": hour.begins and hour.begins.isoformat(), **hour.span._asdict()}
        | _counts(counts)
        # An hour without signal has an unknown number of coughs, and not none.
        | (
            {}
            if counts.signal or counts.coughs
            else dict.fromkeys(("coughs", "cough_seconds", "bouts"))
        )
        | {"synthetic": each.recording.synthetic, "poor_sound_share": counts.poor_share}
        for each in report.recordings
        for hour, counts in each.hourly
    ]
    every = (recordings, subjects, hours, list(map(agreement_row, report.agreements)))
    return dict(zip(NAMES, every, strict=True))
