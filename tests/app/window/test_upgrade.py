import numpy as np
import soundfile
from PySide6.QtWidgets import QAbstractButton

from tests.support import as_of_the_first_release, write_sound


def lanes(app):
    return [lane.name for lane in app.window.do.lanes.by_model.values() if lane.shown]


def test_an_adapted_study_is_moved_by_one_click_and_comes_back_by_one_undo(start, demo):
    app = start(as_of_the_first_release(demo))
    app.click_row(app.views.recordings, 3)
    app.press("Return", "Return", "X", "D")
    app.settle()
    adapted, waiting, marks = app.lane.model, app.open_centers, app.marks
    assert lanes(app) == ["CNN (yours)"]

    assert app.views.upgrade_box.isVisible()
    app.push(app.views.upgrade_box.findChild(QAbstractButton))
    app.settle()
    assert (lanes(app), app.marks, app.views.upgrade_box.isVisible()) == (["Duo"], marks, False)
    assert "proposals wait for a decision" in app.status
    assert all(abs(center - marks[0].center) > 0.2 for center in app.open_centers)

    app.press("Ctrl+Z")
    app.settle()
    assert (app.lane.model, app.open_centers, app.marks) == (adapted, waiting, marks)


def test_poor_sound_is_hatched_on_the_overview(start, demo, tmp_path):
    samples, rate = soundfile.read(demo / "media" / "synthetic-2.wav")
    samples[90 * rate :] += np.random.default_rng(0).normal(0, 0.25, 30 * rate)
    app = start(write_sound(tmp_path / "ward" / "night.wav", np.clip(samples, -1, 1)))
    overview = app.tracks.overview
    picture = overview.grab().toImage()

    def colours_at(time):
        return {picture.pixel(round(overview.x_of(time)), y) for y in range(4, 14)}

    assert not app.views.upgrade_box.isVisible()
    assert "30 s of poor sound" in app.views.detectors.rows[app.lane.model].count.text()
    assert len(colours_at(100.0)) > len(colours_at(70.0)) == 1
