import json

import numpy as np
import pytest
import soundfile

from tests.support import (
    RATE,
    bursts,
    put_marks,
    ramp,
    read_table,
    tussis,
    write_motion,
    write_sound,
)
from tussis.app.files.add_files import Wishes, add_recording
from tussis.app.models import train
from tussis.app.output import export
from tussis.formats.labels import audacity
from tussis.formats.pairing import Files
from tussis.study.datasets.splits import split_subjects
from tussis.study.edits import marks as mark_edits
from tussis.study.edits import proposals as proposal_edits
from tussis.study.edits.descriptions import annotate, assign_cougher
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.errors import TussisError
from tussis.study.records import Anchor
from tussis.study.scans.scan import Proposal
from tussis.study.spans import Span
from tussis.study.study import Study

SAMPLES = bursts([(2, 2.4), (12, 12.4)], 30)


@pytest.fixture
def marked(study, tmp_path):
    """Motion is 5 s ahead and has a gap at the second cough. Only the first 10 s are reviewed."""
    times = np.delete(np.arange(4000) / 100, np.s_[1700:1800])
    sound = write_sound(tmp_path / "a.wav", SAMPLES, subtype="FLOAT")
    files = Files("=night", sound, write_motion(tmp_path / "a.csv", times, ramp(times)))
    recording = add_recording(study, files, Wishes(subject="P01"))
    study.edit("Align", put=[Anchor(recording=recording.id, rater="first", audio=0, motion=5)])
    for center, label in ((2.2, "cough"), (2.7, "speech"), (5, "laugh"), (8, "cough")):
        mark = mark_edits.add_mark(
            study, recording, center, Span(center - 0.2, center + 0.2), label
        )
    annotate(study, mark, "not sure", '=1+1, "wet"\nsecond line')
    proposal_edits.accept(study, recording, [Proposal(12, 12.4, 12.2, 0.9, "cnn-1")])
    proposal_edits.reject(study, recording, [Proposal(20, 20.4, 20.2, 0.7, "cnn-1")])
    set_reviewed(study, recording, Span(0, 10))
    return study.folder


def test_the_csv_has_provenance_and_no_formulas(marked, tmp_path):
    tussis("export", marked, "--format", "csv", "--out", tmp_path / "m.csv")
    *_, unsure, accepted = rows = read_table(tmp_path / "m.csv")
    assert [row["label"] for row in rows] == ["cough", "speech", "laugh", "cough", "cough"]
    assert (unsure["recording"], unsure["note"]) == ("'=night", '\'=1+1, "wet"\nsecond line')
    assert (unsure["origin"], unsure["rater"], unsure["tags"]) == ("drawn", "first", "not sure")
    assert (accepted["origin"], accepted["model"], float(accepted["center"])) == (
        "accepted",
        "cnn-1",
        12.2,
    )


def test_audacity_labels_come_back_as_they_went(marked, tmp_path):
    tussis("export", marked, "--format", "audacity", "--out", tmp_path / "l.txt")
    assert audacity.read(tmp_path / "l.txt")[:2] == [(2, 2.4, "cough"), (2.5, 2.9, "speech")]
    assert (
        "5 marks"
        in tussis("add", marked, "--labels", tmp_path / "l.txt", "--rater", "first").stdout
    )


def test_windows_hold_the_right_samples_and_only_vouched_negatives(marked, tmp_path):
    tussis("export", marked, "--format", "npz", "--out", tmp_path / "w.npz")
    with np.load(tmp_path / "w.npz") as data:
        centers, origins = data["center"], data["origin"]
        assert centers[data["is_cough"]].tolist() == [2.2, 12.2]
        # The speech is too near a cough, and the unsure cough is neither kind.
        assert centers[~data["is_cough"] & (origins != "reviewed")].tolist() == [5, 20.2]
        assert centers[origins == "reviewed"] == pytest.approx([0.5, 3.6, 5.9, 6.9, 8.9])
        first, second = np.flatnonzero(data["is_cough"])
        assert (data["sound"][first] == SAMPLES[int(1.7 * RATE) : int(2.7 * RATE)]).all()
        assert data["motion"][first, :, 0] * 1000 == pytest.approx(
            6.7 + np.arange(100) / 100, abs=2e-3
        )
        assert not data["has_motion"][second]
        assert np.isnan(data["motion"][second]).all()
        assert json.loads(data["provenance"].item())["recordings"][0]["anchors"] == [[0, 5]]


def test_clips_and_npz_agree_and_keep_subjects_apart(demo, tmp_path):
    for kind, out in (("wav", "clips"), ("npz", "w.npz")):
        done = tussis("export", demo, "--format", kind, "--out", tmp_path / out, "--length", "0.5")
        assert "synthetic" in done.stdout
    rows = read_table(tmp_path / "clips" / "manifest.csv")
    assert len({(row["subject"], row["split"]) for row in rows}) == 3
    assert {row["split"] for row in rows} == {"train", "validation", "test"}
    assert {row["synthetic"] for row in rows} == {"1"}
    with np.load(tmp_path / "w.npz") as data:
        assert (data["sound"].shape, data["motion"].shape) == (
            (len(rows), 8000),
            (len(rows), 50, 3),
        )
        for row, sound, motion in zip(rows, data["sound"], data["motion"], strict=True):
            assert (soundfile.read(tmp_path / "clips" / row["sound_file"])[0] == sound).all()
            if not row["motion_file"]:
                assert np.isnan(motion).all()
                continue
            stored = np.loadtxt(tmp_path / "clips" / row["motion_file"], delimiter=",", skiprows=1)
            assert np.allclose(stored[:, 1:], motion, atol=1e-6)


