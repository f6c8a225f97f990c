"""Diary tables, patterns of names and suggested sleep. Signals are synthetic or composites."""

from datetime import date, time
from pathlib import PurePosixPath

import numpy as np
import openpyxl
import pytest

from tests.support import read_table
from tussis.app.files.periods import from_diary
from tussis.study.edits.visits import Pattern
from tussis.study.errors import TussisError
from tussis.study.records import Recording
from tussis.study.signal.motion import Motion
from tussis.study.signal.rest import find_rest
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span

H = 3600.0


@pytest.fixture
def placed(study, tmp_path):
    days = (("a", "P1", "v1", "03-01T10", 24), ("b", "P1", "v2", "04-05T10", 8))
    days += (("c", "P1", "v2", "04-05T18", 16), ("d", "P2", "v1", "05-04T10", 24))
    made = [
        Recording(name=name, subject=who, visit=visit, began=f"2026-{at}:00:00", seconds=hours * H)
        for name, who, visit, at, hours in days
    ]
    study.edit("Add", put=made)

    def read(content):
        if isinstance(content, str):
            (tmp_path / "diary.csv").write_text(content, encoding="utf-8")
        found = from_diary(
            study, tmp_path / "diary.csv" if isinstance(content, str) else content, made
        )
        hours = [
            (e.recording.name, e.kind, e.span.start / H, e.span.end / H) for e in found.entered
        ]
        return hours, found.left_out

    return read


def test_a_diary_of_bedtimes(placed):
    assert placed("Subject;Visit;Bedtime;Woke up\np1;v2;23:00;06:30\nP9;v1;22:00;06:00\n") == (
        [("c", "asleep", 5, 12.5), ("b", "awake", 0, 8)],
        ["line 3"],
    )


def test_names_match_however_they_were_typed(placed):
    assert placed("subject,visit,bedtime,wake\n\uff30\uff12\xa0,V1,23:00,6:00\n")[0] == [
        ("d", "asleep", 13, 20)
    ]


def test_a_period_with_a_date_can_reach_into_two_recordings(placed):
    found, _ = placed("subject,date,from,to,what\nP1,05/04/2026,17:00,19:00,Taken off\n")
    assert found == [("b", "excluded", 7, 9), ("c", "excluded", -1, 1)]


def test_a_workbook(placed, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Sleep diary"])
    book.active.append(["Patient", "Night of", "Lights off", "Got up"])
    book.active.append(["P1", date(2026, 3, 1), time(23), time(7)])
    book.save(path := tmp_path / "diary.xlsx")
    assert placed(path) == ([("a", "asleep", 13, 21)], [])


def test_a_bedtime_after_midnight_belongs_to_the_night_that_its_date_names(placed):
    assert placed("subject,date,bedtime,wake\nP1,2026-03-01,00:30,07:00\n")[0] == [
        ("a", "asleep", 14.5, 21)
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("subject,bedtime,wake\nP1,23:00,07:00\n", "line 2: It fits “a” and “c”"),
        ("recording,bedtime,wake\na,2300,700\n", "may be seconds or times of day"),
        ("recording,start,end,kind\na,23:00,07:00,resting\n", "has the kind “resting”"),
        ("recording,start,end\na,23:00,07:00\n", "has the kind “”"),
        ("recording,bedtime,wake\na,23:00,\n", "only one of its two times"),
        ("bedtime,wake\n23:00,07:00\n", "names no recording"),
        ("visit,date,bedtime,wake\nv1,04/05/2026,23:00,7:00\nv2,04/05/2026,23:00,7:00", "two ways"),
        ("recording,start,end,kind\na,0800,0820,off\n", "may be seconds or times of day"),
        ("a,b\n1,2\n", "no columns called"),
    ],
)
def test_a_diary_that_leaves_a_doubt_is_refused(placed, content, cause):
    with pytest.raises(TussisError, match=cause):
        placed(content)


@pytest.mark.parametrize(
    ("pattern", "stem", "expected"),
    [
        ("{subject}_{visit}", "P1_week 4", ("P1", "week 4", None)),
        ("{group}/{subject}-{visit}-*", "P1-v2-2026-03-01", ("P1", "v2", "sham")),
        ("{subject}_{visit}", "P1_week_4", "more than one way"),
        ("{subject}_{visit}", "P1", "does not fit"),
        ("{patient}", "P1", "no pattern"),
    ],
)
def test_patterns(pattern, stem, expected):
    if isinstance(expected, str):
        with pytest.raises(TussisError, match=expected):
            Pattern(pattern).read([(PurePosixPath("/trial/sham"), stem)])
    else:
        assert Pattern(pattern).read([(PurePosixPath("/trial/sham"), stem)]) == [expected]


def test_a_name_that_can_be_cut_two_ways_goes_by_the_others():
    names = [(PurePosixPath("/"), stem) for stem in ("P1_baseline", "P1_week_4", "P_2_baseline")]
    found = [each[:2] for each in Pattern("{subject}_{visit}").read(names)]
    assert found == [("P1", "baseline"), ("P1", "week_4"), ("P_2", "baseline")]


@pytest.mark.parametrize(("activity", "is_rest"), [("lyingBack", True), ("normalWalking", False)])
def test_real_breathing_is_rest_and_on_the_body_and_walking_is_no_rest(corpus, activity, is_rest):
    """Each person's half-minute is repeated for a composite of three hours."""
    verdicts = []
    for folder in sorted((corpus / "daily-motion").glob("*/")):
        rows = read_table(folder / "activities.csv")
        row = next(r for r in rows if {activity, "breathingNormal"} <= set(r.values()))
        values = np.loadtxt(folder / "accel.csv", np.float32, delimiter=",", skiprows=1)[:, -3:]
        part = values[int(float(row["start"]) + 3) * 25 : int(float(row["end"]) - 3) * 25]
        motion = Motion(np.resize(part, (int(3 * H * 25), 3)), 25)
        verdicts.append(find_rest(Span(0, 3 * H), motion, TimeMap(), None))
    assert verdicts == [([(0, 3 * H)] if is_rest else [], [])] * 10


def test_sleep_and_time_off_the_body_are_suggested():
    """Up for three hours, the recorder on a table for two, up for one, and then asleep for six."""
    rng, times = np.random.default_rng(0), np.arange(0, 13 * H, 0.1)
    hours = times / H
    is_off, is_asleep = (hours >= 3) & (hours < 5), (hours >= 6) & (hours < 12)
    is_up = ~(is_off | is_asleep) | ((hours > 9) & (hours < 9.15))
    values = rng.normal([0, 0, 1], 0.004, (len(times), 3))
    values[:, 0] += ~is_off * 0.008 * np.sin(2 * np.pi * times / 4)
    values += is_up[:, None] * np.repeat(rng.normal(0, 0.1, (len(times) // 10, 3)), 10, axis=0)
    talk = [Span(at, at + 20) for at in times[is_up][::600]]
    whole, motion = Span(0, 13 * H), Motion(values.astype(np.float32), 10)
    for audible in (talk, None):
        found = find_rest(whole, motion, TimeMap(), audible)
        assert found == ([(6 * H, 12 * H)], [(3 * H, 5 * H)])
    # By sound alone, the quiet on the table passes for sleep too.
    by_sound = find_rest(whole, None, TimeMap(), talk)
    assert by_sound == ([(3 * H, 5 * H), (6 * H, 12 * H)], [])
