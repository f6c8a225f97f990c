"""Playing a sound, and knowing which moment of it is being heard."""

import contextlib
import queue
import threading
import time
from collections.abc import Iterator, Sequence
from itertools import chain, cycle
from typing import Any

import numpy as np
import soxr

from tussis.study.arrays import Samples
from tussis.study.errors import TussisError
from tussis.study.signal.sound import Sound, read_padded
from tussis.study.spans import Span, intersect, total

_BLOCKS_A_SECOND = _BLOCKS_AHEAD = 10


class NoOutputError(TussisError):
    """Nothing can be heard on this computer just now."""


def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise NoOutputError(
            "There is no sound because the PortAudio library is not installed "
            "(on Debian and Ubuntu: sudo apt-get install libportaudio2)."
        ) from error
    return sounddevice


def output_device() -> dict[str, Any]:
    library = _sounddevice()
    try:
        return dict(library.query_devices(kind="output"))
    except (library.PortAudioError, ValueError) as error:
        raise NoOutputError(
            "There is no sound because no output device was found. "
            "Connect speakers or headphones, and start Tussis again."
        ) from error


class Playback:
    """One run through spans, from construction until `stop`. Speed changes pitch, as on tape.

    A thread reads ahead, so that a slow disk never stalls the device's callback.
    """

    def __init__(
        self,
        sound: Sound,
        spans: Sequence[Span],
        *,
        start: float,
        speed: float,
        loop: bool,
        gain: float,
    ) -> None:
        device, library = output_device(), _sounddevice()
        self.spans, self.speed, self.gain = spans, speed, gain
        # Seconds of playing at which each span begins, and at which the last ends.
        self._offsets = np.cumsum([0.0, *(span.seconds for span in spans)])
        self.error: TussisError | None = None
        self._sound, self._start, self._loop = (
            sound,
            total(intersect(spans, [Span(0, start)])),
            loop,
        )
        self._rate = int(device["default_samplerate"])
        self._blocks: queue.Queue[Samples] = queue.Queue(_BLOCKS_AHEAD)
        self._rest: Samples = np.zeros(0, np.float32)
        self._stopped = threading.Event()
        # Frames given to the device so far, and the moment at which the last will have sounded.
        self._delivered = (0, 0.0)
        self._heard = 0.0
        self._reader = threading.Thread(target=self._read_ahead, name="playback", daemon=True)
        try:
            self._stream = library.OutputStream(
                samplerate=self._rate,
                channels=min(device["max_output_channels"], 2),
                dtype="float32",
                callback=self._fill,
            )
            self._latency = float(self._stream.latency)
            self._reader.start()
            self._stream.start()
        except library.PortAudioError as error:
            self._stopped.set()
            raise NoOutputError(
                f"There is no sound: {device['name']} refused ({error})."
            ) from error

    def stop(self) -> None:
        self._stopped.set()
        self._stream.close()
        self._reader.join()

    def _place(self, played: float) -> tuple[int, float]:
        """The span, and the time in the recording, after so many seconds of playing."""
        index = min(int(np.searchsorted(self._offsets, played, "right")), len(self.spans)) - 1
        start, end = self.spans[index]
        return index, min(start + played - float(self._offsets[index]), end)

    def _source(self) -> Iterator[Samples]:
        sound, (index, start) = self._sound, self._place(self._start)
        # A DC offset would thump at the start and clip under gain.
        at = round(start * sound.rate)
        offset, block = (
            read_padded(sound, at, at + sound.rate).mean(),
            sound.rate // _BLOCKS_A_SECOND,
        )
        first_run = [Span(start, self.spans[index].end), *self.spans[index + 1 :]]
        for span in chain(first_run, cycle(self.spans if self._loop else ())):
            first, last = (round(time * sound.rate) for time in span)
            for at in range(first, last, block):
                yield read_padded(sound, at, min(at + block, last)) - offset

    def _read_ahead(self) -> None:
        resampler = soxr.ResampleStream(self._sound.rate * self.speed, self._rate, 1)
        try:
            for block in self._source():
                self._offer(resampler.resample_chunk(block))
                if self._stopped.is_set():
                    return
            self._offer(resampler.resample_chunk(np.zeros(0, np.float32), last=True))
        except TussisError as error:
            self.error = error

    def _offer(self, block: Samples) -> None:
        while len(block) and not self._stopped.is_set():
            with contextlib.suppress(queue.Full):
                return self._blocks.put(block, timeout=0.005)
        return None

    def _fill(self, out: Samples, frames: int, stamps: Any, status: Any) -> None:
        with contextlib.suppress(queue.Empty):
            while len(self._rest) < frames:
                self._rest = np.concatenate([self._rest, self._blocks.get_nowait()])
        given, self._rest = self._rest[:frames], self._rest[frames:]
        out[: len(given)] = np.clip(given * self.gain, -1, 1)[:, None]
        out[len(given) :] = 0
        if len(given):
            # Some of PortAudio's hosts leave these stamps at zero; the stream's figure stands in.
            delay = stamps.outputBufferDacTime - stamps.currentTime
            delay = delay if stamps.currentTime and 0 < delay < 2 else self._latency
            done_at = time.monotonic() + delay + len(given) / self._rate
            self._delivered = (self._delivered[0] + len(given), done_at)

    def _played(self) -> float:
        frames, done_at = self._delivered
        self._heard = max(self._heard, frames / self._rate - max(done_at - time.monotonic(), 0))
        return self._start + self._heard * self.speed

    @property
    def position(self) -> float:
        """The time in the recording that is leaving the loudspeaker now."""
        played = self._played()
        return self._place(played % float(self._offsets[-1]) if self._loop else played)[1]

    @property
    def heard(self) -> list[Span]:
        """What has left the loudspeaker in this run."""
        # Rounding to samples must not leave a sliver of the last span unheard.
        return self._between(self._start, self._played() + 0.01 * self.finished)

    def lately(self, seconds: float) -> list[Span]:
        """What was heard in the last `seconds`, also before a skip or the turn of a loop."""
        played, lap = self._played(), float(self._offsets[-1])
        first = max(played - seconds * self.speed, played - lap, self._start)
        turn = played // lap * lap if self._loop else 0
        before = self._between(first - turn + lap, lap) if first < turn else []
        return before + self._between(max(first - turn, 0), played - turn)

    def _between(self, first: float, last: float) -> list[Span]:
        return intersect(self.spans, [Span(self._place(first)[1], self._place(last)[1])])

    @property
    def finished(self) -> bool:
        """All has been heard, or the device has gone."""
        drained = not self._reader.is_alive() and self._blocks.empty() and not len(self._rest)
        return (drained and time.monotonic() >= self._delivered[1]) or not self._stream.active
