import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.app.window.driver import CONTROL, LEFT, NONE, SHIFT
from tests.support import RATE, ROOT
from tussis.study.spans import Span
from tussis.study.study import Study


def near(*values):
    return pytest.approx(values, abs=0.04)


def test_one_click_or_key_marks_a_center_with_its_extent(app):
    app.click(2.1, CONTROL)
    app.press("C")
    app.click(2.6, track=app.tracks.spectrogram)
    app.press("C")
    app.click(6.2)
    app.press("M")
    QTest.mouseDClick(app.tracks.waveform, LEFT, NONE, app.point(8.5))
    assert [(m.start, m.center, m.end) for m in app.marks] == [
        near(2.0, 2.1, 2.42),
        near(2.43, 2.6, 2.8),
        near(6.0, 6.2, 6.5),
        near(8.3, 8.5, 8.7),
    ]
    assert app.views.status.count.text().startswith("4 coughs")


def test_center_and_edges_drag_as_one_step_each(app):
    app.click(6.2, CONTROL)
    (before,) = app.marks
    app.drag(before.end, 7.0)
    app.drag(before.start, 5.5)
    app.drag(before.center, 6.7)
    assert [(m.start, m.center, m.end) for m in app.marks] == [near(5.5, 6.7, 7.0)]
    app.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert app.marks == [before]
    app.press("Ctrl+Shift+Z")
    assert app.marks[0].span == near(before.start, 7.0)


def test_split_merge_relabel_tag_and_delete(app):
    app.click(6.1, CONTROL)
    app.click(6.3)
    app.press("S")
    assert [m.span for m in app.marks] == [near(6.0, 6.3), near(6.3, 6.5)]
    app.click(6.15)
    app.click(6.4, SHIFT)
    app.press("J", "3", "F", "U", "F")
    assert [(m.span, m.label, m.tags) for m in app.marks] == [
        (near(6.0, 6.5), "sneeze", ("not sure",))
    ]
    app.press("Backspace")
    assert app.marks == []
    app.press("Del")
    assert app.status == "Select a mark first."


def test_a_note_is_typed_without_setting_off_keys_and_stays_text(app):
    app.click(6.1, CONTROL)
    app.press("T")
    fields = app.dialog().fields
    app.fill(fields["Note"], "<b>mix</b> 1")
    app.fill(fields["Tags"], "wet, far")
    app.confirm()
    assert [(m.label, m.note, m.tags) for m in app.marks] == [
        ("cough", "<b>mix</b> 1", ("wet", "far"))
    ]
    assert "&lt;b&gt;mix" in app.views.marks.model().index(0, 1).data(Qt.ItemDataRole.ToolTipRole)


def test_a_dragged_span_is_marked_reviewed(app):
    app.drag(1, 5)
    app.press("V")
    app.drag(2, 3)
    app.press("Shift+V")
    assert app.bench.work.reviewed == [near(1, 2), near(3, 5)]
    assert app.views.recordings.model().index(0, 2).data() == "begun"
    assert "30% reviewed" in app.views.recordings.tip(app.bench.recording)


def test_a_new_label_goes_on_the_next_number_key(app):
    app.window.acts["labels"].trigger()
    dialog = app.dialog()
    app.push(dialog.add)
    dialog.list.currentItem().setText("cough")
    app.push(dialog.ok)
    assert "name of its own" in dialog.problem.text()
    dialog.list.currentItem().setText("wheeze")
    app.confirm()
    app.click(6.2)
    app.press("6")
    assert app.views.marks.model().index(0, 1).data() == "wheeze"


def test_zoom_from_the_whole_recording_to_samples_and_back(app):
    app.wheel(6.0, along=480)
    x = app.tracks.waveform.x_of(6.0)
    assert app.timeline.view.seconds == pytest.approx(10 / 1.3**4)
    app.wheel(6.0, along=240)
    assert app.tracks.waveform.x_of(6.0) == pytest.approx(x, abs=2)

    view = app.timeline.view
    app.wheel(6.0, across=-120)
    app.wheel(6.0, along=-120, modifier=SHIFT)
    app.press("Left")
    assert app.timeline.view == pytest.approx(view)

    place, pinch = QPointF(app.point(6.0)), Qt.NativeGestureType.ZoomNativeGesture
    device = QPointingDevice.primaryPointingDevice()
    gesture = QNativeGestureEvent(pinch, device, 2, place, place, place, 1.0, QPointF())
    QApplication.sendEvent(app.tracks.waveform, gesture)
    assert app.timeline.view.seconds == pytest.approx(view.seconds / 2)

    for _ in range(14):
        app.press("+")
        app.settle()
    assert app.timeline.view.seconds * RATE == pytest.approx(16)
    app.press("0")
    assert app.timeline.view == (0, 10)


