"""Sleep and excluded time, visits, the method, signing off and raters' names, in the window."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QToolButton

from tests.app.window.driver import CONTROL, LEFT, SHIFT, wait_until
from tests.support import bursts, write_sound
from tussis.app import preferences
from tussis.app.files import periods
from tussis.app.window.controllers.rater import ALONE
from tussis.study.edits.periods import Entered
from tussis.study.records import Mark, Rejection
from tussis.study.results.method import Method
from tussis.study.spans import Span, intersect


def do(app, words):
    """Do an action by finding it."""
    app.press("Ctrl+F")
    QTest.keyClicks((dialog := app.dialog()).words, words)
    QTest.keyClick(dialog.words, Qt.Key.Key_Return)
    app.focus()
    app.settle()


def next_steps(app):
    buttons = app.views.standing.parent().findChildren(QToolButton)
    return [each.text() for each in buttons if each.isVisible() and each.font().bold()]


def test_excluded_time_is_drawn_on_the_overview_and_undone(reviewer):
    app, overview = reviewer, reviewer.tracks.overview
    before = app.open_centers
    app.click(before[0], CONTROL)
    QTest.mousePress(overview, LEFT, SHIFT, app.point(0, overview) + QPoint(1, 0))
    QTest.mouseMove(overview, app.point(60, overview))
    QTest.mouseRelease(overview, LEFT, SHIFT, app.point(60, overview))
    dialog = app.dialog()
    assert (dialog.start.text(), dialog.end.text()) == ("21:59:00", "22:00:00")
    app.confirm()
    assert "0 coughs (not counted: 1 in excluded time)" in app.views.status.count.text()
    assert app.open_centers == [center for center in before if center > 60.1]
    app.press("Ctrl+Z")
    assert (app.open_centers, app.bench.work.excluded) == (before[1:], [])


def test_sleep_is_typed_changed_and_removed(reviewer):
    app, table = reviewer, reviewer.views.periods.table
    do(app, "add sleep")
    app.fill(app.dialog().start, "21:59:30")
    app.fill(app.dialog().end, "7")
    app.push(app.dialog().ok)
    assert "alike" in app.dialog().problem.text()
    app.fill(app.dialog().end, "7:00")
    app.confirm()
    assert table.cells(table.items[0]) == ("21:59:30", "22:01:00", "1 min 30 s", "asleep")
    app.click_row(table, 0)
    do(app, "change period")
    app.fill(app.dialog().end, "22:00")
    app.confirm()
    assert app.bench.work.asleep == [(30, 60)]
    app.click_row(table, 0)
    do(app, "remove periods")
    assert not table.items


def test_suggestions_and_a_diary_count_only_once_confirmed(reviewer, monkeypatch, tmp_path):
    app = reviewer
    suggestion = Entered(app.bench.recording, "asleep", Span(10, 20))
    monkeypatch.setattr(periods, "suggested", lambda *_: [suggestion])
    do(app, "suggest sleep")
    assert (app.views.periods.table.items, app.bench.work.asleep) == ([suggestion], [])
    do(app, "confirm periods")
    (diary := tmp_path / "diary.csv").write_text("from,to,what\n22:00,22:00:30,procedure\n")
    do(app, "diary")
    app.dialog().selectFile(str(diary))
    app.dialog().accept()
    assert app.dialog().table.items == [
        ("Synthetic 4", "22:00:00", "22:00:30", "excluded: a procedure")
    ]
    assert not app.bench.work.excluded
    app.confirm()
    assert (app.bench.work.asleep, app.bench.work.excluded) == ([(10, 20)], [(60, 90)])


def test_visits_come_from_names_and_can_be_kept_from_a_rater(start, tmp_path):
    for index, name in enumerate(("A_week 4", "A_baseline", "B_baseline")):
        write_sound(tmp_path / "trial" / f"{name}.wav", bursts([], 2 + index))
    app = start(tmp_path / "trial")
    app.confirm()
    do(app, "visits groups")
    app.push((dialog := app.dialog()).fill)
    for line, modifier in ((0, Qt.KeyboardModifier.NoModifier), (1, SHIFT)):
        place = dialog.sheet.visualItemRect(dialog.sheet.item(line, 3)).center()
        QTest.mouseClick(dialog.sheet.viewport(), LEFT, modifier, place)
    QTest.keyClick(dialog.sheet, "s")
    QTest.keyClicks(editor := dialog.sheet.findChild(QLineEdit), "ham")
    QTest.keyClick(editor, Qt.Key.Key_Return)
    QApplication.processEvents()
    dialog.hiding.click()
    app.confirm()
    found = [(r.subject, r.visit, r.group) for r in app.bench.study.recordings()]
    assert found == [("A", "baseline", "sham"), ("A", "week 4", "sham"), ("B", "baseline", "")]
    wait_until(lambda: app.views.stages.text() == "3 of 3 left to count")
    do(app, "your name")
    app.fill(app.dialog().name.lineEdit(), "Second")
    app.confirm()
    listing = app.views.recordings
    shown = [
        app.window.windowTitle(),
        *(listing.tip(r) + listing.cells(r)[0] for r in listing.items),
    ]
    assert not [text for text in shown if "baseline" in text or "week" in text or "sham" in text]
    for words in ("visits groups", "cough report", "details"):
        do(app, words)
        assert (QApplication.activeModalWidget(), "may see" in app.status) == (None, True)


def test_a_fixed_method_holds_the_slider_and_decisions_keep_their_threshold(reviewer):
    app = reviewer
    slider = app.views.detectors.rows[app.lane.model].slider
    slider.setValue(70)
    app.press("N", "X")
    slider.setValue(40)
    do(app, "method")
    app.dialog().fix.click()
    app.confirm()
    slider.setValue(90)
    assert (app.lane.threshold, slider.value(), Method.of(app.bench.study).threshold) == (
        0.4,
        40,
        0.4,
    )
    app.press("N", "Return")
    decided = (app.bench.study.statements(kind, app.bench.recording) for kind in (Rejection, Mark))
    assert [each[0].threshold for each in decided] == [0.7, 0.4]
    do(app, "method")
    app.fill(app.dialog().reason, "amendment")
    app.confirm()
    assert Method.of(app.bench.study) is None


def test_signing_off_reopening_and_the_history(reviewer):
    app = reviewer
    do(app, "sign off")
    assert "is not finished" in app.warnings()[0]
    assert next_steps(app) == ["Count"]
    app.click_row(app.views.recordings, 1)
    assert next_steps(app) == ["Sign off", "Next recording", "Report"]
    do(app, "sign off")
    app.answer("Sign off")
    assert app.views.recordings.cells(app.bench.recording)[2] == "signed off"
    wait_until(
        lambda: (
            app.views.stages.text() == "2 of 4 left to count · 1 begun · 1 reviewed · 1 signed off"
        )
    )
    marks = app.marks
    app.click(0.5, CONTROL)
    assert ("is signed off" in app.warnings()[0], app.marks) == (True, marks)
    do(app, "reopen")
    app.fill(app.dialog().fields["Reason"], "missed one")
    app.confirm()
    app.click(0.5, CONTROL)
    do(app, "history")
    steps = app.dialog().table.items
    assert [step.action for step in steps[1:3]] == ["Reopen: missed one", "Sign off"]
    assert {step.recording for step in steps} == {"Synthetic 2"}
    assert steps[0].changes[0].startswith("added cough by")


def test_a_second_rater_counts_in_a_copy_and_sees_that_it_is_done(reviewer, start, tmp_path):
    do(reviewer, "copy second rater")
    reviewer.dialog().scope.setCurrentIndex(0)
    reviewer.fill(reviewer.dialog().out, str(tmp_path / "copy"))
    reviewer.confirm()
    assert "Speech right next to a cough stays audible" in reviewer.dialog().text()
    reviewer.window.close()
    app = start(tmp_path / "copy")
    app.press("Shift+C")
    app.confirm()
    while app.bench.episode:
        app.press("Return")
    app.press("Ctrl+3", "Esc")
    assert app.views.recordings.cells(app.bench.recording)[2] == "counted"
    assert len(app.marks) > 25
    assert not intersect(app.bench.work.reviewed, app.bench.work.silenced)


@pytest.mark.parametrize("is_alone", [False, True])
def test_two_people_on_one_login_stay_two_raters(start, noise_file, is_alone):
    preferences.remember(ALONE, False)
    app = start(noise_file)
    app.push(app.dialog().ok)
    assert (app.dialog().problem.text(), app.bench.study) == ("⚠  Give a name, or initials.", None)
    app.fill(app.dialog().name.lineEdit(), "Ann")
    app.dialog().alone.setChecked(is_alone)
    app.confirm()
    app.click(2.2, CONTROL)
    app.drop(noise_file)
    assert QApplication.activeModalWidget() is None
    app.window.close()
    again = start(noise_file)
    if not is_alone:
        again.fill(again.dialog().name.lineEdit(), "Ben")
        again.confirm()
    again.click(6.2, CONTROL)
    assert [mark.rater for mark in again.marks] == ["Ann", "Ann" if is_alone else "Ben"]
    # After hours away, it may be either of them.
    again.window.do.rater.away.timeout.emit()
    assert is_alone or again.dialog().name.currentText() == ""
