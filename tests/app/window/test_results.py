import shutil

import pytest
from PySide6.QtGui import QDesktopServices

from tests.app.window.conftest import BURSTS
from tests.app.window.driver import CONTROL, wait_until
from tests.support import bursts, put_marks, put_reviewed, read_table, write_sound
from tussis.app import preferences
from tussis.study.results import audit
from tussis.study.spans import total
from tussis.study.study import DATABASE, Study


def test_an_audit_finds_a_missed_cough_and_the_report_tells_of_it(reviewer, tmp_path, monkeypatch):
    reviewer.press("Shift+U")
    reviewer.window.acts["begin audit"].trigger()
    assert f"decide on the {len(reviewer.open_centers)} open" in reviewer.views.audit.text.text()
    reviewer.accept_all()
    reviewer.views.audit.minutes.setValue(2)
    reviewer.window.acts["begin audit"].trigger()
    reviewer.settle()
    study, recording = reviewer.bench.opened()
    clips = [clip[:2] for clip in audit.own(study, recording)[0].clips]
    assert len(clips) == 12
    assert reviewer.timeline.view == pytest.approx(clips[0])
    assert reviewer.window.do.playback.playing

    before = len(reviewer.marks)
    free = next(
        t
        for t in (clips[0][0] + n for n in range(1, 9))
        if all(abs(m.center - t) > 0.6 for m in reviewer.marks)
    )
    reviewer.click(free, CONTROL)
    reviewer.press("Return")
    assert (reviewer.bench.work.reviewed, reviewer.status) == (
        [],
        "Hear the clip to its end first.",
    )
    reviewer.press("Space", "Return")
    assert reviewer.bench.work.reviewed == [clips[0]]
    assert reviewer.timeline.view == pytest.approx(clips[1])
    reviewer.press(*["Space", "Return"] * 11)
    assert "found 1 missed cough. It leaves none unheard" in reviewer.views.audit.result.text()

    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    reviewer.press("Ctrl+R")
    reviewer.fill(reviewer.dialog().out, str(tmp_path / "r.pdf"))
    reviewer.confirm()
    assert [url.toLocalFile() for url in opened] == [str(tmp_path / "r.pdf")]
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
    row = read_table(tmp_path / "r-recordings.csv")[3]
    assert (int(row["coughs"]), float(row["missed_high"])) == (before + 1, 0)


def test_skipping_silence_plays_the_sounds_and_reviews_only_those(app, speaker):
    app.press("]", "]", "]", "H")
    wait_until(lambda: app.bench.work.reviewed)
    first, second = app.bench.work.reviewed
    assert (first.start, second.start) == pytest.approx(
        (BURSTS[0][0] - 0.3, BURSTS[2][0] - 0.3), abs=0.03
    )
    assert (first.end, second.end) == pytest.approx(
        (BURSTS[1][1] + 1.6, BURSTS[2][1] + 1.6), abs=0.03
    )
    played = len(speaker.streams[-1].samples) / speaker.RATE
    assert played == pytest.approx(total([first, second]) / 2, abs=0.05)
    app.press("Home", "H")
    app.settle()
    assert "silent or reviewed" in app.status


def test_stopping_early_reviews_no_further_and_never_an_open_proposal(reviewer):
    center = reviewer.open_centers[0]
    reviewer.click(center - 0.8)
    reviewer.press("Esc", "H")
    wait_until(lambda: reviewer.timeline.playhead > center + 0.5)
    reviewer.press("Space")
    reviewed = reviewer.bench.work.reviewed
    assert center < reviewed[-1].end <= reviewer.timeline.playhead + 0.02
    assert not any(span.holds(center) for span in reviewed)


