import multiprocessing
from collections import Counter

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from tests.app.window.driver import CONTROL, wait_until
from tussis.app import extras, log
from tussis.app.models import trial_process, versions
from tussis.app.models.trial import Request
from tussis.detectors.options import TrainingOptions
from tussis.study.errors import TussisError
from tussis.study.progress import unwatched
from tussis.study.scans.model_comparison import Entrant, ModelComparison
from tussis.study.scoring import Tally
from tussis.widgets.dialogs.trial import TrialDialog


def lane_names(app):
    return [track.lane.name for track in app.tracks.lanes.values()]


def test_mark_export_retrain_from_the_export_adopt_and_see_the_new_lane(reviewer, tmp_path):
    app = reviewer
    app.accept_all()
    app.press("V", "Ctrl+E")
    export = app.dialog()
    export.choose("npz", whole_study=True)
    export.length.setValue(2)
    app.fill(export.out, str(tmp_path / "set.npz"))
    app.confirm()

    app.press("Ctrl+T")
    train = app.dialog()
    coughs = sum(app.bench.study.standing(each).coughs for each in app.views.recordings.items)
    assert train.material.text().startswith(f"{coughs} coughs")
    assert not train.options.isVisible()
    train.source.setCurrentIndex(1)
    assert not train.ok.isEnabled()
    app.fill(train.path, str(tmp_path / "set.npz"))
    assert train.material.text().startswith(f"{coughs} cough windows")
    app.push(train.ok)

    trial, before = app.dialog(), len(app.marks)
    app.focus()
    app.click(0.5, CONTROL)
    assert (len(app.marks), trial.ok.isEnabled()) == (before + 1, False)
    app.settle()
    assert "held-out" in trial.summary.text()
    assert trial.curve.points
    for tab in range(trial.tabs.count()):
        trial.tabs.setCurrentIndex(tab)
        assert not trial.grab().isNull()
    QTest.keyClick(trial, Qt.Key.Key_Return)
    assert (trial.tabs.count(), lane_names(app)) == (4, ["Duo"])

    app.confirm()
    assert (lane_names(app), app.lane.name) == (["Duo", "ROCKET (yours)"], "ROCKET (yours)")
    assert app.lane.model == versions.in_use(app.bench.study)["rocket"]
    assert len(app.lane.above) == pytest.approx(before, abs=8)

    app.views.detectors.rows[app.lane.model].slider.setValue(2)
    index = next(index for index in app.lane.open if app.lane.scan.guesses[index])
    proposal = app.lane.scan.proposal(index)
    app.timeline.center_on(proposal.center, 3)
    app.click(proposal.center, track=app.tracks.lanes[app.lane.model])
    assert proposal.guess in app.views.review.text()
    app.press("Return")
    assert [(m.label, m.origin) for m in app.marks if m.center == proposal.center] == [
        (proposal.guess, "accepted")
    ]


@pytest.mark.parametrize("ending", ["cancel", "crash"])
def test_a_training_that_ends_early_costs_nothing(reviewer, ending):
    reviewer.press("Return", "Return", "Ctrl+T")
    marks = reviewer.marks
    reviewer.push(reviewer.dialog().ok)
    trial = reviewer.dialog()
    wait_until(multiprocessing.active_children)
    trial.close() if ending == "cancel" else multiprocessing.active_children()[0].kill()
    reviewer.settle()
    if ending == "crash":
        assert ("ended unexpectedly" in trial.summary.text(), trial.ok.isEnabled()) == (True, False)
    assert multiprocessing.active_children() == []
    assert (reviewer.marks, versions.versions(reviewer.bench.study)) == (marks, [])


def test_too_little_is_explained_before_training_starts(app):
    app.click(6.2, CONTROL)
    app.press("Ctrl+T")
    assert "at least 5 cough marks" in app.dialog().material.text()
    assert not app.dialog().ok.isEnabled()


