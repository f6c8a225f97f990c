"""Split days, channels, and files that move or change."""

import argparse
import os
import shutil
import sys

import numpy as np
import pytest
import soundfile

from tests.support import RATE, bursts, put_marks, read_table, table, tussis, write_sound
from tussis.app.commands import demo as demo_command
from tussis.app.files import recordings, relink
from tussis.app.files.add_files import add_recording
from tussis.formats import sound
from tussis.formats.folders import look_in
from tussis.formats.pairing import Files, pair
from tussis.study.errors import TussisError
from tussis.study.store.media import MediaError
from tussis.study.study import DATABASE, Study


def test_a_split_day_is_one_recording_and_scans_as_the_whole_does(demo, tmp_path):
    whole = demo / "media/synthetic-2.wav"
    samples, cut = soundfile.read(whole, dtype="int16")[0], 61 * RATE
    for number, piece in enumerate((samples[:cut], samples[cut:]), 1):
        write_sound(tmp_path / "card" / f"day_part{number}.wav", piece)
    shutil.copy(whole.with_suffix(".txt"), tmp_path / "card" / "day.txt")

    printed = tussis("add", tmp_path / "s", tmp_path / "card").stdout
    assert "day = sound day_part1.wav, labels day.txt, and 1 later sound file" in printed
    assert "day: 2:00.00" in printed
    joined, one = (table(tussis("detect", each).stdout) for each in (tmp_path / "s", whole))
    assert [(row["center"], row["score"]) for row in joined] == [
        (r["center"], r["score"]) for r in one
    ]
    assert [files.name for files in pair(look_in(tmp_path / "card").paths, join=False)][:2] == [
        "day_part1",
        "day_part2",
    ]


def test_a_channel_is_chosen_and_kept(tmp_path):
    left = bursts([(1, 1.4)], 3)
    path = write_sound(tmp_path / "a.wav", np.column_stack([left, -left]))
    tussis("add", tmp_path / "s", path, "--channel", "2", "--began", "2026-03-01 21:30")
    with Study(tmp_path / "s", "a") as study:
        recording = add_recording(study, Files("a", path))
        read = recordings.open_signals(study, recording).sound.read(0, len(left))
    assert recording.began == "2026-03-01T21:30:00"
    np.testing.assert_allclose(read, -left, atol=1e-4)


@pytest.fixture
def added(study, tmp_path):
    path = write_sound(tmp_path / "card" / "a.wav", bursts([(1, 1.4)], 3))
    path.with_suffix(".txt").write_text("2\t2.4\tcough\n")
    return add_recording(study, Files("a", path, labels=path.with_suffix(".txt"))), path


def test_a_study_that_moves_without_its_media_still_finds_them(study, added, tmp_path):
    with Study(shutil.copytree(study.folder, tmp_path / "far" / "away"), "a") as moved:
        assert recordings.open_signals(moved, added[0]).seconds == 3


def test_moved_and_renamed_media_are_relinked_by_their_content(study, added, tmp_path):
    write_sound(tmp_path / "new" / "a.wav", bursts([(2, 2.4)], 3))
    (tmp_path / "new" / "deep").mkdir()
    added[1].rename(tmp_path / "new" / "deep" / "b.wav")
    assert "a.wav is missing" in tussis("relink", study.folder, status=2).stderr
    assert tussis("relink", study.folder, tmp_path / "new").stdout == "Found 1 file.\n"
    study.refresh()
    assert study.recordings()[0].sound_path == "../new/deep/b.wav"


def test_changed_media_are_noticed_and_accepted_only_if_the_marks_fit(study, added):
    recording, path = added
    write_sound(path, bursts([], 1))
    with pytest.raises(MediaError, match="has changed"):
        add_recording(study, Files("a", path))
    with pytest.raises(TussisError, match="before some of its marks"):
        relink.accept_changes(study, recording)
    write_sound(path, bursts([(1, 1.4)], 5))
    tussis("relink", study.folder, "--accept-changed")
    study.refresh()
    assert (study.recordings()[0].seconds, len(study.marks(recording))) == (5, 1)


def test_restore_mends_only_a_damaged_study(study, added, tmp_path):
    assert "not damaged" in tussis("restore", study.folder, status=2).stderr
    copy, out = shutil.copytree(study.folder, tmp_path / "copy"), tmp_path / "m.csv"
    (copy / DATABASE).write_bytes(b"")
    assert (
        "tussis restore" in tussis("export", copy, "--format", "csv", "--out", out, status=2).stderr
    )
    assert "Import 1 mark" in tussis("restore", copy).stdout
    tussis("export", copy, "--format", "csv", "--out", out)
    assert [row["start"] for row in read_table(out)] == ["2.000000"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows such names")
def test_a_name_that_is_not_unicode_costs_only_its_own_file(tmp_path):
    path = write_sound(tmp_path / "in" / "b.flac", bursts([], 1))
    shutil.copy(path, odd := path.with_name(os.fsdecode(b"a\xe9.flac")))
    assert sound.read(odd, tmp_path).frames == RATE
    with (
        Study(tmp_path / "s", "a", create=True) as study,
        pytest.raises(TussisError, match="Rename"),
    ):
        add_recording(study, Files("odd", odd))


@pytest.mark.parametrize("name", ["a.wav", "a.mp3"])
def test_channels_that_cancel_are_told_of(tmp_path, name):
    one = bursts([(1, 2)], 3)[:, None]
    path = write_sound(tmp_path / name, one * [1, -1])
    assert "channels cancel" in tussis("add", tmp_path / "study", path).stderr
    assert sound.mixing_doubts(write_sound(path, one * [1, 0])) == []


def test_a_study_refuses_flags_that_it_would_ignore(demo):
    assert "are for files" in tussis("detect", demo, "--channel", 2, status=2).stderr


def test_a_lost_motion_file_does_not_stop_learning_from_sound(demo, tmp_path):
    (demo / "media/synthetic-2.csv").unlink()
    tussis("train", demo, "--detector", "adapt", "--out", tmp_path / "a.tussis-model")
    assert (tmp_path / "a.tussis-model").exists()


def test_a_command_runs_without_a_console(demo, monkeypatch):
    for stream in ("stdout", "stderr"):
        monkeypatch.setattr(sys, stream, None)
    options = argparse.Namespace(folder=demo, no_window=True)
    assert demo_command.run(options) == 0


def test_details_do_not_undo_what_happened_while_they_were_typed(demo):
    with Study(demo, "tester") as study:
        stale = study.recordings()[0]
        recordings.remove_motion(study, stale)
        recordings.describe_recording(study, stale, "A", "P01", "", "", None)
        assert (study.recordings()[0].name, study.recordings()[0].motion_path) == ("A", None)


def test_undoing_a_removal_takes_out_the_same_file_added_since(study, tmp_path, caplog):
    files = Files("a", write_sound(tmp_path / "a.wav", bursts([])))
    marks = put_marks(study, first := add_recording(study, files), 2)
    recordings.remove_recording(study, first)
    add_recording(study, files)
    assert "To get its marks back" in caplog.text
    study.undo(), study.undo()
    assert (study.recordings(), study.marks(first)) == ([first], marks)
