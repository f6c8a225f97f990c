"""A study stays on the model that it began with, until it is moved."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

import tussis as api
from tests.support import as_of_the_first_release, read_table, table, tussis, write_sound
from tussis.app.models import versions
from tussis.detectors import shipped
from tussis.detectors.models import load_model
from tussis.study.edits import proposals
from tussis.study.scans.scan import Proposal
from tussis.study.scans.versions import Generation
from tussis.study.study import Study

OLD, NEW = shipped.FIRST[0], shipped.NEWEST[0]


@pytest.fixture
def trial(demo, tmp_path):
    """A study of the first release, in which all of the old model's proposals are accepted."""
    with api.open_study(tmp_path / "trial", create=True) as made:
        made.add(demo / "media" / "synthetic-2.wav")
    with api.open_study(as_of_the_first_release(tmp_path / "trial")) as opened:
        (found,) = opened.detect().values()
    with Study(tmp_path / "trial", "nurse") as study:
        decided = [Proposal(p.start, p.end, p.center, p.score, OLD) for p in found[4:]]
        proposals.accept(study, study.recordings()[0], decided)
    return tmp_path / "trial"


def reported(study, out):
    with api.open_study(study) as opened:
        opened.report(out, overwrite=True)
    return read_table(out)[0]


def test_a_stored_study_gives_the_proposals_of_its_release(trial):
    rows = table(tussis("detect", trial).stdout)
    found = [[float(row[key]) for key in ("start", "end", "score")] for row in rows]
    # As Tussis 0.1.0 printed them.
    first = [[7.76, 8.12, 0.994438], [14.38, 14.8, 0.994833], [18.52, 19.04, 0.971064]]
    np.testing.assert_allclose(found[:3], first, atol=1e-4)
    assert len(found) == 36


@pytest.mark.parametrize("words", [["detect"], ["evaluate"], ["report", "--out", "r.csv"]])
def test_the_commands_tell_of_the_better_model(tmp_path, words):
    shutil.unpack_archive(Path(__file__).with_name("format-1.zip"), tmp_path)
    said = tussis(*words, "study", cwd=tmp_path).stderr
    assert f"stays on {OLD} until you run: tussis upgrade" in said


def test_the_move_keeps_every_decision_and_can_be_taken_back(trial, tmp_path):
    before = reported(trial, tmp_path / "r.csv")
    assert (before["model"], before["threshold"], before["poor_sound_share"]) == (
        OLD,
        "0.660000",
        "",
    )
    said = tussis("upgrade", trial).stdout
    after = reported(trial, tmp_path / "r.csv")
    assert (after["model"], after["coughs"]) == (NEW, before["coughs"])
    assert int(after["undecided"]) >= 4
    assert f"{NEW}.\n{after['undecided']} proposals wait for a decision." in said
    assert OLD in tussis("upgrade", trial, "--undo").stdout
    assert reported(trial, tmp_path / "r.csv") == before
    assert "nothing was undone" in tussis("upgrade", trial, "--undo", status=2).stderr


@pytest.mark.parametrize("detector", ["adapt", "combined"])
def test_training_builds_on_the_studys_own_generation(demo, tmp_path, detector):
    with api.open_study(as_of_the_first_release(demo)) as study:
        file = load_model(study.train(detector, tmp_path / "own")).file
    assert (file.card["adapted_from"] if detector == "adapt" else file.part("cnn").id) == OLD


def test_a_model_from_a_newer_tussis_is_never_replaced_in_silence(trial):
    with Study(trial, "nurse") as study:
        study.edit("Move", put=[Generation(["trio-0123456789"]).as_setting()])
        with pytest.raises(api.TussisError, match="came with a newer Tussis"):
            versions.find(study)


def test_a_new_study_gets_the_new_model_and_keeps_its_poor_sound_without_the_file(demo, tmp_path):
    samples, rate = soundfile.read(demo / "media" / "synthetic-2.wav")
    samples[90 * rate :] += np.random.default_rng(0).normal(0, 0.25, 30 * rate)
    night = write_sound(tmp_path / "night.wav", np.clip(samples, -1, 1))
    with api.open_study(tmp_path / "new", create=True) as study:
        study.add(night, reviewed=True)
        assert study.detect() == study.detect(model=NEW) != study.detect(model=OLD)
        study.report(tmp_path / "r.html")
    assert "25% of the sound is too noisy" in (tmp_path / "r.html").read_text(encoding="utf-8")
    night.unlink()
    assert float(reported(tmp_path / "new", tmp_path / "r.csv")["poor_sound_share"]) == 0.25