@pytest.mark.parametrize(("count", "sizes"), [(1, (1, 0, 0)), (2, (1, 0, 1)), (20, (14, 3, 3))])
def test_split_sizes(count, sizes):
    parts = list(split_subjects(map(str, range(count)), 0).values())
    assert tuple(map(parts.count, ("train", "validation", "test"))) == sizes


def test_nothing_is_overwritten_unasked_and_media_never(marked, tmp_path):
    (out := tmp_path / "m.csv").write_text("mine")
    export = ("export", marked, "--format", "csv", "--out")
    assert "--overwrite" in tussis(*export, out, status=2).stderr
    assert out.read_text() == "mine"
    tussis(*export, out, "--overwrite")
    assert len(read_table(out)) == 5
    for precious in (tmp_path / "a.csv", marked / "study.sqlite"):
        assert "never overwritten" in tussis(*export, precious, "--overwrite", status=2).stderr
    tussis("export", marked, "--format", "wav", "--out", tmp_path, "--overwrite", status=2)
    with Study(marked, "first") as study:
        assert len(study.recordings()) == 1


def test_an_export_that_fails_midway_leaves_nothing(demo, tmp_path):
    (demo / "media" / "synthetic-3.wav").unlink()
    (tmp_path / "out").mkdir()
    tussis("export", demo, "--format", "wav", "--out", tmp_path / "out" / "clips", status=2)
    assert list((tmp_path / "out").iterdir()) == []


def test_tags_survive_audacity_and_unaligned_motion_is_pointed_out(marked, tmp_path):
    tussis("export", marked, "--format", "audacity", "--out", tmp_path / "l.txt")
    tussis(
        "add",
        tmp_path / "s",
        tmp_path / "a.wav",
        "--motion",
        tmp_path / "a.csv",
        "--labels",
        tmp_path / "l.txt",
    )
    with Study(tmp_path / "s", "first") as study:
        assert [(m.label, m.tags) for m in study.marks(study.recordings()[0])][3] == (
            "cough",
            ("not sure",),
        )
    assert (
        "not aligned"
        in tussis("export", tmp_path / "s", "--format", "wav", "--out", tmp_path / "w").stdout
    )
    assert {row["aligned"] for row in read_table(tmp_path / "w" / "manifest.csv")} == {"0"}


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda clip, text: write_sound(clip, np.zeros((16_000, 2))) and text, "sound of window"),
        (lambda clip, text: write_sound(clip, np.zeros(16_000), 44_100) and text, "44,100 Hz"),
        (lambda clip, text: text.replace(",train,", ",Test,"), "split “Test”"),
        (lambda clip, text: text[: text.rindex("\n", 0, -1) + 1], "it lists"),
    ],
)
def test_a_training_set_that_was_spoilt_is_refused(marked, tmp_path, spoil, reason):
    with Study(marked, "a") as study:
        export.export(study, study.recordings(), "wav", out := tmp_path / "set")
    manifest = out / "manifest.csv"
    assert train.read_source(out).kept
    manifest.write_text(spoil(next(out.glob("*/*/*.wav")), manifest.read_text()))
    with pytest.raises(TussisError, match=reason):
        train.read_source(out)


def test_exports_keep_whose_cough_it_is_and_which_marks_are_agreed(demo, tmp_path):
    with Study(demo, "tester") as study:
        recording = study.recordings()[3]
        _, nurses = put_marks(study, recording, 5, 7)
        put_marks(study, recording, 5, rater="second")
        assign_cougher(study, [nurses], "nurse")
        for kind, name in (
            ("audacity", "a.txt"),
            ("epfl", "a.json"),
            ("csv", "a.csv"),
            ("npz", "a"),
        ):
            export.export(study, [recording], kind, tmp_path / name)
    assert (tmp_path / "a.txt").read_text().splitlines()[1].endswith("cough [far]")
    assert json.loads((tmp_path / "a.json").read_text())["start_times"] == [4.8]
    rows = read_table(tmp_path / "a.csv")
    assert sorted((float(row["center"]), int(row["agreed"])) for row in rows) == [
        (5, 0),
        (5, 1),
        (7, 1),
    ]
    windows = train.read_source(tmp_path / "a").kept
    assert [each.marks[0].is_strangers for each in windows] == [False, True]


@pytest.mark.parametrize("name", ["backups/edits.jsonl", "media/synthetic-1.csv"])
def test_nothing_of_the_study_is_overwritten_under_any_name(demo, name):
    (alias := demo / "alias.csv").hardlink_to(demo / name)
    for out in (demo / name, alias):
        refusal = tussis("export", demo, "--format", "csv", "--out", out, "--overwrite", status=2)
        assert "part of the study" in refusal.stderr
