"""Which mark a drag takes hold of, where marks overlap."""

import pytest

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
