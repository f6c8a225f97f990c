import shutil

import numpy as np
import pytest
from PySide6.QtWidgets import QLineEdit, QMessageBox

from tests.app.window.driver import CONTROL
from tests.support import bursts, ramp, read_table, tussis, write_motion, write_sound
from tussis.formats.labels import audacity

TIMES = np.arange(500) / 50


def test_the_empty_window_says_what_to_do_and_opens_a_file(start, noise_file):
    app = start()
    assert app.views.welcome.isVisible()
    app.press("M", "Space", "Return", "Ctrl+Z", "Ctrl+O")
    dialog = app.dialog()
    app.fill(dialog.findChild(QLineEdit), str(noise_file))
    dialog.accept()
    app.settle()
    assert app.bench.study.folder == noise_file.parent / "Tussis study"
    assert app.lane.scan is not None
    assert not app.views.welcome.isVisible()


@pytest.mark.parametrize(
    "change", ["none", "renamed", "moved alone", "folder moved", "folder copied"]
)
def test_reopening_the_file_brings_its_marks_back(app, start, noise_file, tmp_path, change):
    app.click(6.2, CONTROL)
    marks, path = app.marks, noise_file
    app.window.close()
    if change in ("renamed", "moved alone"):
        path = path.rename((path.parent if change == "renamed" else tmp_path) / "other.wav")
    elif change != "none":
        path = shutil.copytree(path.parent, tmp_path / "elsewhere") / path.name
        if change == "folder moved":
            shutil.rmtree(noise_file.parent)
    again = start(path)
    assert again.marks == marks
    assert again.bench.signals.seconds == 10
    assert len(again.views.recordings.items) == 1


def test_a_read_only_folder_is_left_alone(start, noise_file):
    noise_file.parent.chmod(0o555)
    app = start(noise_file)
    app.click(6.2, CONTROL)
    assert start(noise_file).marks == app.marks != []
    assert list(noise_file.parent.iterdir()) == [noise_file]
    noise_file.parent.chmod(0o755)


def test_a_file_added_by_command_opens_in_its_study(start, noise_file, tmp_path):
    tussis("add", tmp_path / "trial", noise_file, "--name", "P01 night")
    app = start(noise_file)
    assert (app.bench.study.folder.name, app.bench.recording.name) == ("trial", "P01 night")


def test_motion_and_labels_dropped_on_a_recording_join_it(app, tmp_path):
    assert not app.tracks.motion.isVisible()
    app.drop(write_motion(tmp_path / "watch.csv", TIMES, ramp(TIMES)))
    app.answer("Attach")
    (tmp_path / "old.txt").write_text("6\t6.5\tcough\n")
    app.drop(tmp_path / "old.txt")
    assert app.tracks.motion.isVisible()
    assert [(m.span, m.origin) for m in app.marks] == [((6, 6.5), "imported")]
    assert len(app.views.recordings.items) == 1


def test_a_file_dropped_on_the_list_joins_the_study_and_removing_it_can_be_undone(app, tmp_path):
    folder = app.bench.study.folder
    app.drop(write_sound(tmp_path / "home" / "day.wav", bursts([(1, 2)])), on=app.views.recordings)
    app.click(1.2, CONTROL)
    marks = app.marks
    assert (app.bench.study.folder, len(app.views.recordings.items)) == (folder, 2)
    app.window.acts["remove recording"].trigger()
    app.answer("Remove")
    assert [row.name for row in app.views.recordings.items] == ["night"]
    app.press("Ctrl+Z")
    assert (app.bench.recording.name, app.marks) == ("day", marks)


def test_a_bad_file_is_explained_and_disturbs_nothing(app, tmp_path):
    app.click(6.2, CONTROL)
    (tmp_path / "bad.wav").write_text("not sound")
    app.drop(tmp_path / "bad.wav")
    assert "bad.wav as sound" in app.warnings()[0]
    assert (app.bench.recording.name, len(app.marks)) == ("night", 1)
    assert not (tmp_path / "Tussis study").exists()


