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
        self.streams = []

    def query_devices(self, kind):
        if not self.connected:
            raise self.PortAudioError("Error querying device -1")
        return {"name": "test", "default_samplerate": self.RATE, "max_output_channels": 2}

    def OutputStream(self, samplerate, channels, dtype, callback):
        self.streams.append(_Stream(self, channels, callback))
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
        while self.active:
            out, now = np.empty((speaker.BLOCK, self._channels), np.float32), time.monotonic()
            stamps = (now, due + speaker.latency) if speaker.stamped else (0, 0)
            stamps = SimpleNamespace(currentTime=stamps[0], outputBufferDacTime=stamps[1])
            self._callback(out, speaker.BLOCK, stamps, None)
            if out.any():
                self.first_heard = self.first_heard or due + speaker.latency
                self.blocks.append(out[:, 0])
            due += speaker.BLOCK / speaker.RATE
            time.sleep(max(due - time.monotonic(), 0))

    def start(self):
        self.active = True
        self._thread.start()

    def close(self):
        self.active = False
        self._thread.join()

    @property
    def samples(self):
        return np.trim_zeros(np.concatenate(self.blocks))
