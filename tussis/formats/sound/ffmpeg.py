"""MP3, Ogg, AAC, WebM, the sound of a video, and what is left of a damaged file: through PyAV."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

import numpy as np

from tussis.formats.sound.channels import mono
from tussis.study.errors import TussisError
from tussis.study.signals import Samples

if TYPE_CHECKING:
    from av import AudioFrame, AudioStream
    from av.container import InputContainer

# Containers only: a playlist would have FFmpeg open other files, or the network.
_CONTAINERS = "aac,ac3,aiff,amr,asf,avi,caf,flac,flv,matroska,mov,mp3,mpeg,mpegts,ogg,w64,wav,wv"
_OPTIONS = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "none"}
# Stamps are rounded, so only a longer jump is sound that was lost. A far longer one is a bad stamp.
_SHORTEST_GAP, _LONGEST_GAP = 0.012, 3600
_BLOCK = 1 << 18


class Stream:
    """A file's first stream of sound. Without an index, `seconds` is only a guess."""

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
            self.has_index = container.format.name not in ("mp3", "aac", "amr")

    @contextmanager
    def _open(self) -> Iterator[tuple[IO[bytes], "InputContainer", "AudioStream"]]:
        import av

        try:
            with (
                self._path.open("rb") as file,
                av.open(file, "r", options=_OPTIONS, metadata_errors="replace") as container,
            ):
                if not container.streams.audio:
                    raise TussisError(f"{self._path} has no sound track.")
                yield file, container, container.streams.audio[0]
        except (av.FFmpegError, OSError) as error:
            raise TussisError(
                f"Cannot read {self._path} as sound: it is damaged, or is no WAV, FLAC, OGG, Opus, "
                "MP3, M4A, AAC, WebM, AIFF or video file."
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

    def _pieces(self, container: "InputContainer", stream: "AudioStream") -> Iterator[Samples]:
        import av

        given, origin, form, converter = 0, None, None, av.AudioResampler()
        for frame in self._frames(container, stream):
            if frame.time is not None:
                late = 0.0 if origin is None else frame.time - origin - given / self.rate
                if origin is None or not -1 < late < _LONGEST_GAP:
                    origin = frame.time - given / self.rate
                elif late > max(_SHORTEST_GAP, 0.6 * frame.samples / self.rate):
                    missing = round(late * self.rate)
                    given, self.is_damaged = given + missing, True
                    for done in range(0, missing, _BLOCK):
                        yield np.zeros(min(_BLOCK, missing - done), np.float32)
            if form != (form := (frame.format.name, frame.layout.name, frame.sample_rate)):
                converter = av.AudioResampler("flt", rate=self.rate)
            frame.pts = None
            for converted in converter.resample(frame):
                samples = converted.to_ndarray().reshape(converted.samples, -1)
                given += len(samples)
                channel = self._channel and min(self._channel, samples.shape[1])
                yield mono(samples.astype(np.float32, copy=False), channel)

    def blocks(self) -> Iterator[tuple[Samples, float]]:
        """All its sound in order, with silence where some is lost, and the share that is done."""
        with self._open() as (file, container, stream):
            size, waiting, count = os.fstat(file.fileno()).st_size, [], 0
            for piece in self._pieces(container, stream):
                waiting.append(piece)
                if (count := count + len(piece)) >= _BLOCK:
                    yield np.concatenate(waiting), file.tell() / size
                    waiting, count = [], 0
            if waiting:
                yield np.concatenate(waiting), 1.0