def test_marks_stay_in_reach_when_the_sound_is_gone(start, demo):
    (demo / "media" / "synthetic-1.wav").unlink()
    app = start(demo)
    assert "is missing" in app.warnings()[0]
    assert app.marks


def test_motion_that_does_not_describe_itself_is_asked_about(app, tmp_path):
    (tmp_path / "night.csv").write_text("n,a,b,c,d\n" + "1,0,0,9.8,5\n" * 300)
    app.drop(tmp_path / "night.csv")
    dialog = app.dialog()
    for column, box in enumerate(dialog.axes, 1):
        box.setCurrentIndex(column)
    dialog.rate.setValue(100)
    app.confirm()
    motion = app.bench.signals.motion
    assert (motion.seconds, motion.values[0].tolist()) == (3, pytest.approx([0, 0, 1], abs=0.01))


def test_marks_and_windows_are_exported_with_no_silent_overwrite(start, demo, tmp_path):
    app = start(demo)
    for index, name in {0: "m.csv", 1: "l.txt", 7: "clips", 8: "w.npz"}.items():
        app.press("Ctrl+E")
        dialog = app.dialog()
        dialog.format.setCurrentIndex(index)
        dialog.length.setValue(0.25)
        app.fill(dialog.out, str(tmp_path / name))
        app.confirm()
    assert (
        len(read_table(tmp_path / "m.csv"))
        == len(audacity.read(tmp_path / "l.txt"))
        == len(app.marks)
    )
    with np.load(tmp_path / "w.npz") as data:
        assert data["sound"].shape == (len(read_table(tmp_path / "clips" / "manifest.csv")), 4000)

    before = (tmp_path / "l.txt").read_text()
    app.press("Ctrl+E")
    app.fill(app.dialog().out, str(tmp_path / "l.txt"))
    app.push(app.dialog().ok)
    app.push(app.dialog().button(QMessageBox.StandardButton.Cancel))
    app.settle()
    assert (tmp_path / "l.txt").read_text() == before


def test_reopening_a_folder_keeps_corrections_and_passes_over_notes_and_exports(start, noise_file):
    folder = noise_file.parent
    noise_file.with_suffix(".txt").write_text("2\t2.4\n6\t6.5\n")
    (folder / "notes.txt").write_text("slept badly")
    app = start(folder)
    app.confirm()
    app.click(2.2)
    app.press("Del")
    app.drag(6.5, 7)
    for kind, name in (("csv", "marks.csv"), ("wav", "clips")):
        tussis("export", app.bench.study.folder, "--format", kind, "--out", folder / name)
    again = start(folder)
    again.confirm()
    assert [mark.span for mark in again.marks] == [pytest.approx((6, 7), abs=0.02)]
    assert len(again.views.recordings.items) == 1


def test_motion_with_marks_of_its_own_opens_as_itself(app, start, tmp_path):
    other = start(path := write_motion(tmp_path / "P02" / "chest.csv", TIMES, ramp(TIMES)))
    other.click(5, CONTROL, other.tracks.motion)
    app.drop(path)
    assert (app.bench.recording.sound_path, app.marks) == (None, other.marks)


def test_wrong_motion_can_be_undone_or_removed_and_its_loss_leaves_the_sound(
    app, start, noise_file
):
    motion = write_motion(noise_file.with_suffix(".csv"), TIMES, ramp(TIMES))
    app.drop(motion)
    app.press("Ctrl+Z")
    app.settle()
    assert not app.tracks.motion.isVisible()
    app.press("Ctrl+Y", "Alt+Left")
    app.settle()
    motion.unlink()
    again = start(noise_file)
    assert "is missing" in again.warnings()[0]
    again.click(6.2, CONTROL)
    again.window.acts["remove motion"].trigger()
    again.settle()
    assert (len(again.marks), again.bench.recording.motion_path, again.bench.work.anchors) == (
        1,
        None,
        [],
    )


def test_a_file_in_two_studies_opens_where_its_marks_are(app, start, noise_file, tmp_path):
    app.click(6.2, CONTROL)
    tussis("add", tmp_path / "other", noise_file)
    assert start(noise_file).marks == app.marks
