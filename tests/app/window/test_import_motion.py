import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.app.window.driver import CONTROL, LEFT, NONE
from tests.formats.device_support import zipped
from tests.formats.motion_support import PLAIN, TIMES, VALUES, check, text
from tussis.study.edits.periods import Entered, add_periods
from tussis.study.records import Anchor
from tussis.study.spans import Span

NO_TIME = text("n,x,y,z", "{n},{x},{y},{z}", per_g=3)


def write(path, content):
    path.parent.mkdir(exist_ok=True)
    path.write_text(content)
    return path


def revisit(app):
    app.bench.guard(app.window.do.import_motion.revisit)
    app.settle()
    return app.dialog()


def answer_rate_and_unit(app):
    dialog = app.dialog()
    app.fill(dialog.rate, "50")
    QTest.keyClicks(dialog.unit, "Cou")
    app.fill(dialog.per_g, "3")
    return dialog


def test_the_dialog_previews_asks_until_all_is_known_and_remembers(start, tmp_path):
    app = start(write(tmp_path / "a.csv", NO_TIME))
    dialog = app.dialog()
    np.testing.assert_allclose(dialog.plot.shown.values, VALUES * 3, atol=1e-4)
    app.push(dialog.ok)
    assert dialog.isVisible()
    assert dialog.problem.text() == "⚠  a.csv has no time column, and does not state its rate."
    answer_rate_and_unit(app)
    np.testing.assert_allclose(dialog.plot.shown.values, VALUES, atol=1e-4)
    assert dialog.summary.text() == "50 Hz, evenly spaced. Unit: counts, 3 per g."
    app.confirm()
    check(app.bench.signals.motion)

    recalled = app.window.do.import_motion.recalled
    like = recalled(write(tmp_path / "b.csv", text("n,x,y,z", "{n},{z},{x},{y}", per_g=3)))
    assert (like.rate, like.unit) == (50, "3")
    # The same header from a device that plainly writes g.
    assert recalled(write(tmp_path / "c.csv", text("n,x,y,z", "{n},{x},{y},{z}"))) is None
    assert recalled(tmp_path / "missing.csv") is None


def test_a_choice_can_be_for_one_file_only(start, tmp_path):
    app = start(path := write(tmp_path / "a.csv", NO_TIME))
    box = answer_rate_and_unit(app).remember
    QTest.mouseClick(box, LEFT, NONE, QPoint(8, box.height() // 2))
    app.confirm()
    check(app.bench.signals.motion)
    assert app.window.do.import_motion.recalled(path) is None


def test_other_columns_are_one_edit_and_no_change_is_none(start, tmp_path):
    app = start(write(tmp_path / "a.csv", PLAIN))
    edits = len(app.bench.study.history())
    revisit(app)
    app.confirm()
    assert len(app.bench.study.history()) == edits
    dialog = revisit(app)
    QTest.keyClick(dialog.axes[0], Qt.Key.Key_Down)
    assert "three different columns" in dialog.summary.text()
    QTest.keyClick(dialog.axes[1], Qt.Key.Key_Up)
    app.confirm()
    np.testing.assert_allclose(app.bench.signals.motion.values, VALUES[:, [1, 0, 2]], atol=1e-4)
    app.press("Ctrl+Z")
    app.settle()
    check(app.bench.signals.motion)


def test_marks_stay_on_their_samples_when_the_rate_changes(start, tmp_path):
    app = start(write(tmp_path / "a.csv", PLAIN))
    app.click(5, CONTROL, app.tracks.motion)
    (mark,) = app.marks
    add_periods(app.bench.study, [Entered(app.bench.recording, "excluded", Span(1, 2))])
    app.fill(revisit(app).rate, "100")
    app.confirm()
    assert "will last 0:03.00 and not 0:06.00" in app.dialog().text()
    app.answer("Change")
    assert app.bench.recording.seconds == app.bench.signals.seconds == 3
    assert app.marks[0].span == pytest.approx((mark.start / 2, mark.end / 2))
    assert app.bench.work.excluded == [pytest.approx((0.5, 1))]
    app.press("Ctrl+Z")
    app.settle()
    assert (app.marks, app.bench.recording.seconds) == ([mark], 6)


def test_with_sound_only_the_motion_side_moves(app, noise_file):
    app.drop(write(noise_file.with_suffix(".csv"), PLAIN))
    app.click(6.2, CONTROL)
    study, recording = app.bench.opened()
    study.edit("Anchor", put=[Anchor(recording=recording.id, rater="other", audio=2, motion=3)])
    marks = app.marks
    app.fill(revisit(app).rate, "25")
    app.confirm()
    app.answer("Change")
    assert app.bench.signals.time_map.anchors == ((2, 6),)
    assert (app.marks, app.bench.recording.seconds) == (marks, 10)


def test_a_change_that_would_misplace_marks_is_refused(start, tmp_path):
    gapped = text("t,x,y,z", "{t},{x},{y},{z}", times=np.delete(TIMES, np.s_[50:150]))
    app = start(write(tmp_path / "a.csv", gapped))
    app.click(5, CONTROL, app.tracks.motion)
    before = app.bench.recording, app.marks
    app.fill(revisit(app).rate, "50")
    app.confirm()
    assert "Nothing was changed" in app.warnings()[0]
    assert (app.bench.recording, app.marks) == before


def test_the_dialog_asks_for_the_table_and_the_subject_and_takes_one_axis(start, tmp_path):
    both = text("t,x,y,z,subject", "{t},{y},{z},{x},A") + text("", "{t},{x},{y},{z},B")
    (path := tmp_path / "a.zip").write_bytes(zipped({"1.csv": PLAIN, "2.csv": both}))
    app = start(path)
    dialog = app.dialog()
    assert not dialog.rows.isVisible()
    QTest.keyClick(dialog.part, Qt.Key.Key_Down)
    assert "splits the rows into 2 groups" in dialog.summary.text()
    for _ in "AB":
        QTest.keyClick(dialog.rows, Qt.Key.Key_Down)
    assert dialog.rows.currentText() == "subject is B"
    QTest.keyClick(dialog.axes[1], Qt.Key.Key_End)
    QTest.keyClicks(dialog.unit, "g")
    app.confirm()
    np.testing.assert_allclose(app.bench.signals.motion.values, VALUES * [1, 0, 1], atol=1e-4)
    assert revisit(app).options().stored() == app.bench.recording.motion_options
    app.confirm()
