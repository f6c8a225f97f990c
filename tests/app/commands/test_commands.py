import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from tests.support import RATE, bursts, ramp, table, tussis, write_motion, write_sound
from tussis.study.store.cache import user_cache
from tussis.study.study import Study


def test_the_demo_is_scanned_called_synthetic_and_kept(tmp_path):
    tussis("demo", tmp_path / "d", "--no-window")
    assert len(list(user_cache().glob("scan-*"))) == 4
    report = json.loads(tussis("evaluate", tmp_path / "d", "--json").stdout)
    assert report["synthetic"] is True
    assert report["f1"] > 0.8
    assert all("Synthetic" in name for name in report["recordings"])
    before = (tmp_path / "d" / "study.sqlite").read_bytes()
    tussis("demo", tmp_path / "d", "--no-window")
    assert (tmp_path / "d" / "study.sqlite").read_bytes() == before


def test_the_demo_never_enters_a_real_study(study):
    assert "real study" in tussis("demo", study.folder, "--no-window", status=2).stderr


def test_detect_goes_on_after_a_bad_file_and_names_files_as_given(demo):
    (demo / "bad.wav").write_text("not sound")
    done = tussis("detect", "bad.wav", "none.wav", "./media/synthetic-2.wav", cwd=demo, status=2)
    rows = table(done.stdout)
    assert list(rows[0]) == ["recording", "start", "end", "center", "score"]
    assert {row["recording"] for row in rows} == {"./media/synthetic-2.wav"}
    assert [line.split()[3].rstrip(":") for line in done.stderr.splitlines()] == [
        "bad.wav",
        "none.wav",
    ]


def test_a_threshold_only_filters_and_a_study_gives_what_its_files_give(demo):
    def times(*arguments):
        return [list(row.values())[1:] for row in table(tussis("detect", *arguments).stdout)]

    low, high = times(demo, "--threshold", "0.05"), times(demo, "--threshold", "0.8")
    assert 0 < len(high) < len(low)
    assert high == [row for row in low if float(row[3]) >= 0.8]
    for cached in user_cache().iterdir():
        cached.write_bytes(b"damaged")
    assert times(demo, "--threshold", "0.05") == times(demo / "media", "--threshold", "0.05") == low


def test_stereo_counts_as_mono_does_and_silence_as_nothing(corpus, tmp_path):
    samples = soundfile.read(corpus / "audio/coughseg/test/005b8518.flac")[0]
    write_sound(tmp_path / "mono.wav", samples)
    write_sound(tmp_path / "stereo.wav", np.column_stack([samples, samples / 3]))
    write_sound(tmp_path / "right only.wav", np.column_stack([0 * samples, samples]))
    write_sound(tmp_path / "silence.wav", np.zeros(5 * RATE))
    write_sound(tmp_path / "short.wav", samples[:200])
    write_sound(tmp_path / "no samples.wav", samples[:0])
    names = [row["recording"] for row in table(tussis("detect", ".", cwd=tmp_path).stdout)]
    assert set(names) == {"mono.wav", "stereo.wav", "right only.wav"}
    assert names.count("mono.wav") == names.count("stereo.wav") == names.count("right only.wav")


def test_a_folder_of_real_recordings_is_added_and_scored(corpus, tmp_path):
    tussis("add", tmp_path / "s", corpus / "audio/coughseg/test", "--reviewed")
    model = ("--model", "cnn-ec1282bfb4")
    report = json.loads(tussis("evaluate", tmp_path / "s", *model, "--json").stdout)
    # As in Tussis 0.1.0, since studies are still counted with that model.
    assert (report["hits"], report["misses"], report["false_alarms"]) == (123, 7, 16)
    assert len(report["recordings"]) == 52
    assert report["synthetic"] is False


