"""A stand-in for the sounddevice module, with a device that keeps what it is given."""

import threading
import time
from types import SimpleNamespace

import numpy as np


class Speaker:
    RATE, BLOCK = 48_000, 960

    class PortAudioError(Exception):
        pass

    def __init__(self):
        self.connected, self.latency, self.stamped = True, 0.02, True
        self.streams, self.default = [], SimpleNamespace(hostapi=0)
        # The devices that are plugged in, of which the first is the system's default.
        self.plugged = ["test"]
        # While this is cleared, the devices hang.
        self.answers = threading.Event()
        self.answers.set()
        self._initialized, self._known = 1, None

    def _initialize(self):
        self.answers.wait()
        self._initialized, self._known = 1, None

    def _terminate(self):
        assert not any(stream.active for stream in self.streams)
        self._initialized = 0

    def _names(self):
        """Like PortAudio, it sees no change until it is initialised again."""
        if self._known is None:
            self._known = list(self.plugged) if self.connected else []
        return self._known

    def query_hostapis(self, index):
        count = len(self._names())
        return {"devices": range(count), "default_output_device": 0 if count else -1}

    def query_devices(self, device=0, kind=None):
        if not self._names():
            raise self.PortAudioError("Error querying device -1")
        about = {"name": self._names()[device], "index": device}
        return about | {"default_samplerate": self.RATE, "max_output_channels": 2}

    def OutputStream(self, samplerate, channels, dtype, callback, device=0, latency=0.02):
        if (name := self._names()[device]) not in self.plugged:
            raise self.PortAudioError("Device unavailable")
        self.streams.append(_Stream(self, channels, callback))
        self.streams[-1].device, self.streams[-1].buffered = name, latency
        return self.streams[-1]


class _Stream:
    def __init__(self, speaker, channels, callback):
        self._speaker, self._channels, self._callback = speaker, channels, callback
        # A host that stamps its buffers knows better than the stream's own figure.
        self.latency = 0.0 if speaker.stamped else speaker.latency
        self.active, self.blocks, self.first_heard = False, [], None
        self._thread = threading.Thread(target=self._run)

    def _run(self):
        speaker, due = self._speaker, time.monotonic()
        while self.active and self.device in speaker.plugged:
            speaker.answers.wait()
            out, now = np.empty((speaker.BLOCK, self._channels), np.float32), time.monotonic()
            stamps = (now, due + speaker.latency) if speaker.stamped else (0, 0)
            stamps = SimpleNamespace(currentTime=stamps[0], outputBufferDacTime=stamps[1])
            self._callback(out, speaker.BLOCK, stamps, None)
            if out.any():
                self.first_heard = self.first_heard or due + speaker.latency
                self.blocks.append(out[:, 0])
            due += speaker.BLOCK / speaker.RATE
            time.sleep(max(due - time.monotonic(), 0))
        self.active = False

    def start(self):
        self.active = True
        self._thread.start()

    def close(self):
        self.active = False
        if self._thread.ident:
            self._thread.join()

    @property
    def samples(self):
        return np.trim_zeros(np.concatenate(self.blocks))
