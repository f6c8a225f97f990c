"""Split days, the clock, moved and changed files, and what a window remembers."""

import numpy as np
import pytest
from PySide6.QtWidgets import QMessageBox

from tests.app.window.driver import CONTROL
from tests.support import bursts, ramp, write_motion, write_sound


@pytest.fixture
def day(tmp_path):
    stamps = ("20260301_235950", "20260302_000000")
    return [write_sound(tmp_path / "card" / f"{s}.wav", bursts([(2, 2.4)])) for s in stamps]


def test_one_file_of_a_split_day_opens_the_day_on_clock_time(start, day):
    app = start(day[1])
    app.answer("Open them as one")
    app.click(12.1, CONTROL)
    assert app.timeline.whole == (0, 20)
    assert app.views.marks.cells(app.marks[0])[0].startswith("00:00:02.")
    app.press("Ctrl+K")
    assert app.views.marks.cells(app.marks[0])[0].startswith("0:12.")
    marks = app.marks
    app.window.close()
    assert start(day[1]).marks == marks


def test_the_pairing_can_keep_the_files_apart(start, day):
    app = start(day[0].parent)
    assert len(app.dialog().rows) == 1
    app.push(app.dialog().rejoin)
    app.settle()
    app.confirm()
    assert [recording.seconds for recording in app.bench.study.recordings()] == [10, 10]


def test_the_details_choose_a_channel_and_a_start(start, tmp_path):
    left = bursts([(2, 2.4)])
    app = start(write_sound(tmp_path / "a.wav", np.column_stack([left, -left])))
    assert np.abs(app.bench.signals.sound.read(0, len(left))).max() < 1e-4
    assert "channels cancel" in app.warnings()[0]
    app.window.acts["edit recording"].trigger()
    app.dialog().channel.setCurrentIndex(1)
    app.fill(app.dialog().fields["Start"], "yesterday")
    app.push(app.dialog().ok)
    assert "date and time" in app.dialog().problem.text()
    app.fill(app.dialog().fields["Start"], "2026-03-01 08:00")
    app.confirm()
    np.testing.assert_allclose(app.bench.signals.sound.read(0, len(left)), left, atol=1e-4)
    assert app.timeline.written(1) == "08:00:01.00"


def test_a_changed_file_is_asked_about_and_a_moved_one_is_found(app, start, noise_file, tmp_path):
    app.click(2.1, CONTROL)
    marks, folder = app.marks, app.bench.study.folder
    app.window.close()
    write_sound(noise_file, bursts([(2, 2.4)], 12))
    again = start(noise_file)
    assert "has changed" in again.dialog().text()
    again.answer("Keep the marks on it")
    assert (again.marks, again.bench.signals.seconds) == (marks, 12)
    again.window.close()

    (tmp_path / "elsewhere").mkdir()
    noise_file.rename(tmp_path / "elsewhere" / "renamed.wav")
    last = start(folder)
    assert "is missing" in last.warnings()[0]
    last.window.acts["relink"].trigger()
    last.choose(tmp_path / "elsewhere")
    assert (last.marks, last.bench.signals.seconds) == (marks, 12)


def test_a_new_window_goes_on_where_the_last_one_was(reviewer, start):
    reviewer.press("PgDown", "+")
    view, splitter = reviewer.timeline.view, reviewer.views.recordings.parent().parent()
    splitter.setSizes([330, 790])
    sizes = splitter.sizes()
    reviewer.window.close()

    again = start()
    again.window.session.restore_layout()
    again.window.resize(reviewer.window.size())
    again.push(again.views.welcome.recent[0])
    again.settle()
    assert (again.bench.recording.name, again.timeline.view) == ("Synthetic 4", view)
    assert again.views.recordings.parent().parent().sizes()[0] == pytest.approx(sizes[0], abs=5)


def test_motion_that_was_opened_alone_can_still_join_its_sound(start, noise_file):
    times = np.arange(500) / 50
    app = start(motion := write_motion(noise_file.with_suffix(".csv"), times, ramp(times)))
    app.drop(noise_file)
    app.drop(motion)
    app.answer("Attach")
    assert app.bench.recording.has_both


def test_a_changed_sound_beside_motion_is_asked_about_once(start, demo):
    write_sound(demo / "media/synthetic-1.wav", bursts([], 130))
    app = start(demo)
    assert sum(box.isVisible() for box in app.window.findChildren(QMessageBox)) == 1
    app.answer("Cancel")
