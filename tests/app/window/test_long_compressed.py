"""A long compressed sound is worked on before it is decoded. Here, its beginning is 32 seconds."""

import threading

import numpy as np
import pytest
import soundfile

from tests.app.window.driver import CONTROL, wait_until
from tests.formats.test_sound_files import encode
from tests.support import ramp, table, tussis, write_motion
from tussis.app.files import beginnings
from tussis.formats.sound import reading
from tussis.formats.sound.ffmpeg import Stream


@pytest.fixture
def go_on(monkeypatch):
    """Holds the decoding back until it is set. The file's header overstates its length."""
    event, decode, opened = threading.Event(), reading._decode, Stream.__init__

    def slowly(path, reader, copy, progress):
        event.awaited = True
        while not event.wait(0.01):
            progress(0)
        decode(path, reader, copy, progress)

    def misjudged(stream, *arguments):
        opened(stream, *arguments)
        stream.seconds = 150.0

    monkeypatch.setattr(beginnings, "SECONDS", 32)
    monkeypatch.setattr(reading, "_decode", slowly)
    monkeypatch.setattr(Stream, "__init__", misjudged)
    return event


@pytest.fixture
def day(demo, tmp_path):
    samples, rate = soundfile.read(min(demo.rglob("*.wav")), dtype="float32")
    return encode(tmp_path / "day.mp3", "mp3", np.resize(samples, 100 * rate), rate)


def opening(start, *paths):
    app = start()
    app.window.do.open_files.open_paths(paths)
    wait_until(lambda: app.lane and app.lane.status.startswith("Decoding"))
    return app


def test_the_beginning_is_marked_while_the_rest_is_decoded(start, day, go_on):
    times = np.arange(10_000) / 100
    app = opening(start, day, write_motion(day.with_suffix(".csv"), times, ramp(times)))
    first, early = app.bench.signals.sound, app.lane.scan.rows
    assert (app.timeline.whole, app.bench.jobs.shown.title) == ((0, 32), "Decoding the rest")
    app.click(2.2, CONTROL)
    app.press("H")
    assert app.status == "Let the rest of the sound be decoded first."
    view = app.timeline.view

    go_on.set()
    app.settle()
    whole = app.bench.signals
    assert app.timeline.whole.end == app.bench.recording.seconds == whole.seconds == 100
    assert (app.timeline.view, app.lane.status, bool(whole.motion)) == (view, "", True)
    np.testing.assert_array_equal(first.read(0, first.frames), whole.sound.read(0, first.frames))
    assert len(early) > 0
    np.testing.assert_allclose(early, app.lane.scan.rows[: len(early)], atol=1e-4)
    assert [mark.center for mark in app.marks] == [pytest.approx(2.2, abs=0.05)]
    app.press("Ctrl+Z")
    assert (app.marks, app.bench.recording.seconds) == ([], 100)


def test_an_estimated_length_is_in_no_result(start, day, go_on):
    app = opening(start, day)
    app.click(2.2, CONTROL)
    folder = app.bench.study.folder
    app.bench.jobs.cancel_shown()
    app.settle()
    assert (app.bench.signals, app.timeline.whole) == (None, (0, 150))
    app.window.close()
    for command in (["detect", folder], ["report", folder, "--out", day.with_suffix(".html")]):
        assert "lasts 1:40, but the study has an estimate" in tussis(*command, status=2).stderr

    again = start(day)
    assert (again.bench.recording.seconds, len(again.marks)) == (100, 1)
    assert table(tussis("detect", folder, "--threshold", 0.01).stdout)


@pytest.mark.parametrize("further_on", ["mark", "place"])
def test_work_further_on_waits_for_the_whole(start, day, go_on, further_on):
    go_on.set()
    app = start(day)
    app.press("End")
    if further_on == "mark":
        app.click(90.2, CONTROL)
        app.press("Home")
    (copy,) = app.bench.study.cache.glob("*.f32")
    app.window.close()
    copy.unlink()
    go_on.clear()
    go_on.awaited = False

    again = start()
    again.window.do.open_files.open_paths([day])
    wait_until(lambda: go_on.awaited)
    assert (again.bench.signals, again.timeline.whole) == (None, (0, 100))