def test_the_overview_moves_the_view(reviewer):
    reviewer.click(90, track=reviewer.tracks.overview)
    assert reviewer.timeline.view == pytest.approx((75, 105), abs=0.2)


def test_undo_shows_the_recording_that_it_changes(reviewer):
    reviewer.press("End", "M", "Ctrl+PgUp")
    reviewer.settle()
    assert reviewer.bench.recording.name == "Synthetic 3"
    reviewer.press("Ctrl+Z")
    assert (reviewer.bench.recording.name, reviewer.marks) == ("Synthetic 4", [])
    assert reviewer.timeline.view.end == 120


def test_an_edit_that_cannot_be_stored_is_not_shown(app):
    app.bench.study._database._connection._link.execute("PRAGMA query_only = ON")
    app.click(6.2, CONTROL)
    assert app.marks == []
    assert "read-only" in app.warnings()[0]
    with Study(app.bench.study.folder, "other") as study:
        assert study.marks(app.bench.recording) == []


def test_the_window_fits_a_small_screen_in_both_themes(reviewer):
    shades = []
    for theme in ("dark", "light"):
        reviewer.window.acts[theme].trigger()
        reviewer.settle()
        shades.append(reviewer.tracks.waveform.grab().toImage().pixelColor(70, 30).lightness())
    assert shades[0] < 60 < 200 < shades[1]
    needed = reviewer.window.minimumSizeHint()
    assert needed.width() <= 1366
    assert needed.height() <= 700


def test_no_key_does_two_things_and_the_manual_lists_them_all(app):
    keys = [key.toString() for action in app.window.acts.values() for key in action.shortcuts()]
    assert len(keys) == len(set(keys))
    manual = (ROOT / "docs" / "keys.md").read_text(encoding="utf-8")
    assert [
        text
        for _, _, text in app.window.acts.key_sheet()
        if text not in manual and "Give label" not in text
    ] == []


def test_the_waveform_leaves_out_no_column(app):
    app.timeline.show(Span(5.7771, 6.7771))
    track = app.tracks.waveform
    image, first = track.grab().toImage(), round(track.x_of(6.01))
    row = track.height() // 2 + 8
    assert all(image.pixelColor(x, row).lightness() < 128 for x in range(first, first + 100))


def test_a_label_given_during_a_drag_is_kept(app):
    app.click(6.2, CONTROL)
    track = app.tracks.waveform
    QTest.mousePress(track, LEFT, NONE, app.point(app.marks[0].end))
    QTest.mouseMove(track, app.point(7))
    app.press("3")
    QTest.mouseRelease(track, LEFT, NONE, app.point(7))
    assert [(m.label, m.span) for m in app.marks] == [("sneeze", near(6, 7))]


def test_m_on_a_selection_never_marks_at_the_playhead(app):
    app.click(2.2, CONTROL)
    app.drag(1.6, 3)
    app.press("M")
    assert (len(app.marks), "holds such a mark already" in app.status) == (1, True)
    app.press("Escape")
    app.drag(5, 7)
    app.press("5")
    app.drag(4.5, 7.5)
    app.press("M")
    assert [(m.label, round(m.center)) for m in app.marks if m.is_cough] == [
        ("cough", 2),
        ("cough", 6),
    ]


def test_m_shows_a_playhead_that_is_out_of_view_before_it_marks_there(app):
    app.timeline.show(Span(5, 7))
    app.press("M")
    assert (app.marks, app.timeline.view.holds(0)) == ([], True)


def test_a_center_dragged_onto_another_cough_is_refused(app):
    app.click(2.2, CONTROL)
    app.click(6.2, CONTROL)
    before = app.marks
    app.drag(6.2, 2.2)
    assert (app.marks, "marked already" in app.status) == (before, True)


def test_the_window_counts_what_the_report_counts(app):
    for time, keys in ((2.2, ()), (2.6, ("U",)), (6.2, ("F",))):
        app.click(time, CONTROL)
        app.press(*keys)
    assert "1 cough (not counted: 1 not sure, 1 someone else's)" in app.views.status.count.text()
    assert app.views.recordings.cells(app.bench.recording)[1] == "1"
