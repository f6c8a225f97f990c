import shutil

import numpy as np
import pytest
import soundfile
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QToolButton

from tests.app.window.driver import CONTROL, LEFT, NONE
from tests.support import bursts, jolts, write_motion, write_sound

TIMES = np.delete(np.arange(600) / 50, np.s_[450:500])


@pytest.fixture
def pair(app, tmp_path):
    """Bursts at 2 s and 6 s move the sensor at 3 s and 7.1 s. It has a gap from 9 to 10 s."""
    app.drop(write_motion(tmp_path / "night.csv", TIMES, jolts(TIMES, [3.0, 7.1])))
    app.press("A")
    return app


def offsets(app):
    return [anchor.motion - anchor.audio for anchor in app.bench.study.anchors(app.bench.recording)]


def near(*values):
    return pytest.approx(values, abs=0.02)


def test_dragging_and_nudging_move_the_motion_and_can_be_undone(pair):
    pair.drag(3.0, 2.0, pair.tracks.motion)
    (dragged,) = offsets(pair)
    assert dragged == pytest.approx(1, abs=0.02)
    assert pair.tracks.motion.time_map.to_audio(3.0) == pytest.approx(2, abs=0.02)
    pair.press("Alt+Right", "Alt+Right", "Alt+Shift+Left")
    assert offsets(pair) == pytest.approx([dragged + 0.08])
    pair.press(*["Ctrl+Z"] * 4)
    assert offsets(pair) == []
    pair.press("A")
    pair.drag(3.0, 2.0, pair.tracks.motion)
    assert (offsets(pair), pair.timeline.selection) == ([], near(2, 3))


def test_anchors_are_pinned_edited_and_removed(pair, start, noise_file):
    pair.press("K")
    pair.click(2.0)
    pair.click(3.0, track=pair.tracks.motion)
    pair.press("K")
    pair.click(6.1, track=pair.tracks.motion)
    pair.click(6.0, track=pair.tracks.spectrogram)
    assert offsets(pair) == near(1.0, 1.1)
    assert offsets(start(noise_file)) == offsets(pair)

    pair.focus()
    pair.click_row(pair.views.alignment.anchors, 1)
    pair.press("Alt+Shift+Left")
    assert offsets(pair) == near(1.0, 1.2)
    pair.window.acts["edit anchor"].trigger()
    dialog = pair.dialog()
    pair.fill(dialog.fields["In the motion"], "1")
    pair.push(dialog.ok)
    assert "backwards" in dialog.problem.text()
    pair.fill(dialog.fields["In the motion"], "7,5")
    pair.confirm()
    assert offsets(pair) == near(1.0, 1.5)
    pair.window.acts["remove anchor"].trigger()
    assert offsets(pair) == near(1.0)
    pair.press("Ctrl+Z")
    assert offsets(pair) == near(1.0, 1.5)


def test_a_motion_center_is_snapped_and_dragged_and_stays_on_its_movement(pair):
    pair.drag(3.0, 2.2, pair.tracks.motion)
    pair.click(6.2, CONTROL)
    pair.click(2.2, CONTROL)
    pair.press("B")
    assert [mark.motion_center for mark in pair.marks] == [pytest.approx(3, abs=0.02), None]
    pair.drag(2.2, 2.35, pair.tracks.motion)
    pair.press("Shift+B", "Alt+Shift+Left")
    assert [mark.motion_center for mark in pair.marks] == near(3.15, 7.1)
    assert pair.marks[0].center == pytest.approx(2.2, abs=0.02)


def test_a_gap_is_drawn_without_a_line(pair):
    track = pair.tracks.motion
    image = track.grab().toImage()

    def coloured(time):
        x = round(track.x_of(time))
        return any(image.pixelColor(x, y).saturation() > 80 for y in range(track.height()))

    assert [coloured(time) for time in (8.8, 9.1, 9.9)] == [True, False, False]


def test_automatic_alignment_is_previewed_before_it_is_applied(reviewer):
    reviewer.press("Shift+A")
    reviewer.settle()
    assert reviewer.views.alignment.text.text().startswith("Preview")
    assert reviewer.tracks.motion.time_map.to_motion(0.0) == pytest.approx(2.45, abs=0.04)
    reviewer.press("Alt+Left")
    assert (offsets(reviewer), reviewer.status) == (
        [],
        "Apply or discard the previewed alignment first.",
    )
    reviewer.press("Esc")
    assert reviewer.tracks.motion.time_map.anchors == ()

    reviewer.press("Shift+A")
    reviewer.settle()
    reviewer.window.acts["apply alignment"].trigger()
    assert offsets(reviewer) == pytest.approx([2.45, 2.5], abs=0.04)
    reviewer.press("Ctrl+Z")
    assert offsets(reviewer) == []


