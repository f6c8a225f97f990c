"""A recording of motion alone that gets its sound later, and what aligning gives."""

import json

import numpy as np
import pytest

from tests.support import bursts, jolts, read_table, tussis, write_motion, write_sound
from tussis.app.models.silent_time import silent_time
from tussis.study.edits import anchors as anchor_edits
from tussis.study.edits import marks as mark_edits
from tussis.study.errors import NotApplicableError
from tussis.study.spans import Span, total, touched
from tussis.study.study import Study

HEARD = np.array([5.0, 6.1, 9.4, 17.0, 18.9, 26.2, 33.3, 34.0, 41.5])
# The sensor was started 7.5 s before the microphone, and felt one cough then.
FELT = np.append(2, HEARD + 7.5)


@pytest.fixture
def felt(tmp_path):
    times = np.arange(0, 60, 0.02)
    motion = write_motion(tmp_path / "chest.csv", times, jolts(times, FELT))
    (labels := tmp_path / "marks.txt").write_text("".join(f"{t}\t{t}\tcough\n" for t in FELT))
    write_sound(tmp_path / "mic.wav", bursts([(t, t + 0.1) for t in HEARD], 70))
    tussis("add", tmp_path / "s", motion, "--labels", labels, "--reviewed")
    return tmp_path / "s"


def centers(study):
    return [mark.center for mark in study.marks(*study.recordings())]


def test_marks_move_onto_the_sound_and_one_before_it_is_kept_but_not_counted(felt, tmp_path):
    files = (tmp_path / "mic.wav", "--motion", tmp_path / "chest.csv")
    assert "carried over" in tussis("add", felt, *files, "--align").stderr
    with Study(felt, "tester") as study:
        assert centers(study) == pytest.approx(FELT - 7.5, abs=0.05)
        assert study.reviewed(*study.recordings()) == [pytest.approx((0, 52.5), abs=0.05)]
    tussis("report", felt, "--out", tmp_path / "r.csv")
    assert read_table(tmp_path / "r.csv")[0]["coughs"] == "9"
    for kind, name in (("audacity", "labels"), ("textgrid", "grids"), ("npz", "set.npz")):
        tussis("export", felt, "--format", kind, "--out", tmp_path / name)
    (written,) = (tmp_path / "labels").glob("*.txt")
    assert len(written.read_text().splitlines()) == 9


def test_until_then_nothing_can_mark_a_cough_twice(felt, tmp_path):
    both = ("add", felt, tmp_path / "mic.wav", "--name", "chest")
    assert "marked twice" in tussis(*both, "--labels", tmp_path / "marks.txt", status=2).stderr
    tussis(*both)
    with Study(felt, "tester") as study, pytest.raises(NotApplicableError, match="Align it first"):
        mark_edits.add_mark(study, *study.recordings(), 5.05, Span(5, 5.1))


def test_they_follow_each_alignment_until_a_rater_moves_them_and_undo_brings_all_back(felt):
    tussis("add", felt, felt.parent / "mic.wav", "--name", "chest", "--rater", "b")
    with Study(felt, "b") as study:
        (recording,) = study.recordings()
        anchor_edits.pin(study, recording, 5, 12)
        mark_edits.move(study, study.marks(recording)[1], "center", 5.05)
        anchor_edits.pin(study, recording, 5, 12.5)
        assert centers(study) == pytest.approx([-5.5, 5.05, *HEARD[1:]])
        while study.undoable:
            study.undo()
        assert (centers(study), study.recordings()[0].sound_path) == (FELT.tolist(), None)


def test_sync_offers_guesses_and_takes_an_anchor(demo):
    media = demo / "media"
    wrong = tussis("sync", media / "synthetic-4.wav", media / "synthetic-2.csv", "--json")
    assert [len(each["anchors"]) for each in json.loads(wrong.stdout)["guesses"]] == [2, 2, 2]
    pair = (media / "synthetic-4.wav", media / "synthetic-4.csv")
    assert "contradicts an anchor" in tussis("sync", *pair, "--anchor", 10, 30).stdout
    assert "ordinary numbers" in tussis("sync", *pair, "--anchor", 1, "nan", status=2).stderr


def test_silent_time_is_aligned_and_keeps_clear_of_every_cough(demo):
    with Study(demo, "tester") as study:
        first, *_, unaligned = study.recordings()
        silent = silent_time(study, first)
        starts, ends = np.array([m.span for m in study.marks(first) if m.is_cough]).T
        assert not touched(starts - 1, ends + 1, silent).any()
        assert total(silent) > first.seconds / 5
        assert silent_time(study, unaligned) == []
