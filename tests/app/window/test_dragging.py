"""Which mark a drag takes hold of, and what ends a drag."""

import pytest
from PySide6.QtTest import QTest

from tests.app.window.driver import LEFT, NONE
from tussis.study.records import Mark


def spans(app):
    return {mark.label: (round(mark.start, 1), round(mark.end, 1)) for mark in app.marks}


@pytest.fixture
def overlap(app):
    """Speech from 1 to 6.2 s, and a cough from 6 to 6.5 s whose center is at the speech's end."""
    study, recording = app.bench.opened()
    common = {"recording": recording.id, "rater": study.rater}
    speech = Mark(start=1, end=6.2, center=3.6, label="speech", **common)
    study.edit("Add", put=[speech, Mark(start=6, end=6.5, center=6.2, **common)])
    return app


def test_a_drag_moves_the_edge_of_the_selected_mark(overlap):
    overlap.click(4.5)
    overlap.drag(6.2, 5.0)
    assert spans(overlap) == {"speech": (1, 5), "cough": (6, 6.5)}
    assert overlap.marks[1].center == 6.2


def test_a_drag_moves_the_center_of_the_selected_mark(overlap):
    overlap.click(6.4)
    overlap.drag(6.2, 6.35)
    assert spans(overlap) == {"speech": (1, 6.2), "cough": (6, 6.5)}
    assert overlap.marks[1].center == pytest.approx(6.35, abs=0.02)


def test_the_edge_of_a_mark_that_is_not_selected_can_still_be_dragged(overlap):
    overlap.click(4.5)
    overlap.drag(6.0, 5.5)
    assert spans(overlap) == {"speech": (1, 6.2), "cough": (5.5, 6.5)}


def hold(app, start, end, track):
    QTest.mousePress(track, LEFT, NONE, app.point(start, track))
    QTest.mouseMove(track, app.point(end, track))


def test_a_dialog_ends_a_drag_with_no_effect(overlap):
    app, track, marks = overlap, overlap.tracks.waveform, overlap.marks
    hold(app, 1, 2, track)
    app.press("T")
    # The dialog takes the mouse, so the track never hears that the button went up.
    QTest.mouseRelease(app.dialog(), LEFT)
    app.dialog().close()
    app.focus()
    assert list(track.overlay.work.marks) == marks
    QTest.mouseMove(track, app.point(3))
    assert list(track.overlay.work.marks) == app.marks == marks


def test_a_drag_does_not_go_on_in_another_recording(reviewer):
    app, track = reviewer, reviewer.tracks.motion
    app.press("A")
    hold(app, 5, 7, track)
    app.press("Ctrl+PgUp")
    app.settle()
    QTest.mouseRelease(track, LEFT, NONE, app.point(9, track))
    assert app.bench.study.undoable is None
