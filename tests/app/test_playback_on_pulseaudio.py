"""Playback through the real PortAudio, into a PulseAudio server with two virtual outputs."""

import shutil
import subprocess
import sys
import time

import numpy as np
import pytest

from tests.support import RATE, ROOT
from tussis.app.playback import Playback, choice, devices, worker
from tussis.study.signal.sound import SoundArray
from tussis.study.spans import Span

pytestmark = pytest.mark.skipif(
    not shutil.which("pulseaudio"), reason="needs pulseaudio and libasound2-plugins"
)
TONE = SoundArray(0.3 * np.sin(np.arange(60 * RATE, dtype=np.float32) / 5), RATE)


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)


def plug(server, name):
    options = f"sink_name={name} sink_properties=device.description={name} norewinds=1"
    return server.module_load("module-null-sink", options)


@pytest.fixture
def server(tmp_path, monkeypatch):
    import pulsectl

    socket = tmp_path / "s"
    for name in ("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("PULSE_SERVER", f"unix:{socket}")
    monkeypatch.setenv("PULSE_SINK", "")
    listening = f"module-native-protocol-unix socket={socket} auth-anonymous=1"
    command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--realtime=no", "-L", listening]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            until(socket.exists)
            with pulsectl.Pulse("test") as connection:
                plug(connection, "Speakers")
                devices.forget_list()
                connection.pid = process.pid
                yield connection
        finally:
            worker.shut_down()
            process.kill()


def play():
    playback = Playback(TONE, [Span(0, 60)], start=0, speed=1, loop=False, gain=1)
    until(lambda: playback.has_begun or playback.finished)
    return playback


def in_use(server):
    names = {sink.index: sink.name for sink in server.sink_list()}
    return [names[stream.sink] for stream in server.sink_input_list()]


def test_sound_stops_when_the_server_would_move_it_to_the_loudspeakers(server):
    headphones = plug(server, "Headphones")
    server.sink_default_set("Headphones")
    playback = play()
    assert (playback.error, in_use(server)) == (None, ["Headphones"])
    server.module_unload(headphones)
    until(lambda: playback.finished)
    assert "“Headphones” has stopped" in str(playback.error)
    assert "goes to “Speakers” instead of “Headphones”" in str(play().error)
    assert in_use(server) == []


def test_the_chosen_output_is_used_and_not_the_default(server):
    plug(server, "Headphones")
    server.sink_default_set("Speakers")
    speakers, headphones = worker.submit(devices.connected).result()
    assert (speakers.is_default, headphones.name) == (True, "Headphones")
    choice.choose(headphones, as_default=False)
    playback = play()
    used = in_use(server)
    playback.stop()
    assert (playback.error, used) == (None, ["Headphones"])


STALLING = """
import os, signal, sys
from tests.app.test_playback_on_pulseaudio import play, until, worker
from tussis.app.playback import run
playback, run.STALL_SECONDS = play(), 1
until(lambda: playback.position > 0.1)
os.kill(int(sys.argv[1]), signal.SIGSTOP)
until(lambda: playback.finished)
print(ascii(playback.error))
playback.stop()
worker.shut_down()
"""


def test_a_server_that_hangs_is_told_and_does_not_keep_tussis_from_ending(server):
    command = [sys.executable, "-c", STALLING, str(server.pid)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert (done.returncode, "does not answer" in done.stdout) == (0, True), done.stderr
