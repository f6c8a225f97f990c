"""What a report says of how far to trust its answer, and of the record behind it."""

from collections.abc import Sequence

from tussis.formats.report.answer import Answer, at_visit, deciding_ratios
from tussis.formats.report.figures import change
from tussis.study.results.effects import (
    ZERO_AS,
    Effect,
    contrasts_of,
    effects_of,
)
from tussis.study.results.report import Report
from tussis.study.results.visits import Endpoint, Footing, by_subject, schedule
from tussis.study.wording import counted, percent, quoted


def _otherwise(effects: Sequence[Effect], visit: str) -> str:
    """Give the deciding figures as they come out from other effects, or "" if there are none."""
    return "; ".join(map(change, deciding_ratios(at_visit(effects, visit))))


def _chance(found: Answer) -> str:
    ratios = deciding_ratios(found.effects)
    if all(each.low is None for each in ratios):
        return (
            "There is no interval, for want of two subjects in a group whose changes differ. One "
            "person's cough also varies from day to day."
        )
    what = "the difference between groups" if contrasts_of(found.effects) else "the change"
    directions = [each.direction for each in ratios]
    if all(directions):
        return f"The 95% interval of {what} leaves out zero, so chance is an unlikely cause."
    if any(directions):
        return f"The 95% interval of {what} leaves out zero in some groups, and not in others."
    return f"The 95% interval of {what} takes in zero: it may be chance, or too small to show."


def _counts(report: Report, found: Answer) -> list[str]:
    visits = found.rests_on
    numbers = {footing: sum(v.footing is footing for v in visits) for footing in Footing}
    words = {
        Footing.EXACT: "fully reviewed",
        Footing.ESTIMATE: "backed by a Check of what was missed (°)",
        Footing.LOWER_BOUND: "only a lower bound, which may tip the change either way (†)",
        Footing.UNFINISHED: "not final (‡)",
    }
    how_many = {1: "1 is", len(visits): "all are"}
    parts = (f"{how_many.get(n, f'{n:,} are')} {words[k]}" for k in words if (n := numbers[k]))
    said = [f"Of the {counted(len(visits), 'count')} behind this, {'; '.join(parts)}."]
    # With only some of the subjects, it would differ for that reason alone.
    if min(visit.footing for visit in visits) is Footing.ESTIMATE:
        figures = _otherwise(report.effects[Endpoint.ESTIMATED], found.visit)
        shares = [(v.rate() or 0) / rate for v in visits if (rate := v.rate(Endpoint.ESTIMATED))]
        said.append(
            f"At worst, {percent(min(shares, default=1))} of a visit's estimated coughs are "
            f"confirmed. With the estimated misses, the result is {figures}."
        )
    return said


def how_sure(report: Report, found: Answer) -> list[str]:
    """List what the answer rests on: chance, the counts, the subjects, short days and zeros."""
    said = [_chance(found), *_counts(report, found)]
    order, subjects = schedule(report.visits), by_subject(report.visits).keys()
    if later := order[order.index(found.visit) + 1 :]:
        said.append(f"Too few subjects have come to {quoted(later)} for it to be the answer.")
    if lacking := sorted(subjects - {visit.subject for visit in found.rests_on}):
        said.append(
            f"Left out, for want of a rate at baseline or at {found.visit}: {quoted(lacking)}."
        )
    if not all(visit.is_valid for visit in found.rests_on):
        valid = [v for v in report.visits if v.is_valid and (not v.baseline or v.baseline.is_valid)]
        figures = _otherwise(effects_of(valid, Endpoint.ALL), found.visit)
        same = len(at_visit(effects_of(valid, Endpoint.ALL), found.visit)) == len(found.effects)
        said.append(
            "The result includes short days." + (f" Without them it is {figures}." if same else "")
        )
    if zeros := sum(visit.rate() == 0 for visit in found.rests_on):
        said.append(
            f"{counted(zeros, 'visit')} had no cough. A count of zero has no logarithm, so in the "
            f"groups' figures it is taken as {ZERO_AS:g} coughs."
        )
    return said


def about_the_record(report: Report) -> list[str]:
    """List what is amiss with the days, the baselines, the method and the sign-offs."""
    rules, every = report.conventions, report.recordings
    visits = (v for v in report.visits if not v.is_valid)
    short = [", ".join(filter(None, (visit.subject, visit.name))) for visit in visits]
    named = {
        f"Under the {rules.valid_hours:g} hours of a valid day": short,
        "Not counted by the fixed method alone": [e.recording.name for e in every if e.departures],
        "No longer the count that was signed off, under these conventions": [
            each.recording.name for each in every if each.has_changed_since_signed
        ],
        "Only a second rater's copy, with most of the sound silenced": [
            each.recording.name for each in every if each.is_silenced
        ],
    }
    said = [f"{words}: {quoted(names)}." for words, names in named.items() if names]
    if report.method and not (report.keeps_conventions and report.patient_only):
        said.append("This report was made with other conventions than those of the fixed method.")
    if report.effects:
        flaws = (
            each.detection.problems or each.attention.bulk or (each.total.poor_share or 0) >= 0.05
            for each in every
        )
        if number := sum(map(bool, flaws)):
            said.append(f"“The counts” has a warning about {counted(number, 'recording')}.")
    return [*said, *map(str, report.baseline_doubts)]


def method(report: Report) -> str:
    """Name the fixed method, and say how many recordings are signed off."""
    signed_off = sum(bool(each.sign_off) for each in report.recordings)
    state = f"Recordings signed off: {signed_off:,} of {len(report.recordings):,}."
    if not (fixed := report.method):
        return f"The study has not fixed its method. {state}"
    when = f" on {fixed.time[:10]}" if fixed.time else ""
    return (
        f"The method was fixed by {fixed.rater}{when} in Tussis {fixed.version}: the model "
        f"{fixed.model} at the threshold {fixed.threshold:.2f}, with the conventions under “How "
        f"coughs were counted”. {state}"
    )
