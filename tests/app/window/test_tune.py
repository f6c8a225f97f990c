import json

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from tests.app.window.driver import CONTROL, LEFT, NONE
from tests.support import tussis
from tussis.formats.labels import audacity


def learn(app, detector="mnc", preset=0):
    app.window.acts["learn"].trigger()
    dialog = app.dialog()
    dialog.detector.setCurrentIndex(dialog.detector.findData(detector))
    dialog.options.preset.setCurrentIndex(preset)
    app.push(dialog.ok)
    app.settle()
    app.push(app.dialog().ok)
    app.settle()
    sheet = app.dialog()
    assert sheet.windowTitle().startswith("Templates of")
    assert not sheet.sheet.grab().isNull()
    sheet.close()
    app.focus()


def figures(app):
    app.settle()
    return {name: label.text() for name, label in app.views.tune.figures.items()}


@pytest.fixture
def tuner(start, demo):
    """On a fully reviewed recording, with one cough unmarked and one mark where there is none."""
    app = start(demo)
    app.click_row(app.views.recordings, 1)
    app.unmarked = next(mark for mark in app.marks if mark.is_cough)
    app.click(app.unmarked.center)
    app.press("Del")
    app.click(1.0, CONTROL)
    app.press("Shift+T")
    app.settle()
    return app


def test_the_figures_follow_the_slider_and_agree_with_the_command(tuner, demo):
    row = tuner.views.detectors.rows[tuner.lane.model]
    tuner.views.tune.scope.setCurrentIndex(1)
    tuner.settle()
    for value in (100, 30):
        row.slider.setValue(value)
        assert not tuner.bench.jobs.running
        shown = figures(tuner)
        report = json.loads(tussis("evaluate", demo, "--json", "--threshold", value / 100).stdout)
        assert (
            shown["Sensitivity"]
            == f"{report['sensitivity']:.0%} of {report['hits'] + report['misses']}"
        )
        assert float(shown["False alarms per hour"]) == pytest.approx(
            report["false_alarms_per_hour"], abs=0.5
        )
    assert report["misses"] == 1


def test_a_sensitivity_can_be_asked_for_or_clicked(tuner):
    panel = tuner.views.tune
    panel.wanted.setValue(90)
    tuner.push(panel.reach)
    points, asked = panel.precision_recall.points, tuner.lane.threshold
    assert points[asked][0] >= 90 > points.get(round(asked + 0.01, 2), (0,))[0]
    panel.wanted.setValue(100)
    tuner.push(panel.reach)
    assert "The most is 97%" in tuner.status

    canvas = panel.precision_recall.canvas
    place = canvas.mapFromScene(canvas.getViewBox().mapViewToScene(QPointF(*points[0.02])))
    QTest.mouseClick(canvas.viewport(), LEFT, NONE, place)
    assert tuner.lane.threshold < asked
    assert points[tuner.lane.threshold] == pytest.approx(points[0.02], abs=2)


def test_stepping_through_misses_and_false_alarms(tuner):
    tuner.views.detectors.rows[tuner.lane.model].slider.setValue(50)
    tuner.press("End", "Shift+M")
    assert tuner.status == "Miss 1 of 1"
    assert tuner.bench.selected_marks()[0].center == pytest.approx(1, abs=0.05)
    tuner.press("Del", "Home", "Shift+F")
    # The demo's throat clearings are false alarms too.
    for _ in range(10):
        if not (tuner.bench.current and tuner.unmarked.span.holds(tuner.bench.current.center)):
            tuner.press("Shift+F")
    assert tuner.unmarked.span.holds(tuner.bench.current.center)
    tuner.press("Return")
    assert figures(tuner)["Sensitivity"].startswith("100%")


def test_thin_evidence_is_pointed_out(start, demo):
    app = start(demo)
    app.press("Shift+T")
    app.settle()
    assert "too few to rely on" in app.views.tune.caution.text()
    app.click_row(app.views.recordings, 3)
    assert "Nothing here is reviewed" in app.views.tune.caution.text()