def test_a_second_rater_works_blind_and_the_disagreements_are_adjudicated(start, noise_file):
    app = start(noise_file)
    study, recording = app.bench.opened()
    put_marks(study, recording, 2.2, 2.62, rater="first")
    put_reviewed(study, recording, 0, 10, "first")

    app.window.acts["blind"].trigger()
    app.answer("Hide proposals")
    assert (app.marks, app.bench.work.reviewed, app.tracks.lanes) == ([], [], {})
    app.click(2.1, CONTROL), app.click(6.1, CONTROL)
    app.press("Esc", "V", "Ctrl+R")
    assert "Leave blind mode" in app.status
    app.window.close()

    app = start(noise_file)
    assert len(app.marks) == 2
    assert app.views.status.count.text() == f"Blind  ·  2 coughs  ·  saved as {preferences.rater()}"
    app.window.acts["blind"].trigger()
    app.press("Shift+D")
    app.settle()
    assert "1 cough (not counted: 2 disputed)" in app.views.status.count.text()
    shown = {name.text(): value.text() for name, value in app.views.raters.figures}
    assert (shown["Coughs marked by both"], shown["Event F1"]) == ("1", "0.500")
    assert "Only first marked this" in app.views.raters.text.text()
    app.press("X", "Return")
    assert "No disagreement is left" in app.status
    assert [round(mark.center) for mark in app.bench.study.final_marks(recording)] == [2, 6]


def test_a_colleagues_copy_is_merged_under_their_name(app, tmp_path):
    study, recording = app.bench.opened()
    with Study(shutil.copytree(study.folder, tmp_path / "copy"), study.rater) as copy:
        put_marks(copy, recording, 2.2, 6.2)
    app.click(2.1, CONTROL)
    app.window.acts["merge copy"].trigger()
    app.choose(tmp_path / "copy")
    app.fill(app.dialog().fields["Colleague"], "colleague")
    app.confirm()
    assert "Merged 2 marks" in app.status
    assert [round(mark.center) for mark in app.marks] == [2, 6]


def test_a_damaged_study_is_offered_its_backups(app, start):
    app.click(2.1, CONTROL)
    marks, folder = app.marks, app.bench.study.folder
    app.window.close()
    (folder / DATABASE).write_bytes(b"damaged " * 1000)
    again = start(folder)
    again.push(next(b for b in again.dialog().buttons() if b.text() == "Restore"))
    assert "restored up to “Add mark”" in again.dialog().text()
    again.answer("OK")
    assert again.marks == marks


def test_a_second_window_is_told_of_the_first_and_both_keep_their_edits(app, start, noise_file):
    assert app.views.banner.messages == []
    other = start(noise_file)
    assert "another window" in other.views.banner.messages[0]
    other.click(2.1, CONTROL)
    app.focus()
    app.click(6.1, CONTROL)
    other.focus()
    assert len(app.marks) == len(other.marks) == 2


def test_each_study_keeps_its_reports_to_itself(app, tmp_path, monkeypatch):
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: None)
    app.press("Ctrl+R")
    app.confirm()
    assert (app.bench.study.folder / "exports" / "ward report.pdf").exists()
    app.drop(write_sound(tmp_path / "home" / "other.wav", bursts([], 3)))
    app.press("Ctrl+R")
    assert app.dialog().out.text() == str(app.bench.study.folder / "exports" / "home report.pdf")
    app.dialog().reject()


def test_listening_spares_the_open_proposals_of_every_lane_and_ends_at_a_click(reviewer):
    center, (*_, rocket) = reviewer.open_centers[0], reviewer.views.detectors.rows.values()
    rocket.switch.click()
    reviewer.settle()
    rocket.slider.setValue(rocket.slider.maximum())
    reviewer.click(center - 0.8)
    reviewer.press("Esc", "H")
    wait_until(lambda: reviewer.timeline.playhead > center + 0.5)
    reviewer.click(center + 3, track=reviewer.tracks.ruler)
    assert not reviewer.window.do.playback.playing
    assert {span.holds(center) for span in reviewer.bench.work.reviewed} == {False}
