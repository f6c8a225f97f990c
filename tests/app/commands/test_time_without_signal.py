"""Time that nothing recorded, or no detector could scan, is never taken to be free of coughs."""

import json
import shutil

import numpy as np
import pytest

from tests.support import bursts, put_marks, read_table, tussis, write_sound
from tussis.app.files import add_files
from tussis.app.models import train, versions
from tussis.app.output.report import gather, write
from tussis.detectors import learning
from tussis.detectors.options import TrainingOptions
from tussis.formats.pairing import Files
from tussis.study.counted import Fate
from tussis.study.edits import anchors as anchor_edits
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.results.conventions import Conventions
from tussis.study.spans import Span
from tussis.study.store.cache import user_cache
from tussis.study.study import Study


def test_dead_sound_is_left_out_of_scores_agreement_and_windows(tmp_path):
    samples = np.concatenate([bursts([], 20), np.zeros(80 * 16_000, np.float32)])
    sound, study = write_sound(tmp_path / "dead.wav", samples), tmp_path / "study"
    for rater, starts in (("a", (2, 4, 6)), ("b", (2, 4, 8))):
        (labels := tmp_path / "l.txt").write_text("".join(f"{t}\t{t}.3\tcough\n" for t in starts))
        tussis("add", study, sound, "--labels", labels, "--rater", rater, "--reviewed")
    assert json.loads(tussis("evaluate", study, "--json").stdout)["seconds"] == 20
    # Of 20 seconds, 2 have a cough for both, 1 for each alone, and 16 for neither.
    assert json.loads(tussis("agreement", study, "--json").stdout)[0]["kappa"] == 31 / 51
    tussis("export", study, "--format", "npz", "--out", tmp_path / "w.npz")
    with np.load(tmp_path / "w.npz") as windows:
        assert 19 < windows["end"].max() <= 20
    tussis("report", study, "--out", tmp_path / "r.csv")
    assert read_table(tmp_path / "r.csv")[0]["model"] == ""
    with Study(study, "a") as opened:
        put_marks(opened, opened.recordings()[0], 60, saw=("b",))
        (summary,) = gather(opened, opened.recordings(), Conventions()).recordings
    assert (summary.total.coughs, summary.left_out[Fate.NO_SIGNAL]) == (2, 1)


@pytest.mark.parametrize("detector", ["mnc", "coughtrigger"])
def test_sound_that_a_motion_detector_could_not_scan_keeps_the_rate_open(demo, detector):
    rows = (demo / "media/synthetic-4.csv").read_text().splitlines()
    (third := demo / "third.csv").write_text("\n".join(rows[: len(rows) // 3]))
    files = Files("short", write_sound(demo / "short.wav", bursts([], 120)), third)
    with Study(demo, "tester") as study:
        model = learning.train(detector, train.labelled(study), TrainingOptions())
        versions.adopt(study, model.file, "trained")
        recording = add_files.add_recording(study, files)
        put_marks(study, recording, 5, model=model.file.id, score=0.9)
        unaligned = gather(study, [recording], Conventions())
        assert unaligned.recordings[0].total.unchecked == 120
        anchor_edits.pin(study, recording, 0, 0)
        set_reviewed(study, recording, Span(0, 30))
        report = gather(study, [recording], Conventions())
    total = report.recordings[0].total
    assert (total.unchecked, total.is_final) == (pytest.approx(79, abs=1.5), False)
    assert "could not scan 1 min" in write(report, demo / "r.html", overwrite=False)[0].read_text(
        "utf-8"
    )


@pytest.fixture
def mostly_dead(tmp_path):
    """A study of a minute of sound with two coughs, and two minutes of zeros. Gives the sound."""
    samples = np.concatenate([bursts([(5, 5.4), (20, 20.4)], 60), np.zeros(120 * 16_000)])
    sound = write_sound(tmp_path / "card" / "dead.wav", samples)
    (labels := tmp_path / "l.txt").write_text("5\t5.4\tcough\n20\t20.4\tcough\n")
    tussis("add", tmp_path / "study", sound, "--labels", labels, "--reviewed")
    return sound


def test_a_report_without_the_sound_has_the_same_rate(mostly_dead, tmp_path):
    shutil.rmtree(mostly_dead.parent)
    shutil.rmtree(user_cache())
    done = tussis("report", tmp_path / "study", "--out", tmp_path / "r.csv", status=2)
    (row,) = read_table(tmp_path / "r-subjects.csv")
    assert (float(row["coughs_per_hour"]), row["final"]) == (pytest.approx(120, abs=0.1), "1")
    assert "dead.wav is missing" in row["problem"]
    assert "dead.wav is missing" in done.stderr


def test_a_rate_is_not_final_if_the_gaps_were_never_measured(mostly_dead, tmp_path):
    with Study(tmp_path / "study", "a") as study:
        study.edit("Forget", remove=study.measurements(study.recordings()[0]))
    mostly_dead.unlink()
    tussis("report", tmp_path / "study", "--out", tmp_path / "r.html", status=2)
    for name in ("recordings", "subjects", "hours"):
        assert [row["final"] for row in read_table(tmp_path / f"r-{name}.csv")] == ["0"]
    assert "its time without signal is unknown" in (tmp_path / "r.html").read_text("utf-8")


def test_the_gaps_of_a_changed_file_are_measured_anew(mostly_dead, tmp_path):
    write_sound(mostly_dead, bursts([(5, 5.4), (20, 20.4)], 180))
    tussis("relink", tmp_path / "study", "--accept-changed")
    tussis("report", tmp_path / "study", "--out", tmp_path / "r.csv")
    assert float(read_table(tmp_path / "r.csv")[0]["coughs_per_hour"]) == 40