def test_without_evidence_it_says_so_and_changes_nothing(pair):
    pair.press("Alt+Left", "Shift+A")
    pair.settle()
    assert "nothing was changed" in pair.views.alignment.text.text()
    assert offsets(pair) == near(0.01)


def test_snapping_needs_an_alignment_and_is_renewed_after_a_large_change(pair):
    pair.click(6.2, CONTROL)
    pair.press("B")
    assert (pair.marks[0].motion_center, "Align the motion first" in pair.status) == (None, True)
    pair.drag(3.0, 6.0, pair.tracks.motion)
    pair.press("B")
    assert pair.marks[0].motion_center == pytest.approx(3, abs=0.02)
    pair.drag(8.0, 3.9, pair.tracks.motion)
    assert "Far from their marks" in pair.views.alignment.text.text()
    pair.press("Shift+B")
    assert pair.marks[0].motion_center == pytest.approx(7.1, abs=0.02)


def test_closing_the_drawer_ends_an_automatic_alignment(reviewer):
    reviewer.press("Shift+A", "A")
    reviewer.settle()
    assert reviewer.tracks.motion.time_map.anchors == ()


def test_a_pin_replaces_the_rough_drag_before_it(pair):
    pair.drag(7.1, 6.5, pair.tracks.motion)
    pair.press("K")
    pair.click(2.0)
    pair.click(2.4, track=pair.tracks.motion)
    assert offsets(pair) == near(1.0)


def test_escape_ends_a_drag_with_no_effect(pair):
    motion = pair.tracks.motion
    QTest.mousePress(motion, LEFT, NONE, pair.point(3, motion))
    QTest.mouseMove(motion, pair.point(5, motion))
    pair.press("Esc")
    QTest.mouseRelease(motion, LEFT, NONE, pair.point(5, motion))
    assert (offsets(pair), motion.time_map.anchors) == ([], ())


def test_guesses_are_offered_to_look_at_and_hear_when_it_is_not_sure(start, demo, tmp_path):
    app = start(write_sound(tmp_path / "a.wav", soundfile.read(demo / "media/synthetic-4.wav")[0]))
    app.drop(shutil.copy(demo / "media/synthetic-2.csv", tmp_path / "a.csv"))
    app.press("Shift+A")
    app.settle()
    assert app.tracks.motion.time_map.anchors == ()
    shown = []
    for _ in range(2):
        app.push(button_of(app, "next guess"))
        shown.append(app.tracks.motion.time_map.anchors)
    assert "Guess 2 of 3, which may be chance" in app.views.alignment.text.text()
    assert (shown[0] != shown[1], offsets(app)) == (True, [])
    for _ in range(2):
        app.push(button_of(app, "next match"))
    assert app.timeline.view.holds(app.bench.clocks.matched[1][0])
    assert app.window.do.playback.playing
    app.push(button_of(app, "apply alignment"))
    assert app.bench.study.time_map(app.bench.recording).anchors == shown[1]


def button_of(app, action):
    buttons = app.views.alignment.findChildren(QToolButton)
    return next(
        b for b in buttons if b.defaultAction() is app.window.acts[action] and b.isVisible()
    )


def test_it_says_where_it_is_unsure_and_goes_to_the_cough_to_pin(start, tmp_path):
    times = np.arange(0, 3000, 0.05)
    sound = write_sound(tmp_path / "long.wav", bursts([(2700, 2700.3)], 3000, 2000), 2000)
    app = start(sound)
    app.drop(write_motion(tmp_path / "long.csv", times, jolts(times, [2700.4])))
    app.timeline.center_on(2700, 10)
    app.click(2700.1, CONTROL)
    app.press("Esc", "Home")
    app.window.acts["in step"].trigger()
    assert "Unsure from 18:59 to 50:00" in app.views.alignment.text.text()
    app.push(button_of(app, "pin unsure"))
    app.click(2700.0)
    app.click(2700.4, track=app.tracks.motion)
    assert offsets(app) == pytest.approx([0, 0.4], abs=0.03)
    assert "Unsure" not in app.views.alignment.text.text()


def test_a_sound_dropped_on_marked_motion_joins_it_and_the_marks_follow(start, tmp_path):
    app = start(write_motion(tmp_path / "chest.csv", TIMES, jolts(TIMES, [3.0, 7.1])))
    app.click(7.1, CONTROL)
    app.drop(write_sound(tmp_path / "other" / "mic.wav", bursts([(6, 6.3)])))
    app.answer("Attach")
    app.press("Shift+C")
    assert "Align it first" in app.status
    app.press("A")
    app.drag(3.0, 2.0, app.tracks.motion)
    assert [mark.center for mark in app.marks] == near(6.1)
