"""Folders as data sets and apps lay them out, and files that hold more than one signal."""

import json
from datetime import datetime

import edfio
import numpy as np
import pytest
import soundfile

from tests.support import bursts, jolts, tussis, write_motion, write_sound
from tussis.app.files import recordings, start_times
from tussis.formats import folders
from tussis.formats.pairing import pair
from tussis.formats.sound import parts
from tussis.formats.sound.wall_clock import Start
from tussis.study.records import Recording
from tussis.study.study import Study

TIMES = np.arange(0, 4, 0.02)


def test_two_microphones_are_one_recording_of_the_subject_in_the_path(tmp_path):
    for subject, trial, sound in (
        (s, t, k) for s in ("40001", "40002") for t in "12" for k in ("cough", "laugh")
    ):
        folder = tmp_path / "set" / subject / f"trial_{trial}" / "mov_walk" / sound
        write_sound(folder / "body_facing_mic.wav", bursts([], 4))
        write_sound(folder / "outward_facing_mic.wav", bursts([(1, 1.4)], 4))
        write_motion(folder / "imu.csv", TIMES, jolts(TIMES, [1]))
        if sound == "cough":
            (folder / "ground_truth.json").write_text('{"start_times": [1], "end_times": [1.4]}')
    tussis("add", tmp_path / "s", tmp_path / "set", "--reviewed")
    with Study(tmp_path / "s", "tester") as study:
        found = [(r.name, r.subject, r.has_both, len(study.marks(r))) for r in study.recordings()]
        first = study.recordings()[0]
        loudest = [recordings.open_signals(study, first).sound.read(0, 30_000).max()]
        recordings.describe_recording(study, first, first.name, "40001", "", "", 2)
        loudest += [
            recordings.open_signals(study, study.recordings()[0]).sound.read(0, 30_000).max()
        ]
    assert found[:2] == [
        ("40001 trial_1 mov_walk cough", "40001", True, 1),
        ("40001 trial_1 mov_walk laugh", "40001", True, 0),
    ]
    assert (len(found), loudest[0] > 0.1 > loudest[1]) == (8, True)


def test_files_of_unequal_length_are_not_taken_for_microphones(tmp_path):
    paths = [
        write_sound(tmp_path / f"a_{n}.wav", bursts([], s)) for n, s in (("in", 1), ("out", 5))
    ]
    assert [files.name for files in pair(paths)] == ["a_in", "a_out"]


def test_every_other_file_of_a_phones_folder_is_named_with_its_reason(tmp_path):
    write_sound(tmp_path / "Microphone.wav", bursts([], 4))
    whole = 9.81 * jolts(TIMES, [1])
    for name, values in (
        ("TotalAcceleration", whole),
        ("Accelerometer", whole - (0, 0, 9.81)),
        ("Magnetometer", 5 * whole),
    ):
        write_motion(tmp_path / f"{name}.csv", TIMES, values)
    (tmp_path / "Microphone.csv").write_text("time,dBFS\n0,-40\n0.1,-41\n0.2,-40\n")
    (tmp_path / "notes.docx").write_text("")
    done = tussis("add", tmp_path / "s", tmp_path, "--dry-run")
    assert done.stdout == "Microphone = sound Microphone.wav, motion TotalAcceleration.csv\n"
    for name in ("Accelerometer.csv", "Magnetometer.csv", "Microphone.csv", "notes.docx"):
        assert f"Left out {name}: it is" in done.stderr


def test_many_files_left_out_for_one_reason_take_one_sentence(tmp_path):
    for number in range(9):
        (tmp_path / f"{number}.png").write_text("")
    (said,) = folders.sentences(folders.look_in(tmp_path).left_out)
    assert "4.png and 4 other files: each is of a kind" in said


@pytest.mark.parametrize(
    ("names", "minutes", "joined"),
    [
        (("ward", "ward_01", "ward_02"), 30, "ward"),
        (("ward", "ward (2)", "ward (3)"), 30, "ward"),
        (("rec_7", "rec_8", "rec_9"), 30, "rec"),
        (("day_7", "day_8", "day_9"), 24 * 60, None),
        (("cough_101", "cough_102", "cough_103"), 30, None),
    ],
)
def test_files_are_joined_only_if_a_recorder_split_them(tmp_path, names, minutes, joined):
    paths = [tmp_path / f"{name}.wav" for name in names]
    for path, share in zip(paths, (1, 1, 0.6), strict=True):
        soundfile.write(path, np.zeros(int(60 * minutes * share), "i2"), 1)
    assert [files.name for files in pair(paths)] == ([joined] if joined else list(names))
    assert [parts.run_of(path) for path in paths] == [paths if joined else [p] for p in paths]


def test_an_edf_gives_its_sound_motion_start_and_coughs(tmp_path):
    signals = [edfio.EdfSignal(bursts([(1, 1.4)], 4, 8000).astype(float), 8000, label="Mic")]
    for axis, values in zip("XYZ", jolts(TIMES, [1]).T, strict=True):
        signals.append(edfio.EdfSignal(values, 50, label=f"Acc {axis}", physical_dimension="g"))
    notes = [edfio.EdfAnnotation(1, 0.4, "Cough"), edfio.EdfAnnotation(0, 4, "Sleep stage W")]
    edf = edfio.Edf(signals, annotations=notes)
    edf.startdate = datetime(2026, 3, 1).date()
    edf.write(path := tmp_path / "patch.edf")
    assert (
        "began 2026-03-01 00:00:00, from the EDF header"
        in tussis("add", tmp_path / "s", path).stderr
    )
    with Study(tmp_path / "s", "tester") as study:
        (recording,) = study.recordings()
        sound = recordings.open_signals(study, recording).sound
        assert (recording.has_both, len(study.anchors(recording))) == (True, 1)
        assert [mark.span for mark in study.marks(recording)] == [pytest.approx((1, 1.4))]
    assert 8000 < np.abs(sound.read(0, sound.frames)).argmax() < 11_200
    assert "8,000 Hz" in json.loads(tussis("inspect", path, "--json").stdout)["notes"][-1]


@pytest.mark.parametrize(
    ("moment", "usual", "expected"),
    [
        ("2026-07-01T12:00Z", "America/Chicago", ("2026-07-01T07:00:00", "America/Chicago")),
        ("2026-07-01T12:00-05:00", "America/Chicago", ("2026-07-01T12:00:00", "America/Chicago")),
        ("2026-07-01T12:00+02:00", "America/Chicago", ("2026-07-01T12:00:00", "UTC+02:00")),
        ("2026-10-25T01:30Z", "Europe/London", ("2026-10-25T01:30:00", "UTC+00:00")),
        ("2026-07-01T12:00", "", ("2026-07-01T12:00:00", "")),
    ],
)
def test_a_start_is_stored_as_local_time(moment, usual, expected):
    bare, start = (
        Recording(name="", subject="", seconds=1),
        Start(datetime.fromisoformat(moment), "x"),
    )
    started = start_times.started(bare, start, "", usual)
    assert (started.began, started.zone) == expected


def test_a_zone_is_checked_and_then_holds_for_the_study(tmp_path):
    first, second = (
        write_sound(tmp_path / f"2026070{n}T120000Z.wav", bursts([], n)) for n in (1, 2)
    )
    assert "no time zone" in tussis("add", tmp_path / "s", first, "--zone", "Mars", status=2).stderr
    tussis("add", tmp_path / "s", first, "--zone", "Asia/Tokyo")
    said = tussis("add", tmp_path / "s", second).stderr
    assert "began 2026-07-02 21:00:00 Asia/Tokyo, from the file's name" in said
