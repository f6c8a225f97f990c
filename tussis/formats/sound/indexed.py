"""MP3 and AAC, read in place: each range is decoded from the packets that hold it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, cast

import numpy as np

from tussis.formats.sound.access import read_errors, shrunk
from tussis.formats.sound.channels import mono
from tussis.formats.sound.packets import Packets, Shelf, Table
from tussis.study.arrays import Samples
from tussis.study.errors import TussisError, doubts
from tussis.study.signal.sound import Sound, SoundReader
from tussis.study.wording import clock

if TYPE_CHECKING:
    from av import AudioCodecContext, AudioFrame

DAMAGED = "Parts of it are damaged, so some sound is missing and what follows may be early."
# A packet's sound overlaps that of those before it. One of MP3 may also keep its bits in the 511
# bytes before it, not counting their headers.
_RUN_UP_PACKETS, _MP3_RUN_UP_BYTES = 3, 1400
_MOST_AT_ONCE = 2048


class Indexed:
    """A compressed file with its index. It is open only during a read, or within `kept_open`.

    The samples are those of one run through the whole file, with one exception. AAC may leave a
    band of noise for the decoder to make up, and that noise depends on where the decoding began.
    """

    def __init__(
        self, path: Path, packets: Packets, shelf: Shelf | None, channel: int | None = None
    ) -> None:
        self.path, self.packets, self._shelf, self.channel = path, packets, shelf, channel
        self.rate, self.channels = packets.coding.rate, packets.coding.channels
        self.frames, self.is_damaged = packets.frames, packets.is_damaged
        self.format = "AAC" if packets.coding.decoder == "aac" else "MP3"
        self._refusal = ""

    @contextmanager
    def kept_open(self) -> Iterator[Sound]:
        import av

        decoder = cast(
            "AudioCodecContext", av.CodecContext.create(self.packets.coding.decoder, "r")
        )
        decoder.extradata = bytes.fromhex(self.packets.coding.setup) or None
        with read_errors(self.path), open(self.path, "rb") as file:
            yield SoundReader(self.rate, self.frames, partial(self._read, file, decoder))

    def read(self, start: int, stop: int) -> Samples:
        with self.kept_open() as sound:
            return sound.read(start, stop)

    def _read(self, file: BinaryIO, decoder: "AudioCodecContext", start: int, stop: int) -> Samples:
        if self._refusal:
            raise TussisError(self._refusal)
        step = _MOST_AT_ONCE * self.packets.coding.length
        edges = pairwise([*range(start, stop, step), stop])
        pieces = [self._piece(file, decoder, *each) for each in edges]
        return pieces[0] if len(pieces) == 1 else np.concatenate([np.zeros(0, np.float32), *pieces])

    def _piece(
        self, file: BinaryIO, decoder: "AudioCodecContext", start: int, stop: int
    ) -> Samples:
        table = self.packets.table
        first, last = table[2].searchsorted((start, stop - 1), "right").tolist()
        early = max(first - 1 - _RUN_UP_PACKETS, 0)
        if self.format == "MP3":
            before = table[1, max(early - _MP3_RUN_UP_BYTES, 0) : early][::-1].cumsum()
            early = max(early - int(before.searchsorted(_MP3_RUN_UP_BYTES)) - 1, 0)
        table = table[:, early:last]
        content, origin = self._content(file, table), int(table[2, 0])
        samples = self._at_once(decoder, content, table)
        if samples is None or origin + len(samples) < stop:
            samples = self._one_by_one(decoder, content, table, first - 1 - early, stop)
        return samples[start - origin : stop - origin]

    def _content(self, file: BinaryIO, table: Table) -> bytes:
        """Fetch the packets' bytes, with one read for each stretch in which they touch."""
        starts, ends = table[0], table[0] + table[1]
        breaks = [0, *(np.flatnonzero(starts[1:] != ends[:-1]) + 1).tolist(), len(starts)]
        stretches = []
        with read_errors(self.path):
            for first, last in pairwise(breaks):
                file.seek(starts[first])
                stretches.append(file.read(wanted := ends[last - 1] - starts[first]))
                if len(stretches[-1]) < wanted:
                    raise shrunk(self.path)
        return b"".join(stretches)

    def _mono(self, frame: "AudioFrame") -> Samples:
        planes = frame.to_ndarray().astype(np.float32, copy=False)
        samples = mono(planes.T, self.channel and min(self.channel, len(planes)))
        if not np.isfinite(samples).all():
            samples[~np.isfinite(samples)] = 0
        return samples

    def _at_once(
        self, decoder: "AudioCodecContext", content: bytes, table: Table
    ) -> Samples | None:
        """Decode the packets in one call, which is quicker. Returns None if anything is amiss."""
        import av

        length, fifo = self.packets.coding.length, av.AudioFifo()
        if (np.diff(table[2]) != length).any():
            return None
        decoder.flush_buffers()
        try:
            for frame in decoder.decode(av.Packet(content)):
                fifo.write(frame)
        except (av.FFmpegError, ValueError):  # the second if the channels change
            return None
        whole = fifo.read()
        if whole and (whole.samples, whole.sample_rate) == (length * table.shape[1], self.rate):
            return self._mono(whole)
        return None

    def _one_by_one(
        self, decoder: "AudioCodecContext", content: bytes, table: Table, run_up: int, stop: int
    ) -> Samples:
        """Decode the packets up to the sample `stop`, with silence for those that are damaged."""
        import av

        places = [*table[2].tolist(), stop]
        samples = np.zeros(stop - places[0], np.float32)
        decoder.flush_buffers()
        for index, (first, last) in enumerate(pairwise([0, *table[1].cumsum().tolist()])):
            frames = []
            with suppress(av.FFmpegError):
                frames = decoder.decode(av.Packet(content[first:last]))
            if index >= run_up and not self.packets.is_surveyed:
                self._check(frames, places[index])
            room = samples[places[index] - places[0] : places[index + 1] - places[0]]
            for frame in frames:
                part = self._mono(frame)[: len(room)]
                room[: len(part)], room = part, room[len(part) :]
        return samples

    def _check(self, frames: list["AudioFrame"], place: int) -> None:
        """Tell of a packet that is not as listed. Refuses if later sound may be out of place."""
        found = [(frame.samples, frame.sample_rate) for frame in frames]
        if found == [(self.packets.coding.length, self.rate)]:
            return
        if found or not self.packets.is_even:
            if self._shelf:
                self._shelf.distrust()
            self._refusal = (
                f"{self.path} is damaged at {clock(max(place, 0) / self.rate, 0)}, so its later "
                "times are in doubt. Open it again, and Tussis will check it from its start."
            )
            raise TussisError(self._refusal)
        if not self.is_damaged:
            self.is_damaged = True
            if self._shelf:
                self._shelf.note_damage()
                doubts.warning("%s: %s", self.path, DAMAGED)
