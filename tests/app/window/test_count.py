"""Count, by real keys and clicks."""

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QToolButton

from tests.app.window.driver import LEFT, NONE, wait_until
from tests.support import read_table, tussis
from tussis.study.count import tiles
from tussis.study.records import BULK, HEARD, SEEN
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray
from tussis.study.spans import Span


def begin(app, minutes="10"):
    app.press("Shift+C")
    app.type(minutes)
    app.press("Return")
    app.focus()
    app.settle()


def true_coughs(demo):
    lines = (demo / "media" / "synthetic-4.txt").read_text().splitlines()
    rows = (line.split("\t") for line in lines)
    return np.array([(float(a) + float(b)) / 2 for a, b, label in rows if label == "cough"])


def right_picks(items, truth):
    return {i for i, item in enumerate(items) if any(item.span.holds(time) for time in truth)}


def answer_episode(app, truth):
    shown = app.bench.episode
    app.press(*(str(i + 1) for i in right_picks(shown.items, truth) ^ shown.picked), "Return")


def answer_page(app, truth):
    """Go through the tiles with the arrow keys, and name the coughs."""
    app.settle()
    wanted = right_picks(app.window.do.gallery.items, truth)
    for index in range(len(app.views.gallery.cards)):
        app.press(*["C"] * (index in wanted), "Right")
    app.press("Return")
    app.settle()


def step_of(app):
    return next(a.iconText() for n, a in app.window.acts.items() if "count " in n and a.isChecked())


def tile_of(app, index):
    return app.views.gallery, LEFT, NONE, app.views.gallery.place_of(index).center().toPoint()


@pytest.fixture
def silent(speaker):
    """Without a sound device, no page has to be waited for."""
    speaker.connected = False


def test_a_whole_count_by_keyboard_across_two_restarts(silent, start, demo, tmp_path):
    def reopened():
        app = start(demo)
        app.click_row(app.views.recordings, 3)
        # So high that some coughs are left for the second step.
        threshold = np.sort(app.lane.rows[:, 3])[-20]
        app.window.do.lanes.set_threshold(app.lane.model, float(threshold))
        begin(app)
        return app

    app, truth = reopened(), true_coughs(demo)
    assert (app.views.count.time.text(), app.views.marks.isVisible()) == (
        "about 10 min left",
        False,
    )
    for _ in range(3):
        answer_episode(app, truth)
    fourth = app.bench.episode
    app.window.close()

    app = reopened()
    assert app.bench.episode == fourth
    assert step_of(app).startswith("1  Episodes  3/")
    while app.bench.episode:
        answer_episode(app, truth)
    after_episodes = len(app.marks)
    while "Doubtful" in step_of(app):
        answer_page(app, truth)
    assert after_episodes < len(app.marks) == len(truth)
    page = [item.span for item in app.window.do.gallery.items]
    assert step_of(app) == "3  Check  0/1"
    app.window.close()

    app = reopened()
    assert [item.span for item in app.window.do.gallery.items] == page
    answer_page(app, truth)
    assert f"{len(truth)} coughs confirmed" in app.views.gallery.notice
    app.press("Esc")
    assert f"Estimated total {len(truth)} ({len(truth)} to" in app.views.standing.text()
    tussis("report", demo, "--recording", "Synthetic 4", "--out", tmp_path / "r.html")
    (row,) = read_table(tmp_path / "r-recordings.csv")
    assert (row["rests_on"], row["final"], row["coughs_heard"]) == ("sample", "1", "0")
    assert (
        int(row["coughs"]) == int(row["coughs_seen"]) == float(row["total_estimate"]) == len(truth)
    )
    assert row["caught"] == row["slipped_in"]
    assert "lower bound in" not in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_every_answer_can_be_undone_and_comes_up_again(silent, reviewer, demo):
    app, truth = reviewer, true_coughs(demo)
    begin(app)
    first = app.bench.episode
    app.click(first.items[0].span.middle)
    assert app.bench.episode.picked == first.picked ^ {0}
    app.press("Ctrl+Z", "Return", "Ctrl+2")
    app.settle()
    page, confirmed = list(app.window.do.gallery.items), app.marks
    answer_page(app, truth)
    app.press("Ctrl+3")
    answer_page(app, truth)
    app.press("Ctrl+Z")
    assert step_of(app) == "3  Check  0/1"
    app.press("Ctrl+Z", "Ctrl+Z")
    app.settle()
    assert (step_of(app), app.marks) == ("2  Doubtful sounds, page 1", confirmed)
    assert len(set(page) & set(app.window.do.gallery.items)) > len(page) / 2
    app.press("Ctrl+Z")
    assert (app.bench.episode, app.marks, app.bench.work.reviewed) == (first, [], [])


