import numpy as np
import pytest

from benchmarks.audit_coverage import Scenario, coverage
from tests.support import put_marks, put_reviewed
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.records import Clip
from tussis.study.results import audit
from tussis.study.scans.scan import Scan
from tussis.study.spans import Span, subtract

WEAK = np.array([[15, 0.05], [25, 0.2], [26, 0.03], [205, 0.5]])
TIME = [Span(0, 100), Span(200, 300)]


def test_clips_are_seeded_stratified_and_inside_the_time_given():
    strata, clips = audit.draw(TIME, WEAK, [204.0, 206.0], 10, seed=1)
    assert strata == (17, 1, 1, 1)
    assert {(10, 20, 1, 0), (20, 30, 2, 0), (200, 210, 3, 2)} < set(clips)
    assert len(set(clips)) == 10
    assert not any(100 <= clip.start < 200 for clip in clips)
    assert audit.draw(TIME, WEAK, [204.0, 206.0], 10, seed=1)[1] == clips
    assert audit.draw(TIME, WEAK, [204.0, 206.0], 10, seed=2)[1] != clips


def heard(stratum, *found):
    return [(Clip(0, 10, stratum, 0), each) for each in found]


def test_each_find_stands_for_the_unheard_clips_of_its_stratum():
    found = audit.estimate((44, 0, 0, 6), heard(0, 0, 1, 0, 0) + heard(3, 2, 0, 1))
    assert (found.found, found.missed) == (4, 1 * 40 / 4 + 3 * 3 / 3)
    assert found.low < 13 < found.high


def test_no_find_is_not_certainty_unless_all_was_heard():
    assert audit.estimate((100, 0, 0, 0), heard(0, 0, 0, 0, 0)).high > 50
    assert audit.estimate((3, 0, 0, 0), heard(0, 0, 2, 0)).high == 0
    assert audit.estimate((100, 0, 0, 9), heard(0, 0, 0, 0, 0)) is None


@pytest.mark.parametrize("scenario", [Scenario(60, 1, 0.8, 20), Scenario(400, 2.5, 0.5, 60)])
def test_in_simulation_the_interval_covers_the_truth(scenario):
    covered, truth, estimate, high = coverage(scenario, 100)
    assert covered >= 0.93
    assert estimate == pytest.approx(truth, rel=0.3)
    assert high < 20 * truth


def test_a_result_counts_the_patients_new_coughs_in_the_time_sampled(study, recording):
    put_reviewed(study, recording, 0, 20)
    scan = Scan("m", np.zeros((0, 4)), np.zeros(0), 1)
    audit.begin(study, recording, scan, scan.rows, [recording.whole], count=4, seed=0)
    clips = [Span(*clip[:2]) for clip in audit.own(study, recording)[0].clips]
    put_marks(study, recording, *(clips[0].start + n for n in (1, 2, 3)))
    put_marks(study, recording, clips[1].middle, tags=("far",))
    put_marks(study, recording, 5, 6)
    set_reviewed(study, recording, *clips)
    assert audit.best_result(study, recording).missed == 3
    unheard = subtract([recording.whole], study.reviewed(recording))[0]
    put_marks(study, recording, unheard.middle)
    assert audit.best_result(study, recording).missed == 2
    put_marks(study, recording, unheard.start + 1, unheard.start + 2, tags=("far",))
    assert audit.best_result(study, recording).missed == 2
    put_marks(study, recording, *np.linspace(*unheard.widened(-1), 90).tolist())
    assert "begin a new one" in audit.best_result(study, recording).sentence
