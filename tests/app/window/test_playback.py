import time

import numpy as np
import pytest

from tests.app.window.driver import CONTROL, wait_until
from tests.support import RATE, write_sound
from tussis.app.playback import Playback, worker
from tussis.study.signal.sound import SoundArray
from tussis.study.spans import Span

TONE = (0.2 + 0.1 * np.sin(2 * np.pi * 500 * np.arange(10 * RATE) / RATE)).astype(np.float32)


@pytest.mark.parametrize("stamped", [True, False])
def test_the_playhead_is_what_is_heard_and_not_what_was_sent(speaker, stamped):
    speaker.latency, speaker.stamped = 0.4, stamped
    playback = Playback(SoundArray(TONE, RATE), [Span(0, 10)], start=3, speed=2, loop=False, gain=1)
    errors = []
    while not speaker.streams:
        time.sleep(0.01)
    while playback.position < 4.5:
        time.sleep(0.01)
        heard = max(time.monotonic() - (speaker.streams[0].first_heard or np.inf), 0)
        errors.append(playback.position - (3 + 2 * heard))
    playback.stop()
    worker.shut_down()
    # Ignoring the latency would be 0.8 s off.
    assert abs(np.median(errors)) < 0.1


def test_a_selection_plays_at_the_chosen_speed_and_gain_without_its_offset(
    start, speaker, tmp_path
):
    app = start(write_sound(tmp_path / "tone.wav", TONE))
    app.drag(2, 3)
    app.press("]", "]", "]", "G", "G", "Space")
    wait_until(lambda: not app.window.do.playback.playing)
    samples = speaker.streams[0].samples
    assert len(samples) / speaker.RATE == pytest.approx(0.5, abs=0.02)
    assert np.abs(np.fft.rfft(samples, speaker.RATE)).argmax() == pytest.approx(1000, abs=2)
    assert (samples.mean(), samples.std()) == pytest.approx((0, 0.2 / 2**0.5), abs=0.005)
    assert app.timeline.playhead == pytest.approx(3, abs=0.02)


def test_a_loop_goes_round_until_it_is_stopped(app, speaker):
    app.drag(6, 6.2)
    selection = app.timeline.selection
    app.press("L", "Shift+Space")
    wait_until(lambda: speaker.streams)
    wait_until(lambda: len(speaker.streams[0].blocks) * speaker.BLOCK > 0.7 * speaker.RATE)
    app.press("Space")
    assert selection.holds(app.timeline.playhead)
    wait_until(lambda: not speaker.streams[0].active, 5)


def test_a_key_while_playing_marks_the_sound_just_heard(app):
    app.click(5.8)
    app.press("[", "[", "Space")
    wait_until(lambda: app.timeline.playhead > 6.2)
    app.press("2")
    assert app.window.do.playback.playing
    assert [(m.label, m.span) for m in app.marks] == [
        ("throat clearing", pytest.approx((6, 6.5), abs=0.04))
    ]


def test_a_key_just_after_a_loop_turns_marks_the_sound_at_its_end(app):
    app.drag(5.3, 6.5)
    app.press("L", "[", "[", "Shift+Space")
    wait_until(lambda: app.timeline.playhead > 6)
    wait_until(lambda: app.timeline.playhead < 6)
    app.press("M")
    assert [mark.span for mark in app.marks] == [pytest.approx((6, 6.5), abs=0.04)]


def test_the_page_turns_with_the_playhead(app):
    app.press("+", "+", "+", "+", "Space")
    wait_until(lambda: app.timeline.playhead > 0.7)
    assert app.timeline.view.start > 0
    assert app.timeline.view.holds(app.timeline.playhead)


def test_without_a_device_all_else_works_and_the_window_says_why(start, speaker, demo):
    speaker.connected = False
    app = start(demo)
    wait_until(lambda: "Silent" in app.views.status.silence.text())
    before = len(app.marks)
    app.press("Return", "Return", "Esc", "Home")
    app.click(0.5, CONTROL)
    assert (len(app.marks), app.warnings()) == (before + 2, [])
    app.press("Space")
    wait_until(lambda: app.views.banner.messages)
    assert "no output device" in app.warnings()[0]


def test_shift_space_plays_a_mark_from_edge_to_edge(start, speaker, tmp_path):
    app = start(write_sound(tmp_path / "tone.wav", TONE))
    app.drag(2, 3)
    app.press("M", "Esc")
    app.click(2.5)
    (mark,) = app.bench.selected_marks()
    app.press("Shift+Space")
    wait_until(lambda: not app.window.do.playback.playing)
    played = len(speaker.streams[-1].samples) / speaker.RATE
    assert played == pytest.approx(mark.span.seconds, abs=0.002)
