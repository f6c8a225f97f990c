import numpy as np
import pytest

from tests.app.window.driver import wait_until
from tests.support import read_table
from tussis.app import preferences


def test_a_corpus_recording_from_opening_to_export_and_back(start, corpus, tmp_path, speaker):
    labels = max(
        (corpus / "audio/coughseg/test").glob("*.txt"), key=lambda p: (p.stat().st_size, p)
    )
    path, truth = labels.with_suffix(".flac"), np.loadtxt(labels)
    beside = sorted(path.parent.iterdir())
    app = start()
    # The corpus is not ours to write in, whatever its permissions are.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tussis.app.files.homes.is_writable", lambda folder: False)
        app.drop(path)
    first, second, third, fourth, *rest = app.open_centers
    assert truth[0, 0] < first < truth[0, 1]

    app.press("Return")
    assert app.bench.current.center == first
    assert app.status.startswith(f"Proposal 1 of {4 + len(rest)}")
    for played, key in enumerate(("Return", "X", "2", "Return", "Esc"), 1):
        wait_until(lambda played=played: len(speaker.streams) == played)
        app.press(key)
    assert [(m.center, m.label) for m in app.marks] == [
        (first, "cough"),
        (third, "throat clearing"),
        (fourth, "cough"),
    ]
    assert app.open_centers == rest
    assert len(speaker.streams) == 5

    app.click_row(app.views.marks, 0)
    app.drag(app.marks[0].start, app.marks[0].start - 0.1)
    edited = app.marks[0]
    app.press("Del")
    assert len(app.marks) == 2
    app.press("Ctrl+Z")
    assert app.marks[0] == edited

    app.press("Ctrl+E")
    app.fill(app.dialog().out, str(tmp_path / "marks.csv"))
    app.confirm()
    rows = read_table(tmp_path / "marks.csv")
    assert [row["origin"] for row in rows] == [
        "accepted and edited",
        "accepted and edited",
        "accepted",
    ]
    assert {(row["model"], row["rater"]) for row in rows} == {(app.lane.model, preferences.rater())}
    assert float(rows[0]["start"]) == pytest.approx(edited.start)

    marks = app.marks
    app.window.close()
    again = start(path)
    assert (again.marks, again.open_centers) == (marks, rest)
    assert second in [rejection.center for rejection in again.bench.work.rejections]
    assert sorted(path.parent.iterdir()) == beside


def test_each_proposal_is_centered_and_played(reviewer, speaker):
    reviewer.press("N", "N", "N", "N", "P")
    current = reviewer.bench.current
    assert (
        current.center == reviewer.open_centers[2] == pytest.approx(reviewer.timeline.view.middle)
    )
    wait_until(lambda: not reviewer.window.do.playback.playing)
    played = len(speaker.streams[-1].samples) / speaker.RATE
    assert played == pytest.approx(current.end - current.start + 0.5, abs=0.03)
    assert reviewer.timeline.playhead == current.center


def test_undo_returns_to_the_proposal(reviewer):
    first, second, *_ = reviewer.open_centers
    reviewer.press("Return", "Return", "X", "Ctrl+Z")
    assert reviewer.bench.current.center == second
    reviewer.press("Ctrl+Z")
    assert (reviewer.bench.current.center, reviewer.marks) == (first, [])


def test_nothing_is_decided_out_of_sight(reviewer):
    reviewer.press("Return", "PgDown", "PgDown", "Return")
    assert reviewer.marks == []
    assert reviewer.timeline.view.holds(reviewer.bench.current.center)


def test_accept_all_in_view_is_one_step(reviewer):
    before = reviewer.open_centers
    in_view = [center for center in before if center <= 30]
    assert 1 < len(in_view) < len(before)
    reviewer.press("Shift+Return")
    assert [mark.center for mark in reviewer.marks] == in_view
    reviewer.press("Ctrl+Z")
    assert (reviewer.marks, reviewer.open_centers) == ([], before)


def test_the_last_decision_says_that_review_is_done(reviewer):
    count = len(reviewer.open_centers)
    reviewer.press(*["Return"] * (count + 1))
    assert len(reviewer.marks) == count
    assert "No proposals are left" in reviewer.status


def test_decisions_survive_a_threshold_a_rescan_and_a_restart(reviewer, start, demo):
    before = reviewer.open_centers
    reviewer.press("Return", "Return", "X", "Esc")
    slider = reviewer.views.detectors.rows[reviewer.lane.model].slider
    slider.setFocus()
    reviewer.press(*["Down"] * 100)
    lowered = reviewer.open_centers
    assert not reviewer.bench.jobs.running
    assert set(before[2:]) < set(lowered)
    assert not set(before[:2]) & set(lowered)

    scan = reviewer.lane.scan
    reviewer.press("F5")
    reviewer.settle()
    assert reviewer.lane.scan is not scan
    assert reviewer.open_centers == lowered

    reviewer.window.close()
    again = start(demo)
    again.click_row(again.views.recordings, 3)
    assert (again.lane.threshold, again.open_centers) == (0.02, lowered)


