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

from tussis.app.playback import choice, devices, worker
from tussis.app.playback.devices import NoOutputError
from tussis.study.arrays import Samples
from tussis.study.signal.sound import Sound, read_padded
from tussis.study.spans import Span, intersect, total

# Each block opens the file. Five seconds of them bridge a share that hesitates.
_BLOCKS_A_SECOND, _BLOCKS_AHEAD = 4, 20
_WATCH_SECONDS = 0.01
# A device that takes longer than this to open, or to ask for more sound, has stalled.
OPENING_SECONDS, STALL_SECONDS = 8.0, 3.0


class Playback:
    """One run through `spans`, from construction until `stop`. Speed changes pitch, as on tape.

    Nothing here waits for the device or the disk: one thread reads ahead, and another holds the
    stream. Poll `finished`, and then look at `error`.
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
        self.spans, self.speed, self.gain = spans, speed, gain
        # Seconds of playing at which each span begins, and at which the last ends.
        self._offsets = np.cumsum([0.0, *(span.seconds for span in spans)])
        self._sound, self._loop = sound, loop
        self._start = total(intersect(spans, [Span(0, start)]))
        # The device's name, rate and delay, once it is open.
        self._device, self._rate, self._latency = "", sound.rate, 0.0
        self._blocks: queue.Queue[Samples] = queue.Queue(_BLOCKS_AHEAD)
        self._rest: Samples = np.zeros(0, np.float32)
        self._stopped, self._is_all_read = threading.Event(), False
        # Frames given to the device so far, and the moment at which the last will have sounded.
        self._delivered = (0, 0.0)
        self._heard = 0.0
        self._read_error: Exception | None = None
        self._answer_by = time.monotonic() + OPENING_SECONDS
        self._streaming = worker.submit(self._stream)

    def stop(self) -> None:
        self._stopped.set()

    def _stream(self) -> None:
        """Hold the stream open until the run is stopped, or the devices change."""
        if self._stopped.is_set():
            return
        with devices.outputs() as outputs:
            device = choice.allowed(outputs.devices)
            choice.note_use(device)
            self._device, self._rate = device.name, device.rate
            with outputs.stream(device, self._fill) as stream:
                try:
                    self._latency = float(stream.latency)
                    worker.start_thread(self._read_ahead)
                    self._check(outputs)
                    stream.start()
                    while not self._stopped.wait(_WATCH_SECONDS):
                        self._check(outputs)
                        if not stream.active:
                            raise NoOutputError(f"Playing has stopped: “{device.name}” is gone.")
                finally:
                    self.stop()  # Silent from now on, however long closing takes.

    def _check(self, outputs: devices.Outputs) -> None:
        # A sound server moves a stream to the loudspeakers by itself, when its headphones go.
        if outputs.have_changed():
            raise NoOutputError(
                f"Playing on “{self._device}” has stopped, because the sound devices have changed."
            )

    def _place(self, played: float) -> tuple[int, float]:
        """Return the span's index and the time in the recording after `played` seconds."""
        index = min(int(np.searchsorted(self._offsets, played, "right")), len(self.spans)) - 1
        start, end = self.spans[index]
        return index, min(start + played - float(self._offsets[index]), end)

    def _source(self) -> Iterator[Samples]:
        sound, (index, start) = self._sound, self._place(self._start)
        # A DC offset would thump at the start and clip under gain.
        at = round(start * sound.rate)
        offset = read_padded(sound, at, at + sound.rate).mean()
        block = sound.rate // _BLOCKS_A_SECOND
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
        except Exception as error:
            self._read_error = error
        finally:
            self._is_all_read = True

    def _offer(self, block: Samples) -> None:
        while len(block) and not self._stopped.is_set():
            with contextlib.suppress(queue.Full):
                return self._blocks.put(block, timeout=0.05)
        return None

    def _fill(self, out: Samples, frames: int, stamps: Any, status: Any) -> None:
        self._answer_by = time.monotonic() + STALL_SECONDS
        if self._stopped.is_set():
            out[:] = 0
            return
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
        """The spans that have left the loudspeaker in this run."""
        # Rounding to samples must not leave a sliver of the last span unheard.
        return self._between(self._start, self._played() + (0.01 if self._is_drained else 0))

    def lately(self, seconds: float) -> list[Span]:
        """Return what was heard in the last `seconds`, also before a skip or a loop's turn."""
        played, lap = self._played(), float(self._offsets[-1])
        first = max(played - seconds * self.speed, played - lap, self._start)
        turn = played // lap * lap if self._loop else 0
        before = self._between(first - turn + lap, lap) if first < turn else []
        return before + self._between(max(first - turn, 0), played - turn)

    def _between(self, first: float, last: float) -> list[Span]:
        return intersect(self.spans, [Span(self._place(first)[1], self._place(last)[1])])

    @property
    def has_begun(self) -> bool:
        """Whether the device has taken any sound."""
        return self._delivered[0] > 0

    @property
    def _is_drained(self) -> bool:
        is_given = self._is_all_read and self._blocks.empty() and not len(self._rest)
        return is_given and time.monotonic() >= self._delivered[1]

    @property
    def error(self) -> BaseException | None:
        """What keeps the run from reaching its end, if anything does."""
        if self._streaming.done():
            return self._streaming.exception()
        if time.monotonic() > self._answer_by:
            name = f"“{self._device}”" if self._device else "the computer's sound system"
            return NoOutputError(f"There is no sound because {name} does not answer.")
        return self._read_error

    @property
    def finished(self) -> bool:
        """Whether all that could be read has been heard, or the device has failed."""
        return self._is_drained or self._streaming.done() or time.monotonic() > self._answer_by
