"""Time that nothing recorded, or no detector could scan, is never taken to be free of coughs."""

import json

import numpy as np
import pytest

from tests.support import bursts, put_marks, read_table, tussis, write_sound
from tussis.app.files import add_files
from tussis.app.models import train, versions
from tussis.app.output.report import gather, write
from tussis.detectors import learning
from tussis.detectors.options import TrainingOptions
from tussis.formats.pairing import Files
from tussis.study.edits import anchors as anchor_edits
from tussis.study.edits import marks as mark_edits
from tussis.study.results.conventions import Conventions
from tussis.study.spans import Span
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
    assert (summary.total.coughs, summary.left_out["in time without signal"]) == (2, 1)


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
        mark_edits.set_reviewed(study, recording, Span(0, 30))
        report = gather(study, [recording], Conventions())
    total = report.recordings[0].total
    assert (total.unchecked, total.is_final) == (pytest.approx(79, abs=1.5), False)
    assert "could not scan 1 min" in write(report, demo / "r.html")[0].read_text("utf-8")