def test_a_model_that_finds_nothing_cannot_be_adopted(app):
    tally, dialog = Tally(0, 9, 0, 60), TrialDialog(app.window, "ROCKET")
    dialog.show_comparison(
        ModelComparison("9 coughs", [], [Entrant("New", 0.5, tally, {0.5: tally}, Counter())], []),
        pytest.fail,
    )
    assert ("finds none" in dialog.summary.text(), dialog.ok.isEnabled()) == (True, False)


def choose(app, path):
    dialog = app.dialog()
    app.fill(dialog.findChild(QLineEdit), str(path))
    dialog.accept()
    app.settle()


def test_adapting_reranks_and_is_rolled_back_exported_and_imported(reviewer, tmp_path):
    app, shipped = reviewer, reviewer.lane
    app.views.detectors.rows[shipped.model].slider.setValue(40)
    app.press("Return", "Return", "Return", "X", "Return", "X", "Esc", "D")
    app.settle()
    adapted = app.lane
    assert (adapted.name, adapted.threshold, lane_names(app)) == (
        "Duo (yours)",
        0.4,
        ["Duo (yours)"],
    )
    assert adapted.scan.curve.tolist() != shipped.scan.curve.tolist()
    assert not any(mark.span.holds(center) for mark in app.marks for center in app.open_centers)

    app.window.acts["models"].trigger()
    models = app.dialog()
    app.click_row(models.table, 0)
    app.push(models.export)
    choose(app, tmp_path / "mine.tussis-model")
    app.click_row(models.table, 1)
    app.push(models.use)
    app.settle()
    assert app.lane.model == shipped.model

    (tmp_path / "bad.tussis-model").write_text("no model")
    for name in ("bad", "mine"):
        app.push(models.load)
        choose(app, tmp_path / f"{name}.tussis-model")
        assert ("not a Tussis model" in models.problem.text() and models.problem.isVisible()) == (
            name == "bad"
        )
    assert (app.lane.model, len(versions.versions(app.bench.study))) == (adapted.model, 1)


def test_a_fault_in_training_is_named_and_logged(demo):
    request = Request(demo, demo, None, "no such detector", TrainingOptions())
    with pytest.raises(TussisError, match=r"fault of its own \(KeyError"):
        trial_process.run_apart(request, unwatched, print)
    assert "Traceback" in log.path().read_text(encoding="utf-8")


def test_closing_over_a_training_takes_a_second_try(reviewer):
    reviewer.press("Ctrl+T")
    reviewer.push(reviewer.dialog().ok)
    assert (reviewer.window.close(), "still open" in reviewer.status) == (False, True)
    assert (reviewer.window.close(), multiprocessing.active_children()) == (True, [])


def test_pytorch_is_offered_with_its_size_and_fetched_by_a_button(reviewer, monkeypatch):
    def choose_a_network():
        app.focus()
        app.press("Ctrl+T")
        dialog = app.dialog()
        assert not dialog.fetch.isVisible()
        dialog.detector.setCurrentIndex(dialog.detector.findData("cnn"))
        return dialog

    app, fetched = reviewer, []
    monkeypatch.setattr(extras, "is_missing", lambda extra: extra not in fetched)
    monkeypatch.setattr(extras, "fetch", lambda extra, progress: fetched.append(extra))
    monkeypatch.setattr(extras, "obstacle", lambda extra: "It cannot be added here.")
    train = choose_a_network()
    assert ("cannot be added" in train.material.text(), train.fetch.isVisible()) == (True, False)
    train.reject()

    monkeypatch.setattr(extras, "obstacle", lambda extra: "")
    train = choose_a_network()
    assert ("to download" in train.material.text(), train.ok.isEnabled()) == (True, False)
    app.push(train.fetch)
    app.settle()
    assert (fetched, "PyTorch is installed" in app.status) == ([extras.TRAIN], True)
    train = choose_a_network()
    assert (train.ok.isEnabled(), train.fetch.isVisible()) == (True, False)
    train.reject()
