"""What Tussis 0.1.0 wrote must open in every later version, so `format-1.zip` is never remade.

It holds a study of two raters, two models and a training set, all of one synthetic recording with a
burst every two seconds, and a jolt a second later on the motion clock.
"""

import shutil
from pathlib import Path

import pytest

from tests.support import read_table, table, tussis
from tussis.app.models import train, versions
from tussis.study.results import audit
from tussis.study.study import DATABASE, Study

BURSTS = list(range(2, 21, 2))


@pytest.fixture
def stored(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("format-1.zip"), tmp_path)
    return tmp_path


def test_the_study_opens_whole(stored):
    with Study(stored / "study", "A") as study:
        (recording,) = study.recordings()
        first, *accepted, tone = (m for m in study.final_marks(recording) if m.rater == "A")
        assert (first.note, first.tags, first.cougher) == ("=Müller <b>", ("wet",), "patient")
        assert (first.span, first.motion_center) == ((1.8, 2.2), 3)
        assert [(m.center, m.origin, m.score) for m in accepted] == [
            (center, "accepted", 0.9) for center in BURSTS[1:]
        ]
        assert (tone.label, "tone") in [(label.id, label.name) for label in study.labels()]
        assert 25 in [each.center for each in study.rejections(recording)]
        assert study.reviewed(recording) == [(0, 30)]
        assert study.time_map(recording).anchors == ((2, 3),)
        assert [each.clips[0][:2] for each in audit.own(study, recording)] == [(30, 40)]
        tuning = versions.tuning_of(study, versions.find(study, "mnc"))
        assert (tuning.threshold, tuning.templates) == (0.55, 1)
        study.redo()
        assert study.marks(recording)[-1].center == 35


@pytest.mark.parametrize("damaged", [False, True])
def test_its_report_and_its_backups_give_the_adjudicated_count(stored, damaged):
    if damaged:
        (stored / "study" / DATABASE).write_bytes(b"damaged " * 1000)
        tussis("restore", stored / "study")
    tussis("report", stored / "study", "--out", stored / "r.csv")
    (row,) = read_table(stored / "r.csv")
    assert (row["coughs"], row["began"]) == ("10", "2026-03-01T21:59:50")


@pytest.mark.parametrize(("model", "score"), [("mnc", 1.0), ("rocket.tussis-model", 0.953)])
def test_the_models_score_as_they_did(stored, model, score):
    rows = table(tussis("detect", "study", "--model", model, cwd=stored).stdout)
    assert [float(row["center"]) for row in rows] == pytest.approx(BURSTS, abs=0.05)
    assert [float(row["score"]) for row in rows] == pytest.approx([score] * 10, abs=0.005)


def test_the_training_set_is_read(stored):
    windows = train.read_source(stored / "set.npz").kept
    coughs = {each.since + m.center for each in windows for m in each.marks if m.is_cough}
    assert sorted(coughs) == pytest.approx(BURSTS)
    assert all(each.signals.sound and each.signals.motion for each in windows)