def test_adding_again_completes_a_recording_and_doubles_nothing(tmp_path):
    sound, times = write_sound(tmp_path / "a.wav", bursts([])), np.arange(500) / 50
    (tmp_path / "a.txt").write_text("1\t1.5\t\n3\t4\tThroat_Clearing\n5\t5\tdoor\n")
    adding = ("add", tmp_path / "s", sound, "--labels", tmp_path / "a.txt")
    tussis(*adding, "--subject", "P07")
    tussis(*adding, "--motion", write_motion(tmp_path / "a.csv", times, ramp(times)), "--reviewed")
    with Study(tmp_path / "s", "tester") as study:
        (recording,) = study.recordings()
        names = {label.id: label.name for label in study.labels()}
        assert (recording.subject, recording.sound_path, recording.motion_path) == (
            "P07",
            "../a.wav",
            "../a.csv",
        )
        assert [names[m.label] for m in study.marks(recording)] == [
            "cough",
            "throat clearing",
            "door",
        ]
        assert study.reviewed(recording) == [(0, 10)]


def test_labels_that_do_not_fit_add_nothing(tmp_path):
    sound = write_sound(tmp_path / "a.wav", bursts([]))
    (tmp_path / "a.txt").write_text("1500\t1500.4\tcough\n")
    done = tussis("add", tmp_path / "s", sound, "--labels", tmp_path / "a.txt", status=2)
    assert "past the end" in done.stderr
    assert not (tmp_path / "s").exists()


def test_changed_and_missing_media_are_noticed(demo):
    shutil.rmtree(user_cache())
    write_sound(demo / "media" / "synthetic-1.wav", bursts([]))
    (demo / "media" / "synthetic-2.wav").unlink()
    done = tussis("detect", demo, status=2)
    assert "synthetic-1.wav has changed" in done.stderr
    assert "synthetic-2.wav is missing" in done.stderr
    assert {row["recording"] for row in table(done.stdout)} == {"Synthetic 3", "Synthetic 4"}


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("detcet", "a.wav"), "not a file, a folder or a command"),
        (("detect", "a.wav", "--model", "best"), "no model “best”"),
        (("detect", "a.wav", "--threshold", "nan"), "expected a number"),
        (("detect", "."), "no sound files"),
        (("evaluate", "."), "not a study"),
        (("evaluate", "study"), "no reviewed time"),
        (("add", "study"), "Give a sound file"),
        (("export", "study", "--format", "npz", "--out", "x", "--length", "nan"), "seconds long"),
    ],
)
def test_bad_input_gets_one_message(study, arguments, reason):
    assert reason in tussis(*arguments, cwd=study.folder.parent, status=2).stderr


def test_neither_the_commands_nor_the_window_load_the_slow_libraries():
    modules = ("tussis.app.cli", "tussis.app.window.launch")
    code = "".join(f"import sys, {module}; print(*sys.modules)\n" for module in modules)
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    commands, window = (set(line.split()) for line in done.stdout.splitlines())
    assert "PySide6" in window - commands
    assert not window & {"torch", "librosa", "sklearn", "numba", "scipy.signal", "onnxruntime"}


def test_a_folder_is_not_called_reviewed_when_its_labels_found_no_recording(tmp_path):
    for name in "ab":
        write_sound(tmp_path / "in" / f"{name}.wav", bursts([]))
    (tmp_path / "in" / "c labels.txt").write_text("1\t2\n")
    assert (
        "c labels.txt"
        in tussis("add", tmp_path / "s", tmp_path / "in", "--reviewed", status=2).stderr
    )


def test_a_sound_detector_is_cross_validated_in_folds_and_demo_files_stay_synthetic(demo, tmp_path):
    tussis("add", tmp_path / "s", demo / "media", "--reviewed")
    flags = ("--detector", "rocket", "--folds", 2, "--kernels", 600, "--json")
    report = json.loads(tussis("evaluate", tmp_path / "s", *flags).stdout)
    assert len({each["model"] for each in report["recordings"].values()}) == 2
    assert (len(report["recordings"]), report["synthetic"], report["trained_on"]) == (
        4,
        True,
        False,
    )
    assert report["f1"] > 0.8