def test_a_click_in_the_lane_picks_the_proposal(reviewer):
    center = reviewer.open_centers[1]
    reviewer.click(center, track=reviewer.tracks.lanes[reviewer.lane.model])
    reviewer.press("Return")
    assert [mark.center for mark in reviewer.marks] == [center]


def test_a_scan_can_be_cancelled_and_run_again(reviewer, monkeypatch):
    scan = reviewer.lane.scan
    monkeypatch.setattr("tussis.detectors.cnn._CHUNK_FRAMES", 5)
    reviewer.press("F5")
    reviewer.push(reviewer.views.status.cancel)
    reviewer.settle()
    assert reviewer.lane.scan is scan
    assert "cancelled" in reviewer.lane.status


def test_reviewed_asks_about_undecided_proposals_and_leaves_anothers_word(reviewer):
    undecided = [center for center in reviewer.open_centers if center < 30]
    reviewer.press("V")
    assert reviewer.bench.work.reviewed == []
    reviewer.answer("Reject")
    assert [rejection.center for rejection in reviewer.bench.work.rejections] == undecided
    assert reviewer.bench.work.reviewed == [(0, 30)]
    reviewer.click_row(reviewer.views.recordings, 1)
    reviewer.press("Shift+V")
    assert "still reviewed by synthetic truth" in reviewer.status


def test_the_beginning_of_a_long_recording_is_ready_before_the_rest(reviewer, monkeypatch):
    whole, seen = reviewer.open_centers, []
    monkeypatch.setattr("tussis.app.scans.study_scans._PREVIEW_SECONDS", (30,))
    for scan in reviewer.bench.study.cache.glob("scan-*"):
        scan.unlink()
    reviewer.window.do.lanes.changed.connect(
        lambda: reviewer.lane and seen.append((reviewer.lane.status, reviewer.open_centers))
    )
    reviewer.press("F5")
    reviewer.settle()
    assert ("Scanning… The first 30 s are ready.", [c for c in whole if c < 24.8]) in seen
    assert seen[-1] == ("", whole)


def test_reviewed_asks_while_a_scan_is_unfinished(reviewer, monkeypatch):
    monkeypatch.setattr("tussis.detectors.cnn._CHUNK_FRAMES", 5)
    reviewer.accept_all()
    reviewer.press("F5", "V")
    assert "has not finished" in reviewer.dialog().text()
    reviewer.push(reviewer.views.status.cancel)
    reviewer.answer("Yes")
    assert reviewer.bench.work.reviewed == [(0, 120)]


def test_reviewed_asks_about_the_proposals_of_every_lane(reviewer):
    cnn, _, rocket = reviewer.views.detectors.rows.values()
    rocket.switch.click()
    reviewer.settle()
    cnn.slider.setValue(cnn.slider.maximum())
    reviewer.press("0", "V")
    reviewer.answer("Reject")
    assert [len(lane.open) for lane in reviewer.window.do.lanes.by_model.values()] == [0, 0, 0]
    assert len(reviewer.bench.work.rejections) > 20


def test_rejections_can_be_taken_back(reviewer):
    before = reviewer.open_centers
    reviewer.accept_all()
    reviewer.press("Ctrl+A", "Del")
    assert (reviewer.open_centers, "which rejects" in reviewer.status) == ([], True)
    reviewer.press("Shift+X")
    assert reviewer.open_centers == before


def test_jobs_follow_the_slider_of_a_read_only_study(start, demo):
    demo.chmod(0o555)
    app, seen = start(demo), []
    app.views.detectors.rows[key := app.lane.model].slider.setValue(20)
    app.window.do.lanes.save_tunings()
    app.bench.in_background(
        app.bench.study, "Asking", lambda own, _: own.setting(f"tuning of {key}"), seen.append
    )
    app.settle()
    demo.chmod(0o755)
    assert "read-only" in app.warnings()[0]
    assert seen[0]["threshold"] == 0.2


def test_rejecting_by_review_is_one_step_and_taking_it_back_reopens_the_time(reviewer):
    before, work = reviewer.open_centers, lambda: reviewer.bench.work
    reviewer.press("0", "V")
    reviewer.answer("Reject")
    reviewer.press("Ctrl+Z")
    assert (reviewer.open_centers, work().reviewed) == (before, [])
    reviewer.press("Ctrl+Y", "0", "Shift+X")
    assert {span.holds(c) for span in work().reviewed for c in before} == {False}
