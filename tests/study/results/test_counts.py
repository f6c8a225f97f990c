from datetime import time

import numpy as np
import pytest

from tests.support import RATE, bursts, put_marks, put_reviewed
from tussis.study.counted import Fate
from tussis.study.edits import proposals as proposal_edits
from tussis.study.errors import TussisError
from tussis.study.records import Recording
from tussis.study.results.conventions import Conventions, bouts_of, hours_of, nights_of
from tussis.study.results.counts import Counts
from tussis.study.results.summary import Detection, Effort, summarise
from tussis.study.scans.scan import Proposal
from tussis.study.signal import gaps
from tussis.study.signal.motion import Motion
from tussis.study.signal.pyramid import Pyramid
from tussis.study.spans import Span


@pytest.fixture
def evening(study):
    """From 21:30 to 00:30. The clock's hours turn at 1,800, 5,400 and 9,000 s."""
    made = Recording(name="e", subject="P", seconds=10_800, began="2026-03-01T21:30:00")
    study.edit("Add", put=[made])
    return made


def summary(study, recording, *, patient_only=True, conventions=None, **detection):
    rules = conventions or Conventions()
    return summarise(
        study,
        recording,
        Detection(**{"model": "cnn"} | detection),
        rules,
        patient_only=patient_only,
    )


def test_a_worked_evening_with_a_bout_across_the_hour_and_a_gap(study, evening):
    put_marks(study, evening, 100.2, 100.7, 102.9, 500, 1799.5, 1800, 1801.5, 10_000, 10_799.8)
    put_marks(study, evening, 101.5, label="sneeze")
    put_reviewed(study, evening, 0, 2700)
    found = summary(study, evening, gaps=[Span(4500, 9000)], open_proposals=[3000, 3001, 5000])

    # 1.75 hours have signal. The proposal at 5,000 s is in the gap.
    assert found.total == Counts(9, 8, 2, 2, signal=6300, reviewed=2700)
    assert found.total.per_hour == pytest.approx(9 / 1.75)
    assert [(f"{h.begins:%d %H}", c.coughs, c.bouts, c.signal) for h, c in found.hourly] == [
        ("01 21", 5, 2, 1800),
        ("01 22", 2, 0, 2700),
        ("01 23", 0, 0, 0),
        ("02 00", 2, 0, 1800),
    ]
    assert [c.per_hour for _, c in found.hourly] == pytest.approx([10, 2 / 0.75, None, 4])
    assert (found.day.coughs, found.day.per_hour) == (5, 10)
    assert (found.night.coughs, found.night.per_hour) == (4, pytest.approx(4 / 1.25))


@pytest.mark.parametrize(("gap", "fewest", "sizes"), [(2, 2, [2]), (3, 2, [3, 2]), (3, 3, [3])])
def test_a_bout_goes_by_its_two_settings(study, evening, gap, fewest, sizes):
    # From end to start: 1.9 s, exactly 2 s, 85 s and 2.5 s.
    marks = put_marks(study, evening, 10, 12.3, 14.7, 100, 102.9)
    assert list(map(len, bouts_of(marks, Conventions(gap, fewest)))) == sizes


def test_what_is_doubtful_or_someone_elses_is_listed_and_not_counted(study, evening):
    put_marks(study, evening, 10, 20, cougher="patient")
    put_marks(study, evening, 30)
    put_marks(study, evening, 40, tags=("not sure",))
    put_marks(study, evening, 50, tags=("far",))
    put_marks(study, evening, 60, cougher="visitor", suggested=True)
    assert (summary(study, evening).total.coughs, summary(study, evening).total.undecided) == (3, 1)
    assert summary(study, evening).left_out == {
        Fate.NOT_SURE: 1,
        Fate.SOMEONE_ELSES: 1,
        Fate.SUGGESTED_ELSES: 1,
    }
    assert summary(study, evening, patient_only=False).total.coughs == 5


def test_a_recording_that_nobody_has_looked_at_has_no_rate(study, recording):
    found = summary(study, recording, open_proposals=[5, 9])
    assert (found.total.coughs, found.total.undecided, found.total.per_hour) == (0, 2, None)
    assert (found.day, found.hourly[0][0]) == (None, (None, (0, 100)))


def test_time_that_is_neither_scanned_nor_reviewed_gives_no_final_rate(study, evening):
    put_marks(study, evening, 10)
    found = summary(study, evening, model="", problem="missing")
    assert (found.total.is_final, found.day.per_hour, found.night.per_hour) == (False, 2, None)


