"""A long compressed sound is worked on before it is decoded. Here, its beginning is 32 seconds."""

import shutil
import threading
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.app.window.driver import CONTROL, wait_until
from tests.formats.test_sound_files import encode
from tests.support import ramp, table, tussis, write_motion
from tussis.app.files import beginnings
from tussis.formats.sound import reading
from tussis.formats.sound.ffmpeg import Stream
from tussis.formats.sound.indexed import Indexed
from tussis.study.signal import pyramid


@pytest.fixture
def go_on(monkeypatch):
    """Holds the decoding back until it is set. The file's header overstates its length."""
    event, decode, opened = threading.Event(), reading._indexed, Stream.__init__

    def slowly(reader, cache, channel, progress):
        event.awaited = True
        while not event.wait(0.01):
            progress(0)
        return decode(reader, cache, channel, progress)

    def misjudged(stream, *arguments):
        opened(stream, *arguments)
        stream.seconds = 150.0

    monkeypatch.setattr(beginnings, "SECONDS", 32)
    monkeypatch.setattr(reading, "_indexed", slowly)
    monkeypatch.setattr(Stream, "__init__", misjudged)
    return event


@pytest.fixture(scope="module")
def encoded(_made_demo, tmp_path_factory):
    samples, rate = soundfile.read(min(_made_demo.rglob("*.wav")), dtype="float32")
    path = tmp_path_factory.mktemp("encoded") / "day.mp3"
    return encode(path, "mp3", np.resize(samples, 100 * rate), rate)


@pytest.fixture
def day(encoded, tmp_path):
    return Path(shutil.copy(encoded, tmp_path))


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


def test_cancel_drops_the_proposals_and_scan_again_starts_anew(start, day, go_on):
    app = opening(start, day)
    app.press("Return")
    assert app.bench.current
    app.push(app.views.status.cancel)
    app.settle()
    (row,) = (row for row in app.views.detectors.rows.values() if row.switch.isChecked())
    assert (app.bench.signals, app.lane, app.bench.current) == (None, None, None)
    assert row.count.text().startswith("The recording has not been read.")

    go_on.set()
    app.press("F5")
    app.settle()
    assert (app.bench.signals.seconds, app.lane.status) == (100, "")
    assert max(app.open_centers) > 32


def test_a_folder_opens_at_its_first_recording_while_the_others_are_added(start, day, go_on):
    (folder := day.parent / "ward").mkdir()
    (folder / "bert.mp3").write_bytes(day.read_bytes()[:-20_000])
    day.rename(folder / "anna.mp3")
    app = start(folder)
    app.push(app.dialog().ok)
    wait_until(lambda: app.lane and app.lane.status.startswith("Decoding"))
    assert [each.name for each in app.views.recordings.items] == ["anna"]
    go_on.set()
    app.settle()
    lengths = [(each.name, round(each.seconds)) for each in app.views.recordings.items]
    assert (app.bench.recording.name, lengths) == ("anna", [("anna", 100), ("bert", 99)])


def test_the_scan_fills_the_overview(start, day, monkeypatch):
    alone, fill = [], pyramid.Pyramid.fill

    def late(self, cache=None, progress=lambda share: None):
        if isinstance(sound := getattr(self._read, "__self__", None), Indexed):
            while not (app.lane and app.lane.scan):
                progress(0)
                threading.Event().wait(0.01)
            self._read = lambda start, stop: alone.append(start) or sound.read(start, stop)
        fill(self, cache, progress)

    monkeypatch.setattr(pyramid.Pyramid, "fill", late)
    app = start()
    app.drop(day)
    sound, overview = app.bench.signals.sound, app.bench.signals.overview
    fill(right := pyramid.Pyramid(sound.read, sound.frames))
    assert alone == []
    np.testing.assert_array_equal(overview.swings(), right.swings())


@pytest.mark.parametrize("further_on", ["mark", "place"])
def test_work_further_on_waits_for_the_whole(start, day, go_on, further_on):
    go_on.set()
    app = start(day)
    app.press("End")
    if further_on == "mark":
        app.click(90.2, CONTROL)
        app.press("Home")
    (copy,) = app.bench.study.cache.glob("packets-*.npy")
    app.window.close()
    copy.unlink()
    go_on.clear()
    go_on.awaited = False

    again = start()
    again.window.do.open_files.open_paths([day])
    wait_until(lambda: go_on.awaited)
    assert (again.bench.signals, again.timeline.whole) == (None, (0, 100))
