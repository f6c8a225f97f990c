"""The report's figures as tables, each a list of rows with the same keys."""

from typing import Any

from tussis.study.results.agreement import Agreement
from tussis.study.results.check import Interval
from tussis.study.results.conventions import HOUR
from tussis.study.results.counts import Counts
from tussis.study.results.effects import Effect, Ratio, contrasts_of
from tussis.study.results.report import Report, Subject
from tussis.study.results.summary import Summary
from tussis.study.results.visits import Endpoint, Visit
from tussis.study.spans import total

Row = dict[str, Any]
NAMES = ("recordings", "subjects", "hours", "agreement", "visits", "groups", "periods")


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


def _awake_and_asleep(of: Summary | Visit) -> Row:
    row: Row = {}
    for name, part in (("awake", of.awake), ("asleep", of.asleep)):
        row[f"{name}_coughs_per_hour"] = part and part.per_hour
        row[f"{name}_coughs"] = part.coughs if part and part.signal else None
        row[f"{name}_hours"] = part and part.signal / HOUR
    return row


def _basis(of: Summary | Subject) -> Row:
    found = of.estimated
    return {
        "rests_on": of.rests_on.name.lower(),
        **{f"total_{name}": found and getattr(found.all, name) for name in Interval._fields},
        **{f"noticed_{name}": found and getattr(found.noticed, name) for name in Interval._fields},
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
        "visit": recording.visit,
        "group": recording.group,
        **_awake_and_asleep(summary),
        "excluded_hours": total(summary.excluded) / HOUR,
        "signed_off_by": summary.sign_off and summary.sign_off.rater,
        "signed_off": summary.sign_off and summary.sign_off.when,
        "other_method": "; ".join(map(str, summary.departures)),
    }


def _visit(visit: Visit) -> Row:
    footing = visit.change_footing if visit.change() is not None else None
    return {
        "subject": visit.subject,
        "visit": visit.name,
        "group": visit.group,
        "coughs_per_hour": visit.rate(),
        **_awake_and_asleep(visit),
        "change_percent": visit.change(),
        "responder": visit.responds(),
        "awake_change_percent": visit.change(Endpoint.AWAKE),
        "awake_responder": visit.responds(Endpoint.AWAKE),
        "estimated_coughs_per_hour": visit.rate(Endpoint.ESTIMATED),
        "estimated_change_percent": visit.change(Endpoint.ESTIMATED),
        "baseline": visit.name if visit.is_baseline else visit.baseline and visit.baseline.name,
        "coughs": visit.total.coughs,
        "signal_hours": visit.total.signal / HOUR,
        "valid_day": visit.is_valid,
        "count_is": visit.footing.name.lower(),
        "change_rests_on": None if footing is None else footing.name.lower(),
        "recordings": "; ".join(each.recording.name for each in visit.recordings),
        "synthetic": any(each.recording.synthetic for each in visit.recordings),
        "remarks": "; ".join(visit.remarks),
    }


def _limits(name: str, ratio: Ratio | None) -> Row:
    return dict(zip((name, f"{name}_low", f"{name}_high"), ratio or (None,) * 3, strict=True))


def _groups(effects: list[Effect]) -> list[Row]:
    contrasts, rows = {id(each.effect): each for each in contrasts_of(effects)}, []
    for effect in effects:
        contrast, responders = contrasts.get(id(effect)), effect.responders
        means = effect.paired_means or (None, None)
        rows.append(
            {"endpoint": effect.endpoint.name.lower(), "group": effect.group, "visit": effect.visit}
            | {"subjects": len(effect.visits), "geometric_mean": effect.mean}
            | {
                "pairs": len(effect.pairs),
                "paired_baseline_mean": means[0],
                "paired_mean": means[1],
            }
            | _limits("ratio", effect.ratio)
            | {"responders": responders.number if responders.of else None, "of": responders.of}
            | {f"fallen_{n}": effect.fallen(n).number if responders.of else None for n in (50, 70)}
            | {"control": contrast and contrast.control.group}
            | _limits("ratio_to_control", contrast and contrast.ratio)
            | {"zero_rates": effect.zeros, "rests_on": effect.footing.name.lower()}
        )
    return rows


def _periods(summary: Summary) -> list[Row]:
    return [
        {"recording": summary.recording.name, "subject": summary.recording.subject}
        | {"kind": period.kind, "start_seconds": period.start, "end_seconds": period.end}
        | {"reason": period.reason}
        for period in summary.periods
    ]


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
        "icc": agreement.icc,
    }


def tables(report: Report) -> dict[str, list[Row]]:
    """Return the report's tables by their NAMES.

    Those of agreement, groups and periods are empty if there is nothing of the kind.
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
    every = (
        *(recordings, subjects, hours),
        list(map(agreement_row, report.agreements)),
        list(map(_visit, report.visits)),
        [row for effects in report.effects.values() for row in _groups(effects)],
        [row for each in report.recordings for row in _periods(each)],
    )
    return dict(zip(NAMES, every, strict=True))
