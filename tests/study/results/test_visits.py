"""Worked examples of sleep, excluded time, visits and change. All recordings are made up."""

from dataclasses import replace

import pytest

from tests.support import put_marks, put_reviewed
from tussis.formats.period_times import span_of
from tussis.formats.report import tables
from tussis.study.counted import Fate
from tussis.study.edits.periods import Entered, add_periods
from tussis.study.edits.visits import Belonging, set_visits
from tussis.study.errors import TussisError
from tussis.study.records import Recording
from tussis.study.results.conventions import Conventions
from tussis.study.results.report import Report
from tussis.study.results.summary import Detection, summarise
from tussis.study.results.visits import Endpoint, Footing, baseline_doubts, schedule, visits_of
from tussis.study.spans import Span

H = 3600.0


def day(study, name, coughs=(), *, hours=24, visit="", subject="P", began=None, reviewed=True):
    """Add a recording with coughs at these hours, or with that many in its first hour."""
    made = Recording(name=name, subject=subject, seconds=hours * H, began=began)
    study.edit("Add", put=[made])
    set_visits(study, [(made, Belonging(visit=visit))])
    at = [(n + 1) / 1000 for n in range(coughs)] if isinstance(coughs, int) else coughs
    put_marks(study, made, *(hour * H for hour in at))
    if reviewed:
        put_reviewed(study, made, 0, made.seconds)
    return study.recording(made.id)


def periods(study, recording, kind, *times):
    add_periods(study, [Entered(recording, kind, span_of(recording, *each)) for each in times])


def summary(study, recording, gaps=(), **conventions):
    rules = Conventions(**conventions)
    return summarise(study, recording, Detection(gaps), rules, patient_only=True)


def rows(study, only=None, **conventions):
    rules, every = Conventions(**conventions), study.recordings()
    counted = [summary(study, r, **conventions) for r in every if not only or r.name in only]
    visits = visits_of(counted, rules, [r for r in every if only and r.name not in only])
    report = Report("", "", None, "", rules, True, counted, [], visits=visits)
    return tables.tables(report)["visits"]


def column(table, name):
    return [row[name] for row in table]


def test_sleep_across_midnight_with_overlaps_an_exclusion_and_a_gap(study):
    # From 10:00. Coughs at 11:00, 12:30, 14:00, 23:30, 02:30, 04:30, 06:30 and 09:00.
    made = day(study, "a", (1, 2.5, 4, 13.5, 16.5, 18.5, 20.5, 23), began="2026-03-01T10:00:00")
    periods(study, made, "asleep", ("23:00", "03:00"), ("02:00", "07:00"))
    periods(study, made, "excluded", ("12:00", "13:00"), ("12:30", "14:00"), ("04:00", "05:00"))
    # No signal from 04:45 to 06:00, which the last exclusion reaches into.
    found = summary(study, made, [Span(18.75 * H, 20 * H)])
    assert (found.total.coughs, found.total.signal / H) == (6, 20)
    assert (found.asleep.coughs, found.asleep.signal / H, found.asleep.per_hour) == (3, 6, 0.5)
    assert (found.awake.coughs, found.awake.signal / H) == (3, 14)
    assert found.left_out == {Fate.EXCLUDED: 2}
    assert (found.night.coughs, found.night.signal / H, found.day.coughs) == (2, 6, 4)
    assert sum(counts.coughs for _, counts in found.hourly) == study.standing(made).coughs == 6
    assert not found.total.is_lower_bound


def test_undo_brings_excluded_time_back(study):
    made = day(study, "a", (1, 2))
    periods(study, made, "excluded", ("0", "5400"))
    assert (study.standing(made).coughs, study.reviewed(made)) == (1, [(5400, 24 * H)])
    study.undo()
    assert (study.standing(made).coughs, study.reviewed(made)) == (2, [(0, 24 * H)])


def test_there_is_no_awake_rate_without_the_persons_own_times(study):
    day(study, "a", 12, began="2026-03-01T10:00:00")
    (row,) = rows(study)
    assert (row["coughs_per_hour"], row["awake_coughs_per_hour"]) == (0.5, None)
    assert (row["asleep_coughs_per_hour"], row["change_percent"]) == (None, None)


def test_sleep_follows_the_change_to_summer_time(study):
    made = replace(day(study, "a", began="2026-03-28T12:00:00"), zone="Europe/London")
    assert span_of(made, "23:00", "07:00") == (11 * H, 18 * H)
    with pytest.raises(TussisError, match="twice or not at all"):
        span_of(made, "01:45", "02:15")
    assert span_of(made, "01:45+00:00", "03:15") == (13.75 * H, 14.25 * H)


def test_the_first_day_is_that_of_the_visit(study):
    day(study, "a", (1,), hours=14, visit="v", began="2026-03-01T08:00:00")
    day(study, "b", (8.9, 9.1), hours=14, visit="v", began="2026-03-01T23:00:00")
    (row,) = rows(study, first_day_only=True)
    assert (row["coughs"], row["signal_hours"]) == (2, 23)


