"""An answer goes to the recording that it was asked of, whatever has been opened meanwhile."""

import threading

import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication

from tests.app.window.driver import CONTROL, wait_until
from tests.support import bursts, read_table, write_sound
from tussis.app.files import recordings
from tussis.study.study import Study


@pytest.fixture
def gate(monkeypatch):
    """Files named `slow` are not read until it is set."""
    opened, read = threading.Event(), recordings.read_files

    def slowly(files, *arguments, **more):
        if "slow" in files.name:
            assert opened.wait(60)
        return read(files, *arguments, **more)

    monkeypatch.setattr(recordings, "read_files", slowly)
    yield opened
    opened.set()


@pytest.fixture(params=["this study", "another study"])
def overtake(request, gate, tmp_path):
    """Begins to open a slow file. Gives a function that lets it arrive, and take the window."""

    def begin(app):
        slow = write_sound(tmp_path / "elsewhere" / "slow.wav", bursts([(4, 4.4)]))
        app.window.open_paths([slow], add=request.param == "this study")

        def arrive():
            gate.set()
            wait_until(lambda: app.bench.recording and app.bench.recording.name == "slow")
            app.settle()

        return arrive

    return begin


def test_rejecting_and_reviewing_stay_with_the_first_recording(reviewer, overtake):
    (study, first), open_ = reviewer.bench.opened(), len(reviewer.open_centers)
    arrive = overtake(reviewer)
    reviewer.press("0", "V")
    arrive()
    reviewer.answer("Reject")
    assert (reviewer.bench.work.reviewed, len(reviewer.bench.work.rejections)) == ([], 0)
    with Study(study.folder, "reader") as stored:
        assert (stored.reviewed(first), len(stored.rejections(first))) == ([first.whole], open_)
    assert first.name in reviewer.status


def test_an_export_and_a_report_are_of_the_first_recording(app, overtake, tmp_path, monkeypatch):
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: None)
    app.click(6.2, CONTROL)
    arrive = overtake(app)
    app.press("Ctrl+R")
    app.window.acts["export"].trigger()
    arrive()
    app.fill(app.dialog().out, str(tmp_path / "marks.csv"))
    app.confirm()
    app.fill(app.dialog().out, str(tmp_path / "r.html"))
    app.confirm()
    assert [row["recording"] for row in read_table(tmp_path / "marks.csv")] == ["night"]
    row = read_table(tmp_path / "r-recordings.csv")[0]
    assert (row["recording"], row["coughs"]) == ("night", "1")


def test_a_note_and_a_cougher_go_on_the_first_recordings_mark(app, overtake):
    app.click(6.2, CONTROL)
    study, first = app.bench.opened()
    arrive = overtake(app)
    app.press("T")
    app.window.acts["cougher"].trigger()
    arrive()
    app.fill(app.dialog().name.lineEdit(), "nurse")
    app.confirm()
    app.fill(app.dialog().fields["Note"], "loud")
    app.confirm()
    with Study(study.folder, "reader") as stored:
        assert [(mark.cougher, mark.note) for mark in stored.marks(first)] == [("nurse", "loud")]


def test_labels_chosen_for_the_first_recording_go_to_it(app, overtake, tmp_path):
    (labels := tmp_path / "labels.txt").write_text("6\t6.5\tcough\n")
    study, first = app.bench.opened()
    arrive = overtake(app)
    app.press("Ctrl+I")
    arrive()
    app.choose(labels)
    assert (app.bench.recording.id, app.bench.study.folder) == (first.id, study.folder)
    assert [mark.span for mark in app.marks] == [(6, 6.5)]


def test_a_menu_closes_when_another_recording_arrives(app, overtake):
    arrive = overtake(app)
    app.window.context_menu.popup(app.window.pos())
    assert QApplication.activePopupWidget()
    arrive()
    assert not QApplication.activePopupWidget()


def test_a_slow_file_that_is_added_twice_is_one_recording(app, gate, tmp_path):
    slow = write_sound(tmp_path / "slow.wav", bursts([(4, 4.4)]))
    (labels := tmp_path / "slow.txt").write_text("4\t4.4\tcough\n")
    for _ in range(2):
        app.window.open_paths([slow, labels], add=True)
        wait_until(lambda: app.bench.jobs.shown.title == "Opening")
    gate.set()
    app.settle()
    assert [recording.name for recording in app.bench.study.recordings()] == ["night", "slow"]
    assert len(app.marks) == 1


def test_the_details_write_only_the_fields_that_were_typed_into(app):
    study, recording = app.bench.opened()
    app.window.acts["edit recording"].trigger()
    with Study(study.folder, "second") as other:
        recordings.describe_recording(other, recording, "night", "P07", "", "", None)
    study.refresh()
    app.fill(app.dialog().fields["Name"], "day")
    app.confirm()
    assert (app.bench.recording.name, app.bench.recording.subject) == ("day", "P07")
