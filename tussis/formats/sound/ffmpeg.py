"""MP3, Ogg, AAC, WebM, the sound of a video, and what is left of a damaged file: through PyAV."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tussis.formats.sound.access import WatchedFile, watched
from tussis.formats.sound.channels import mono
from tussis.formats.sound.packets import Coding
from tussis.formats.sound.stamps import with_gaps
from tussis.study.arrays import Samples
from tussis.study.errors import TussisError

if TYPE_CHECKING:
    from av import AudioFifo, AudioFrame, AudioStream, Packet
    from av.container import InputContainer

# Containers only: a playlist would have FFmpeg open other files, or the network.
_CONTAINERS = "aac,ac3,aiff,amr,asf,avi,caf,flac,flv,matroska,mov,mp3,mpeg,mpegts,ogg,w64,wav,wv"
_OPTIONS = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "none"}
_BLOCK = 1 << 18
# Those whose packets lie in the file just as the decoder gets them.
_INDEXABLE = ("mp3", "aac", "mov")


def _coding(stream: "AudioStream", first: "AudioFrame") -> Coding | None:
    """Describe a codec that can start anywhere, and soon gives what it would have given there."""
    codec = stream.codec_context
    if codec.name == "mp3float":
        length = 1152 if first.sample_rate >= 32_000 else 576
    elif (codec.name, codec.profile, codec.frame_size) == ("aac", "LC", 1024):
        length = 1024
    else:
        return None
    setup, channels = (codec.extradata or b"").hex(), len(first.layout.channels)
    return Coding(codec.name, setup, first.sample_rate, channels, length)


class Stream:
    """A file's first stream of sound. Unless it `has_index`, `seconds` is only a guess.

    It has a `coding` if it can be read by range, once its packets are indexed.
    """

    def __init__(self, path: Path, channel: int | None = None) -> None:
        self.path, self._channel = path, channel
        self.is_damaged = False
        with self.opened() as (_, container, stream):
            first = next(self._frames(container, stream), None)
            if first is None:
                raise TussisError(f"{path} holds no sound that can be decoded.")
            self.rate, self.channels = first.sample_rate, len(first.layout.channels)
            self.format = stream.codec_context.codec.canonical_name.upper()
            self.seconds = (container.duration or 0) / 1e6
            self.tags: dict[str, str] = {**stream.metadata, **container.metadata}
            self.container = container.format.name.partition(",")[0]
            self.has_index = self.container not in ("mp3", "aac", "amr")
            self.coding = _coding(stream, first) if self.container in _INDEXABLE else None

    def lost_some(self, frames: int) -> bool:
        """Say whether sound is missing, after the file was decoded to so many `frames`."""
        return self.is_damaged or (self.has_index and frames / self.rate < 0.9 * self.seconds - 1)

    @contextmanager
    def opened(
        self, more: Mapping[str, str] | None = None
    ) -> Iterator[tuple[WatchedFile, "InputContainer", "AudioStream"]]:
        """Open the file, with `more` of FFmpeg's options."""
        import av

        options = {**_OPTIONS, **(more or {})}
        try:
            with (
                watched(self.path) as file,
                av.open(file, "r", options=options, metadata_errors="replace") as container,
            ):
                if not container.streams.audio:
                    raise TussisError(f"{self.path} has no sound track.")
                yield file, container, container.streams.audio[0]
        except av.FFmpegError as error:
            raise TussisError(
                f"Cannot read {self.path} as sound: it is damaged, or is not a WAV, FLAC, OGG, "
                "Opus, MP3, M4A, AAC, WebM, AIFF or video file."
            ) from error

    def decoded(
        self, container: "InputContainer", stream: "AudioStream"
    ) -> Iterator[tuple["Packet[AudioStream]", list["AudioFrame"]]]:
        """Yield each packet with its frames. A damaged one has none."""
        import av

        try:
            for packet in container.demux(stream):
                try:
                    frames = packet.decode()
                except av.FFmpegError:
                    frames, self.is_damaged = [], True
                yield packet, frames
        except (av.InvalidDataError, av.EOFError):
            self.is_damaged = True  # what came before is good

    def _frames(self, container: "InputContainer", stream: "AudioStream") -> Iterator["AudioFrame"]:
        return (frame for _, frames in self.decoded(container, stream) for frame in frames)

    def _drained(self, fifo: "AudioFifo") -> Iterator[Samples]:
        import av

        if frame := fifo.read():
            converter = av.AudioResampler("flt", rate=self.rate)
            for each in (*converter.resample(frame), *converter.resample(None)):
                samples = each.to_ndarray().reshape(each.samples, -1).astype(np.float32, copy=False)
                yield mono(samples, self._channel and min(self._channel, samples.shape[1]))

    def _pieces(self, container: "InputContainer", stream: "AudioStream") -> Iterator[Samples]:
        """Yield the sound in large pieces: converting a single frame costs more than decoding."""
        import av

        fifo = av.AudioFifo()
        for missing, frame in with_gaps(self._frames(container, stream), self.rate):
            frame.pts = None
            if missing or fifo.samples >= _BLOCK:
                yield from self._drained(fifo)
            for done in range(0, missing, _BLOCK):
                self.is_damaged = True
                yield np.zeros(min(_BLOCK, missing - done), np.float32)
            try:
                fifo.write(frame)
            except ValueError:  # another rate or number of channels from here on
                yield from self._drained(fifo)
                (fifo := av.AudioFifo()).write(frame)
        yield from self._drained(fifo)

    def blocks(self) -> Iterator[tuple[Samples, float]]:
        """Yield the sound in order, with silence for what is lost, and the share that is done."""
        with self.opened() as (file, container, stream):
            for piece in self._pieces(container, stream):
                file.check()
                yield piece, min(file.tell() / file.size, 1)