@pytest.mark.parametrize(
    ("hours", "start", "end", "expected"),
    [
        (8, "09:00", "11:00", (-1, 1)),
        (24, "11 pm", "7:00", "is no time"),
        (24, "11:00 pm", "2026-03-02 07:00", (13, 21)),
        (24, "02/03/2026 01:00", "02:00", (15, 16)),
        (48, "23:00", "07:00", "more than once"),
        (24, "09:30", "10:30", "more than once"),
        (8, "20:00", "21:00", "not in the recording"),
        (24, "23:00", "7", "alike"),
        (8, "200", "100", "must end after"),
        (8, "nan", "100", "is no time"),
    ],
)
def test_typed_times(hours, start, end, expected):
    made = Recording(name="a", subject="a", seconds=hours * H, began="2026-03-01T10:00:00")
    if isinstance(expected, str):
        with pytest.raises(TussisError, match=expected):
            span_of(made, start, end)
    else:
        assert span_of(made, start, end) == tuple(hour * H for hour in expected)


def test_only_the_first_day_counts_if_so_set_and_a_short_day_is_flagged(study):
    made = day(study, "a", (1, 23.9, 24, 25), hours=26)
    assert column(rows(study), "coughs_per_hour") == [4 / 26]
    assert column(rows(study, first_day_only=True), "coughs_per_hour") == [2 / 24]
    periods(study, made, "excluded", ("7200", str(6.5 * H)))
    assert column(rows(study), "valid_day") == [True]
    assert column(rows(study, first_day_only=True), "remarks") == ["short day"]
    assert column(rows(study, first_day_only=True, valid_hours=19.5), "valid_day") == [True]
    Conventions(first_day_only=True).save(study)
    assert study.standing(made).coughs == 2


def test_two_recordings_of_a_visit_are_pooled(study):
    day(study, "before", 48, visit="baseline")
    daytime = day(study, "daytime", 10, hours=4, visit="week 4")
    night = day(study, "night", (1, 12), hours=20, visit="Week 4")
    periods(study, night, "asleep", (str(10 * H), str(18 * H)))
    first, second = rows(study)
    # 12 coughs in 24 hours, and not the mean of 2.5 and 0.1 an hour.
    assert (second["coughs_per_hour"], second["change_percent"]) == (0.5, -75)
    assert (first["responder"], second["responder"], second["valid_day"]) == (None, True, True)
    assert (second["awake_coughs_per_hour"], second["remarks"]) == (
        None,
        "no sleep times in daytime",
    )
    add_periods(study, [Entered.awake(daytime)])
    assert rows(study)[1]["awake_coughs_per_hour"] == 11 / 16
    assert rows(study)[1]["asleep_coughs_per_hour"] == 1 / 8


@pytest.mark.parametrize(
    ("before", "after", "change", "responder"),
    [(10, 7, -30, True), (100, 71, -29, False), (4, 0, -100, True), (0, 3, None, None)],
)
def test_change_and_response(study, before, after, change, responder):
    day(study, "a", before, hours=7, visit="one")
    day(study, "b", after, hours=7, visit="two")
    row = rows(study)[1]
    assert (row["change_percent"], row["responder"]) == (pytest.approx(change), responder)


def test_a_subject_without_the_chosen_baseline_has_no_change(study):
    for subject, visit, coughs in (("A", "screening", 9), ("A", "day 1", 20), ("A", "day 28", 5)):
        day(study, subject + visit, coughs, subject=subject, visit=visit)
    day(study, "B28", 5, subject="B", visit="day 28")
    found = rows(study, baseline="Day 1")
    assert column(found, "change_percent") == [pytest.approx(-55), None, pytest.approx(-75), None]
    assert found[3]["remarks"] == "no baseline"
    assert rows(study)[2]["baseline"] == "screening"


def test_the_baseline_goes_by_date_and_a_report_on_some_recordings_keeps_it(study):
    for name, date, coughs in (("late", 20, 5), ("early", 1, 20), ("middle", 10, 10)):
        day(study, name, coughs, visit=name, began=f"2026-03-{date:02}T09:00:00")
    assert column(rows(study), "change_percent") == [None, pytest.approx(-50), pytest.approx(-75)]
    assert column(rows(study, ["early", "late"]), "change_percent") == [None, pytest.approx(-75)]
    assert column(rows(study, ["middle", "late"]), "change_percent") == [None, None]


def test_a_first_visit_that_differs_from_the_others_is_told_of(study):
    for subject, visits in (("A", "012"), ("B", "12"), ("C", "02")):
        for visit in visits:
            day(study, subject + visit, 5, subject=subject, visit=f"v{visit}")
    visits = visits_of([summary(study, each) for each in study.recordings()], Conventions())
    assert schedule(visits) == ["v0", "v1", "v2"]
    (doubt,) = baseline_doubts(visits, Conventions())
    assert str(doubt).startswith("The first visit is not “v0” for “B”")


def test_a_change_says_what_its_weaker_count_is(study):
    before, after = day(study, "a", 10, visit="1"), day(study, "b", 5, visit="2", reviewed=False)

    def later(detection):
        counted = summarise(study, after, detection, Conventions(), patient_only=True)
        return visits_of([summary(study, before), counted], Conventions())[1]

    assert later(Detection(model="duo")).change_footing is Footing.LOWER_BOUND
    assert later(Detection(model="duo")).rate(Endpoint.ESTIMATED) is None
    assert later(Detection(model="duo", open_proposals=[9e3])).change_footing is Footing.UNFINISHED