def test_a_motion_detector_is_offered_learnt_tuned_and_kept(tuner, start, demo):
    assert tuner.views.offer_box.isVisible()
    learn(tuner, preset=1)
    assert (tuner.lane.name, tuner.views.offer_box.isVisible()) == ("MNC", False)
    figures(tuner)
    tuner.views.tune.scope.setCurrentIndex(1)
    figures(tuner)
    assert "MNC was trained on marks here" in tuner.views.tune.caution.text()

    row, curve = tuner.views.detectors.rows[tuner.lane.model], tuner.lane.scan.curve
    assert row.templates.value() > 1
    row.templates.setValue(1)
    row.slider.setValue(61)
    figures(tuner)
    assert (tuner.lane.scan.curve < curve).any()
    model = tuner.lane.model
    tuner.window.close()
    lane = start(demo).window.do.lanes.by_model[model]
    assert (lane.threshold, lane.bank.used) == (0.61, 1)
    assert (
        json.loads(tussis("evaluate", demo, "--model", "mnc", "--json").stdout)["threshold"] == 0.61
    )


def test_motion_proposals_move_with_the_alignment_and_settle_the_sounds(reviewer):
    learn(reviewer)
    before = reviewer.open_centers
    reviewer.press("Return", "Return", "X", "Esc")
    assert (reviewer.open_centers, reviewer.marks) == (before, [])
    reviewer.press("Shift+A")
    reviewer.settle()
    reviewer.window.acts["apply alignment"].trigger()
    assert reviewer.open_centers[-1] == pytest.approx(before[-1] - 2.5, abs=0.05)

    cnn = next(lane for lane in reviewer.window.do.lanes.by_model.values() if lane.name == "Duo")
    reviewer.press("0")
    reviewer.click(cnn.rows[cnn.rows[:, 3].argmax(), 0] - 0.2, track=reviewer.tracks.ruler)
    reviewer.press("Return", "Return")
    (mark,) = reviewer.marks
    assert mark.motion_center == pytest.approx(mark.start + 2.45, abs=0.15)
    assert len(reviewer.window.do.lanes.by_model[cnn.model].open) == len(cnn.open) - 1


def test_the_cascade_scans_again_when_the_alignment_changes(reviewer):
    learn(reviewer, "coughtrigger")
    unaligned = len(reviewer.open_centers)
    reviewer.press("Shift+A")
    reviewer.settle()
    reviewer.window.acts["apply alignment"].trigger()
    reviewer.settle()
    assert len(reviewer.open_centers) > unaligned + 10
    assert (
        "of the sound examined" in reviewer.views.detectors.rows[reviewer.lane.model].count.text()
    )


def test_motion_alone_is_marked_learnt_from_and_reviewed(start, demo, tmp_path):
    (alone := tmp_path / "chest.csv").write_text((demo / "media/synthetic-4.csv").read_text())
    truth = [
        a.start + 2.47 for a in audacity.read(demo / "media/synthetic-4.txt") if a.text == "cough"
    ]
    app = start(alone)
    assert (app.tracks.waveform.isVisible(), app.tracks.motion.isVisible()) == (False, True)
    for time in (time for time in truth if time < 30):
        app.click(time, CONTROL, app.tracks.motion)
    app.press("Esc", "V", "Space")
    assert app.status == "There is no sound to play in this recording."
    learn(app)
    app.press("Return", "Return")
    assert app.marks[-1].center == pytest.approx(next(time for time in truth if time > 30), abs=0.2)


def test_enter_in_a_number_box_enters_the_number_and_decides_nothing(tuner):
    tuner.press("N")
    marks, panel = tuner.marks, tuner.views.tune
    for box, text in ((panel.tolerance, "0.5"), (panel.wanted, "50")):
        box.setFocus()
        tuner.fill(box, text)
        tuner.press("Return")
        tuner.settle()
    assert (tuner.marks, tuner.bench.study.setting("tolerance")) == (marks, 0.5)
    assert tuner.lane.threshold > tuner.lane.default_threshold
