import json
import struct
from datetime import UTC, datetime

import numpy as np
import pytest

from tests.support import bursts, jolts, table, tussis, write_motion, write_sound
from tussis.formats.labels import audacity
from tussis.formats.sound.wall_clock import sound_began
from tussis.study.signal.time_map import TimeMap
from tussis.study.study import Study


def sync(*arguments):
    return json.loads(tussis("sync", *arguments, "--json").stdout)


def test_sync_finds_the_demos_known_drift_and_refuses_a_wrong_pair(demo):
    media = demo / "media"
    known = json.loads((media / "synthetic-4.json").read_text())
    found = sync(media / "synthetic-4.wav", media / "synthetic-4.csv")
    audio, motion = np.array(found["anchors"]).T
    # The synthetic movement peaks 50 ms into the cough.
    truth = known["offset_seconds"] + audio * (1 + known["drift_ppm"] / 1e6) + 0.05
    assert found["confident"] is True
    assert motion == pytest.approx(truth, abs=0.04)
    assert found["drift_ppm"] == pytest.approx(known["drift_ppm"], abs=150)
    wrong = sync(media / "synthetic-4.wav", media / "synthetic-2.csv")
    assert (wrong["confident"], wrong["anchors"]) == (False, [])


def test_the_real_pair_is_nearly_in_step(corpus):
    pair = (corpus / "paired/outward_facing_mic.wav", corpus / "paired/imu.csv")
    assert "--rate" in tussis("sync", *pair, status=2).stderr
    found = sync(*pair, "--columns", "Gyro Y,Gyro P,Gyro R", "--rate", 100)
    assert found["confident"] is True
    assert all(-0.2 < motion - audio < 0.05 for audio, motion in found["anchors"])


@pytest.mark.parametrize("zone_hours", [0, 2])
def test_wall_clocks_say_where_to_look(tmp_path, zone_hours):
    taps, times = np.array([3.0, 4.1, 7.4, 12.0, 13.9, 19.2, 23.3, 24.0]), np.arange(900 * 25) / 25
    began = datetime(2026, 3, 1, 10 - zone_hours, 0, tzinfo=UTC).timestamp()
    motion = write_motion(tmp_path / "m.csv", began + times, jolts(times, taps + 783))
    samples = bursts([(time, time + 0.1) for time in taps], 30)
    assert not sync(write_sound(tmp_path / "plain.wav", samples), motion)["confident"]
    found = sync(write_sound(tmp_path / "REC_20260301_101300.wav", samples), motion)
    assert TimeMap(tuple(map(tuple, found["anchors"]))).to_motion(0.0) == pytest.approx(
        783, abs=0.06
    )


def test_a_broadcast_stamp_comes_before_the_name(tmp_path):
    plain = write_sound(tmp_path / "20250101_000000.wav", bursts([], 1))
    chunk = (
        b"bext" + struct.pack("<I", 602) + (bytes(320) + b"2026-03-0110:13:07").ljust(602, b"\0")
    )
    body = plain.read_bytes()[8:]
    plain.write_bytes(
        b"RIFF" + struct.pack("<I", len(body) + len(chunk)) + body[:4] + chunk + body[4:]
    )
    assert sound_began(plain) == datetime(2026, 3, 1, 10, 13, 7)
    assert sound_began(write_sound(tmp_path / "20269999_999999.wav", bursts([], 1))) is None


def test_add_can_align(demo, tmp_path):
    media = demo / "media" / "synthetic-4"
    tussis("add", tmp_path / "s", f"{media}.wav", "--motion", f"{media}.csv", "--align")
    with Study(tmp_path / "s", "tester") as study:
        assert study.time_map(study.recordings()[0]).to_motion(60.0) == pytest.approx(
            62.48, abs=0.04
        )


def centers(done):
    return np.array([float(row["center"]) for row in table(done.stdout)])


def test_a_trained_model_detects_on_either_clock(demo, tmp_path):
    model, media = tmp_path / "m.tussis-model", demo / "media" / "synthetic-4"
    assert "synthetic coughs" in tussis("train", demo, "--detector", "mnc", "--out", model).stdout
    starts = np.array(
        [a.start for a in audacity.read(media.with_suffix(".txt")) if a.text == "cough"]
    )
    alone = centers(tussis("detect", f"{media}.csv", "--model", model))
    aligned = centers(
        tussis("detect", f"{media}.wav", "--motion", f"{media}.csv", "--model", model, "--align")
    )
    for found, offset in ((alone, 2.48), (aligned, 0)):
        assert np.mean(np.abs(found - (starts + offset)[:, None]).min(axis=1) < 0.25) > 0.8
    assert "has no motion" in tussis("detect", f"{media}.wav", "--model", model, status=2).stderr

    done = tussis("evaluate", demo, "--model", model, "--json")
    assert json.loads(done.stdout)["trained_on"] is True
    assert "flatter" in done.stderr
    assert (
        "--overwrite" in tussis("train", demo, "--detector", "mnc", "--out", model, status=2).stderr
    )
    tussis(
        "train", demo, "--detector", "mnc", "--out", demo / "study.sqlite", "--overwrite", status=2
    )


def test_either_export_trains_the_same_model(demo, tmp_path):
    found = []
    for kind, name in (("npz", "set.npz"), ("wav", "clips")):
        tussis("export", demo, "--format", kind, "--out", tmp_path / name, "--length", 2)
        tussis("train", tmp_path / name, "--detector", "mnc", "--out", tmp_path / kind)
        found.append(
            json.loads(tussis("evaluate", demo, "--model", tmp_path / kind, "--json").stdout)
        )
    assert found[0]["f1"] == pytest.approx(found[1]["f1"], abs=0.02)
    assert found[0]["f1"] > 0.7
    assert [each["trained_on"] for each in found[0]["recordings"].values()].count(False) == 1
    assert (
        "neither a study"
        in tussis(
            "train", demo / "media", "--detector", "mnc", "--out", tmp_path / "x", status=2
        ).stderr
    )


def test_the_cascade_is_cross_validated_and_reports_what_it_heard(demo):
    report = json.loads(tussis("evaluate", demo, "--detector", "coughtrigger", "--json").stdout)
    assert (report["model"], report["trained_on"]) == (None, False)
    assert report["f1"] > 0.9
    assert 0.1 < report["sound_examined"] < 0.7


def test_mnc_on_real_subjects_that_it_has_not_seen(corpus, tmp_path):
    tussis("add", tmp_path / "s", corpus / "motion", "--reviewed")
    flags = ("--detector", "mnc", "--tolerance", 0.5, "--ignore", "slight cough", "--json")
    report = json.loads(tussis("evaluate", tmp_path / "s", *flags).stdout)
    assert (len(report["recordings"]), report["hits"] + report["misses"]) == (8, 157)
    assert report["overlap_auc"] >= 0.97
    assert report["f1"] >= 0.45


@pytest.mark.parametrize("detector", ["rocket", "adapt", "coughtrigger"])
def test_motion_alone_cannot_train_what_needs_sound(demo, tmp_path, detector):
    media, study = demo / "media", tmp_path / "study"
    given = ("--motion", media / "synthetic-2.csv", "--labels", media / "synthetic-2.txt")
    tussis("add", study, *given, "--reviewed")
    out = tmp_path / "m.tussis-model"
    refusal = tussis("train", study, "--detector", detector, "--out", out, status=2)
    assert "needs recordings with sound" in refusal.stderr