def test_a_page_plays_itself_and_c_names_the_sound_just_heard(reviewer, speaker, demo, tmp_path):
    app, gallery = reviewer, reviewer.window.do.gallery
    begin(app)
    wait_until(lambda: not app.window.do.playback.playing)
    app.press("Return", "Return")
    assert {mark.attention for mark in app.marks} == {HEARD, SEEN}

    app.press("Ctrl+2")
    wait_until(lambda: app.views.gallery.current == 1)
    # The second tile has only just begun, so this is the answer to the first.
    app.press("C", "Return")
    assert (gallery.picked, app.status) == ({0}, "Hear the page to its end first.")
    app.press("V")
    assert "needs the tracks" in app.status
    app.press("Esc", "Esc")
    tussis("report", demo, "--recording", "Synthetic 4", "--out", tmp_path / "r.csv")
    (row,) = read_table(tmp_path / "r.csv")
    assert 0.01 < float(row["heard_share"]) < 0.06
    assert (row["rests_on"], float(row["minutes_worked"]) > 0.02) == ("proposals", True)


def test_tiles_play_at_even_loudness(reviewer):
    signals, span = reviewer.bench.signals, reviewer.lane.scan.proposal(0)
    sound = SoundArray(signals.sound.read(0, 20 * 16_000) / 30, 16_000)
    clips = [tiles.tile(s, Span(span.start, span.end)).clip for s in (signals, Signals(sound))]
    np.testing.assert_allclose(*clips, atol=1e-4)


def test_a_tile_is_shown_in_the_tracks_and_the_page_waits(silent, reviewer):
    app = reviewer
    begin(app)
    app.press("Ctrl+2")
    app.settle()
    item = app.window.do.gallery.items[1]
    QTest.mouseClick(*tile_of(app, 0))
    QTest.mouseClick(*tile_of(app, 1))
    QTest.mouseDClick(*tile_of(app, 1))
    assert (app.tracks.isVisible(), app.timeline.view.holds(item.span.middle)) == (True, True)
    app.press("M", "Esc", "Esc")
    assert (app.views.gallery.isVisible(), app.views.gallery.picked) == (True, {0, 1})
    assert "Press again to drop them" in app.status


def test_the_check_begins_when_the_time_is_nearly_up(silent, reviewer):
    begin(reviewer, "1")
    reviewer.press("Ctrl+2")
    reviewer.settle()
    reviewer.press("Return")
    assert reviewer.status.startswith("Your time is nearly up")
    reviewer.settle()
    assert "Check" in step_of(reviewer)


def test_a_blind_rater_counts_afresh(silent, start, demo):
    app = start(demo)
    app.click_row(app.views.recordings, 1)
    app.bench.study.set_setting(f"blind mode of {app.bench.study.rater}", "marks")
    begin(app)
    assert (step_of(app).startswith("1  Episodes  0/"), app.views.count.coughs.text()) == (
        True,
        "0 coughs",
    )
    app.press("Return")
    assert app.marks
    assert all(mark.saw == () for mark in app.marks)


def test_accepting_a_whole_recording_unheard_asks_and_is_told(reviewer, demo, tmp_path):
    waiting = len(reviewer.lane.open)
    reviewer.press("0", "Shift+Return")
    assert (f"not heard {waiting}" in reviewer.dialog().text(), reviewer.marks) == (True, [])
    reviewer.answer("Accept them")
    assert [mark.attention for mark in reviewer.marks] == [BULK] * waiting
    assert f"None confirmed yet\n{waiting} more accepted unheard" in reviewer.views.standing.text()
    tussis("report", demo, "--recording", "Synthetic 4", "--out", tmp_path / "r.html")
    first_page = (tmp_path / "r.html").read_text(encoding="utf-8").split("<h2>Subjects")[0]
    for words in ("only a lower bound", "accepted in bulk, unheard", f"≥\xa0{waiting}"):
        assert words in first_page


def test_many_tiles_are_relabelled_and_rejected_at_once(silent, start, demo):
    app = start(demo)
    app.click_row(app.views.recordings, 1)
    before, browse = app.marks, app.window.do.browse
    app.press("Shift+L", "N", "N", "N")
    app.settle()
    coughs = [mark for mark in before if mark.is_cough]
    assert [item.mark for item in browse.items] == coughs
    app.press("C", "Down", "C", "3")
    app.settle()
    assert [m.id for m in app.marks if m.label == "sneeze"] == [coughs[0].id, coughs[6].id]
    app.press("S", "S")
    app.settle()
    assert sorted(item.span for item in browse.items) != [item.span for item in browse.items]
    app.press("Ctrl+A", "X")
    app.settle()
    assert len(app.marks) == len(before) - 18
    app.press("Ctrl+Z", "Ctrl+Z", "Esc")
    assert (app.marks, app.tracks.isVisible()) == (before, True)


def test_the_steps_follow_a_change_of_theme(reviewer, silent):
    begin(reviewer)
    check = reviewer.window.acts["count check"]
    (button,) = (b for b in reviewer.window.findChildren(QToolButton) if b.defaultAction() is check)
    reviewer.window.acts["dark"].trigger()
    lightness = button.grab().toImage().pixelColor(4, button.height() // 2).lightness()
    reviewer.window.acts["light"].trigger()
    assert lightness < 128
