"""The report's charts."""

import math

from tussis.formats.report.svg import COUGH, FAINT, INK, OPEN, REVIEWED, Chart
from tussis.study.results.agreement import Agreement
from tussis.study.results.conventions import HOUR, start_of
from tussis.study.results.counts import Counts
from tussis.study.results.report import Subject
from tussis.study.results.summary import Summary

_NIGHT = "#e2e7f2"


def _stack(chart: Chart, at: int, confirmed: float, undecided: float) -> None:
    chart.bar(at + 0.14, at + 0.86, 0, confirmed, COUGH)
    chart.bar(at + 0.14, at + 0.86, confirmed, confirmed + undecided, OPEN, hollow=True)


def _keys(chart: Chart, counts: Counts) -> None:
    if counts.undecided:
        chart.key("undecided", OPEN, hollow=True)
    chart.key("confirmed", COUGH)


def hourly(summary: Summary) -> Chart:
    hours, clocked = summary.hourly, bool(summary.recording.began)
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
    began = start_of(summary.recording)
    early = 60 * began.minute + began.second if began else 0
    for night in summary.nights:
        chart.shade((night.start + early) / HOUR, (night.end + early) / HOUR, _NIGHT)
    if summary.nights:
        chart.key("night", _NIGHT)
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
            began, name = start_of(each.recording), each.recording.name
            short = name if len(name) <= 12 else f"…{name[-11:]}"
            chart.tick(index + 0.5, f"{began:%Y-%m-%d}" if began else short)
    _keys(chart, subject.total)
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
