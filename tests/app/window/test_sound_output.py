"""Which device a patient's sound goes to, and what happens when it changes or fails."""

import threading
import time

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.app.window.driver import wait_until

SPEAKERS, HEADPHONES, MONITOR = "Speakers (Realtek)", "Headphones (USB)", "DELL (HDMI)"


@pytest.fixture
def plug(speaker, monkeypatch):
    """Set the devices, of which the first is the default. No hand is as quick as a test."""
    monkeypatch.setattr("tussis.app.playback.devices.FRESH_SECONDS", 0)
    speaker.plugged = [SPEAKERS]
    return lambda *names: setattr(speaker, "plugged", list(names))


def begin(app, speaker):
    """Press Space, and return the device that plays, or None if none does."""
    before, playback = len(speaker.streams), app.window.do.playback
    app.press("Home", "Space")
    wait_until(lambda: not playback.playing or any(s.blocks for s in speaker.streams[before:]))
    return speaker.streams[-1].device if speaker.streams[before:] else None


def heard_on(app, speaker):
    if device := begin(app, speaker):
        app.press("Space")
    return device


def choose(app, title):
    app.window.acts["output device"].trigger()
    devices = app.dialog().devices
    wait_until(devices.count)
    (item,) = devices.findItems(title, Qt.MatchFlag.MatchExactly)
    place = devices.visualItemRect(item).center()
    QTest.mouseClick(devices.viewport(), Qt.MouseButton.LeftButton, pos=place)
    app.confirm()


def test_headphones_that_are_connected_later_are_used(plug, app, speaker):
    assert heard_on(app, speaker) == SPEAKERS
    plug(HEADPHONES, SPEAKERS)
    assert heard_on(app, speaker) == HEADPHONES


@pytest.mark.parametrize("other", [SPEAKERS, MONITOR, "Speakers/Headphones (Realtek)"])
def test_sound_leaves_the_headphones_only_when_the_user_says_so(plug, app, speaker, other):
    plug(HEADPHONES)
    assert heard_on(app, speaker) == HEADPHONES
    plug(other, HEADPHONES)
    assert heard_on(app, speaker) is None
    assert f"goes to “{other}” instead of “{HEADPHONES}”" in app.warnings()[0]
    choose(app, f"The computer's default, now {other}")
    assert (heard_on(app, speaker), app.views.status.silence.text()) == (other, "")


def test_a_lost_device_is_told_and_its_return_is_noticed(plug, app, speaker):
    plug(HEADPHONES, SPEAKERS)
    begin(app, speaker)
    plug(SPEAKERS)
    wait_until(lambda: not app.window.do.playback.playing)
    assert app.warnings() == [f"Playing has stopped: “{HEADPHONES}” is gone."]
    assert heard_on(app, speaker) is None
    assert app.warnings()
    assert "Silent" in app.views.status.silence.text()
    plug(HEADPHONES, SPEAKERS)
    wait_until(lambda: not app.views.status.silence.text(), 20)
    assert heard_on(app, speaker) == HEADPHONES


def test_a_chosen_device_is_kept_after_a_restart_and_no_other_stands_in(
    plug, app, start, speaker, noise_file
):
    plug(SPEAKERS, MONITOR)
    choose(app, MONITOR)
    app.window.close()
    app = start(noise_file)
    assert heard_on(app, speaker) == MONITOR
    plug(SPEAKERS)
    assert heard_on(app, speaker) is None
    assert f"“{MONITOR}” is not connected" in app.warnings()[0]


def test_a_stalled_device_is_told_and_freezes_nothing(app, speaker, monkeypatch):
    monkeypatch.setattr("tussis.app.playback.run.STALL_SECONDS", 1)
    monkeypatch.setattr("tussis.app.playback.run.OPENING_SECONDS", 1)
    begin(app, speaker)
    speaker.answers.clear()
    (rescue := threading.Timer(15, speaker.answers.set)).start()
    try:
        wait_until(lambda: not app.window.do.playback.playing)
        assert app.warnings() == ["There is no sound because “test” does not answer."]
        assert begin(app, speaker) is None
        assert "sound system does not answer" in app.warnings()[0]
        app.drag(6, 6.5)
        app.press("M")
        assert (len(app.marks), speaker.answers.is_set()) == (1, False)
    finally:
        speaker.answers.set()
        rescue.cancel()
        rescue.join()


def test_pausing_does_not_wait_for_a_share_that_hangs(app, speaker, monkeypatch):
    sound, asked, answered = app.bench.signals.sound, threading.Event(), threading.Event()
    plain = type(sound).read

    def read(*arguments):
        if threading.current_thread().name == "playback":
            asked.set()
            answered.wait(10)
        return plain(*arguments)

    monkeypatch.setattr(type(sound), "read", read)
    app.press("Space")
    wait_until(asked.is_set)
    began = time.monotonic()
    app.press("Space")
    answered.set()
    assert time.monotonic() - began < 5


def test_the_device_buffers_enough_to_outlast_a_busy_moment(app, speaker):
    begin(app, speaker)
    assert speaker.streams[0].buffered >= 0.2
