"""The report's charts."""

import math

from tussis.formats.report.svg import COUGH, FAINT, INK, OPEN, REVIEWED, Chart
from tussis.study.results.agreement import Agreement
from tussis.study.results.conventions import HOUR
from tussis.study.results.counts import Counts
from tussis.study.results.effects import log_rate
from tussis.study.results.report import Report, Subject
from tussis.study.results.summary import Summary
from tussis.study.results.visits import Endpoint, by_subject, schedule

_NIGHT, _SUBJECT = "#e2e7f2", "#9aa5b4"


def _stack(chart: Chart, at: int, confirmed: float, undecided: float) -> None:
    chart.bar(at + 0.14, at + 0.86, 0, confirmed, COUGH)
    chart.bar(at + 0.14, at + 0.86, confirmed, confirmed + undecided, OPEN, hollow=True)


def _keys(chart: Chart, counts: Counts) -> None:
    if counts.undecided:
        chart.key("undecided", OPEN, hollow=True)
    chart.key("confirmed", COUGH)


def hourly(summary: Summary) -> Chart:
    hours, early = summary.hourly, summary.early
    clocked = hours[0][0].begins is not None
    most = max(counts.coughs + counts.undecided for _, counts in hours)
    titles = ("Time of day" if clocked else "Hours from the start", "Coughs in the hour")
    chart = Chart((0, max(len(hours), 6)), (0, 1.1 * most), titles, 280)
    every = math.ceil(len(hours) / 14)
    for index, (hour, counts) in enumerate(hours):
        _stack(chart, index, counts.coughs, counts.undecided)
        chart.underline(index, index + counts.reviewed / HOUR, REVIEWED)
        if index % every == 0:
            chart.tick(index, f"{hour.begins:%H:%M}" if hour.begins else str(index))
        if counts.signal < HOUR - 1:
            top = chart.y(counts.coughs + counts.undecided) - 3
            chart.text(chart.x(index + 0.5), top, "*" if counts.signal else "×", fill=INK)
    sleep = [period.span for period in summary.periods if period.kind == "asleep"]
    # The person's own times say more than the clock's night.
    rest = (summary.nights, "night") if summary.awake is None else (sleep, "asleep")
    for (spans, name), draw, colour, height in (
        ((summary.excluded, "excluded"), chart.overline, INK, 4),
        (rest, chart.shade, _NIGHT, 9),
    ):
        for span in spans:
            draw((span.start + early) / HOUR, (span.end + early) / HOUR, colour)
        if spans:
            chart.key(name, colour, height=height)
    if summary.total.reviewed:
        chart.key("share reviewed", REVIEWED, height=4)
    _keys(chart, summary.total)
    return chart


def trend(subject: Subject) -> Chart:
    every = subject.recordings
    rates = [
        [
            HOUR * n / (each.total.signal or math.inf)
            for n in (each.total.coughs, each.total.undecided)
        ]
        for each in every
    ]
    slots = max(len(every), 5)
    chart = Chart((0, slots), (0, max(map(sum, rates))), ("Recording", "Coughs per hour"), 240)
    for index, (each, (confirmed, undecided)) in enumerate(zip(every, rates, strict=True)):
        _stack(chart, index, confirmed, undecided)
        if index % math.ceil(slots / 8) == 0:
            name, date = each.recording.name, (each.recording.began or "")[:10]
            short = name if len(name) <= 12 else f"…{name[-11:]}"
            chart.tick(index + 0.5, _short(each.recording.visit, 12) or date or short)
    _keys(chart, subject.total)
    return chart


def _short(text: str, letters: int) -> str:
    return text if len(text) <= letters else f"{text[: max(letters - 1, 1)]}…"


def courses(report: Report, endpoint: Endpoint) -> Chart:
    """Draw each subject's rate from visit to visit, with the groups side by side."""
    effects, order = report.effects[endpoint], schedule(report.visits)
    groups = list(dict.fromkeys(effect.group for effect in effects))
    rates = {
        (visit.subject, visit.name): math.exp(log)
        for visit in report.visits
        if visit.name and (log := log_rate(visit, endpoint)) is not None
    }
    across, up = (0, len(groups) * len(order)), (min(rates.values()), max(rates.values()))
    chart = Chart(across, up, ("", f"{endpoint.value}, on a log scale"), 250, logarithmic=True)
    for index, group in enumerate(groups):
        places = {name: index * len(order) + at + 0.5 for at, name in enumerate(order)}
        own = [effect for effect in effects if effect.group == group]
        # In a crossover a subject's baseline may have another group, or none.
        visits = {(v.subject, v.name): v for effect in own for v in effect.rests_on}
        for subjects_visits in by_subject(visits.values()).values():
            points = sorted((places[v.name], rates[v.subject, v.name]) for v in subjects_visits)
            chart.path(points, _SUBJECT, 1)
        for key, visit in visits.items():
            chart.dot(places[visit.name], rates[key], FAINT, hollow=visit.rate(endpoint) == 0)
        if any(len(effect.visits) > 1 for effect in own):
            chart.path([(places[effect.visit], effect.mean) for effect in own], COUGH, 3)
        for name, at in places.items():
            chart.tick(at, _short(name, 95 // across[1]))
        if any(groups):
            chart.title((index + 0.5) * len(order), _short(group or "no group", 95 // len(groups)))
    if any(len(effect.visits) > 1 for effect in effects):
        chart.key("geometric mean", COUGH, height=4)
    chart.key("a subject", _SUBJECT, height=2)
    return chart


def bland_altman(agreement: Agreement) -> Chart:
    points = [((first + second) / 2, first - second) for first, second in agreement.hourly]
    low, bias, high = agreement.limits or (0, 0, 0)
    levels = [low, high, -1, 1, *(difference for _, difference in points)]
    titles = ("Mean of the two hourly counts", "First rater less second")
    widest = max(1.05 * max(mean for mean, _ in points), 4)
    chart = Chart((0, widest), (min(levels), max(levels)), titles, 300)
    chart.number_ticks()
    chart.line(bias, INK)
    for limit in (low, high):
        chart.line(limit, FAINT, dashed=True)
    for point in points:
        chart.dot(*point, COUGH)
    return chart