def test_a_night_may_lie_within_one_date(evening):
    rules = Conventions(night_from=time(0, 15), night_until=time(7))
    assert nights_of(evening, rules) == [(9900, 10_800)]


def test_dead_sound_is_a_gap_and_quiet_sound_is_not():
    samples = bursts([(5, 5.4), (110, 110.3)], 120)
    samples[10 * RATE : 15 * RATE], samples[40 * RATE : 100 * RATE] = 0, 0.25
    pyramid = Pyramid(lambda start, stop: samples[start:stop], len(samples))
    pyramid.fill()
    assert gaps.dead_sound(pyramid, RATE) == [pytest.approx((40, 100), abs=0.02)]
    # With a noise gate, all but the two sounds is zero.
    samples[: 5 * RATE] = samples[6 * RATE : 110 * RATE] = samples[111 * RATE :] = 0
    pyramid = Pyramid(lambda start, stop: samples[start:stop], len(samples))
    pyramid.fill()
    assert gaps.dead_sound(pyramid, RATE) == []


def test_the_gaps_of_motion():
    values = np.ones((2_000_000, 3), np.float32)
    values[1_000_000:1_100_000] = np.nan
    assert gaps.motion_gaps(Motion(values, 100)) == [(10_000, 11_000)]


def test_a_recording_that_begins_after_midnight_is_in_the_night_before(study):
    early = Recording(name="e", subject="P", seconds=5 * 3600, began="2026-03-02T03:00:00")
    study.edit("Add", put=[early])
    put_marks(study, early, 10, 3 * 3600 - 1, 3 * 3600)
    found = summary(study, early)
    assert (found.nights, found.night.coughs, found.day.coughs) == ([(0, 3 * 3600)], 2, 1)


def test_a_cough_at_the_very_end_counts(study, evening):
    put_marks(study, evening, 0, evening.seconds, seconds=0)
    found = summary(study, evening)
    assert (found.total.coughs, found.night.coughs, found.hourly[-1][1].coughs) == (2, 1, 1)


def test_a_tag_that_reads_disputed_is_only_text(study, evening):
    put_marks(study, evening, 10, tags=("not sure", "disputed"))
    assert (summary(study, evening).total.undecided, summary(study, evening).left_out) == (
        0,
        {Fate.NOT_SURE: 1},
    )


def test_a_disputed_cough_is_undecided_and_each_raters_work_is_listed(study, evening):
    put_marks(study, evening, 10, 20, model="cnn-1"), put_marks(study, evening, 200)
    put_marks(study, evening, 10, rater="second"), put_reviewed(study, evening, 0, 100, "second")
    proposal_edits.reject(study, evening, [Proposal(300, 301, 300.5, 0.9, "cnn-1")])
    found = summary(study, evening)
    assert (found.total.coughs, found.total.undecided) == (2, 1)
    assert (found.left_out, found.proposers) == ({Fate.DISPUTED: 1}, {"cnn-1": 1})
    assert found.raters == {"first": Effort(3, 1, 0), "second": Effort(1, 0, 100)}
    assert Counts.sum([found.day, found.night]) == found.total


@pytest.mark.parametrize("doubt", [{"gaps": None}, {"unmerged": ["study 2.sqlite"]}])
def test_a_reviewed_recording_is_not_final_while_its_gaps_or_a_copy_are_open(study, evening, doubt):
    put_reviewed(study, evening, 0, evening.seconds)
    assert summary(study, evening).total.is_final
    assert summary(study, evening, **doubt).total.unchecked == evening.seconds


def test_a_wholly_blank_file_has_signal_only_if_coughs_are_marked_in_it(study, evening):
    assert summary(study, evening, gaps=[evening.whole]).total.signal == 0
    put_marks(study, evening, 10)
    assert summary(study, evening, gaps=[evening.whole]).total.per_hour == pytest.approx(1 / 3)


def test_a_week_has_a_night_each_day_and_hours_that_begin_on_the_hour():
    week = Recording(name="w", subject="P", seconds=7 * 86_400, began="2026-03-01T05:59:59")
    nights = nights_of(week, Conventions())
    assert [night.seconds for night in nights] == [1, *[8 * 3600] * 6, 8 * 3600 - 1]
    assert [hour.span for hour in hours_of(week)[:2]] == [(0, 1), (1, 3601)]


@pytest.mark.parametrize(("gap", "coughs"), [(0, 2), (60.5, 2), (2, 1), (2, 101)])
def test_a_bout_that_makes_no_sense_is_refused(gap, coughs):
    assert Conventions(60, 100).bout_gap == 60
    with pytest.raises(TussisError, match="A bout needs"):
        Conventions(gap, coughs)
