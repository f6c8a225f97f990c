"""MP3, Ogg, AAC, WebM, the sound of a video, and what is left of a damaged file: through PyAV."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tussis.formats.sound.access import WatchedFile, watched
from tussis.formats.sound.channels import mono
from tussis.formats.sound.stamps import with_gaps
from tussis.study.arrays import Samples
from tussis.study.errors import TussisError

if TYPE_CHECKING:
    from av import AudioFifo, AudioFrame, AudioStream
    from av.container import InputContainer

# Containers only: a playlist would have FFmpeg open other files, or the network.
_CONTAINERS = "aac,ac3,aiff,amr,asf,avi,caf,flac,flv,matroska,mov,mp3,mpeg,mpegts,ogg,w64,wav,wv"
_OPTIONS = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "none"}
_BLOCK = 1 << 18


class Stream:
    """A file's first stream of sound. Unless it `has_index`, `seconds` is only a guess."""

    def __init__(self, path: Path, channel: int | None = None) -> None:
        self._path, self._channel = path, channel
        self.is_damaged = False
        with self._open() as (_, container, stream):
            first = next(self._frames(container, stream), None)
            if first is None:
                raise TussisError(f"{path} holds no sound that can be decoded.")
            self.rate, self.channels = first.sample_rate, len(first.layout.channels)
            self.format = stream.codec_context.codec.canonical_name.upper()
            self.seconds = (container.duration or 0) / 1e6
            self.tags: dict[str, str] = {**stream.metadata, **container.metadata}
            self.has_index = container.format.name not in ("mp3", "aac", "amr")

    @contextmanager
    def _open(self) -> Iterator[tuple[WatchedFile, "InputContainer", "AudioStream"]]:
        import av

        try:
            with (
                watched(self._path) as file,
                av.open(file, "r", options=_OPTIONS, metadata_errors="replace") as container,
            ):
                if not container.streams.audio:
                    raise TussisError(f"{self._path} has no sound track.")
                yield file, container, container.streams.audio[0]
        except av.FFmpegError as error:
            raise TussisError(
                f"Cannot read {self._path} as sound: it is damaged, or is not a WAV, FLAC, OGG, "
                "Opus, MP3, M4A, AAC, WebM, AIFF or video file."
            ) from error

    def _frames(self, container: "InputContainer", stream: "AudioStream") -> Iterator["AudioFrame"]:
        import av

        try:
            for packet in container.demux(stream):
                try:
                    yield from packet.decode()
                except av.FFmpegError:
                    self.is_damaged = True
        except (av.InvalidDataError, av.EOFError):
            self.is_damaged = True  # what came before is good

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
        with self._open() as (file, container, stream):
            for piece in self._pieces(container, stream):
                file.check()
                yield piece, min(file.tell() / file.size, 1)
