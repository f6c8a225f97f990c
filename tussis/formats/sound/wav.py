"""Uncompressed WAV and RF64, read straight from their bytes, whatever length the header claims."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile

from tussis.formats.sound.access import read_errors, shrunk
from tussis.formats.sound.channels import mono
from tussis.formats.sound.riff import Layout
from tussis.study.arrays import Samples
from tussis.study.signal.sound import Sound, SoundReader


@dataclass(frozen=True)
class Wav:
    """A WAV file, read in place. It is open only during a read, or within `kept_open`."""

    path: Path
    layout: Layout
    channel: int | None = None
    # True for the decoded copy of a compressed file of which some could not be decoded.
    is_damaged: bool = False

    @property
    def rate(self) -> int:
        return self.layout.rate

    @property
    def frames(self) -> int:
        return self.layout.frames

    @contextmanager
    def kept_open(self) -> Iterator[Sound]:
        with read_errors(self.path), open(self.path, "rb") as file:
            yield SoundReader(self.rate, self.frames, partial(self._read, file))

    def read(self, start: int, stop: int) -> Samples:
        with self.kept_open() as sound:
            return sound.read(start, stop)

    def _read(self, file: BinaryIO, start: int, stop: int) -> Samples:
        layout = self.layout
        with read_errors(self.path):
            file.seek(layout.offset + int(start) * layout.frame_bytes)
            content = file.read(wanted := int(stop - start) * layout.frame_bytes)
        if len(content) < wanted:
            raise shrunk(self.path)
        return mono(self._decoded(content).reshape(-1, layout.channels), self.channel)

    def _decoded(self, content: bytes) -> Samples:
        subtype = self.layout.subtype
        # The usual two are spared libsndfile's set-up: a spectrogram reads thousands of ranges.
        if subtype == "PCM_16":
            samples: Samples = np.frombuffer(content, "<i2") * np.float32(2**-15)
            return samples
        if subtype == "FLOAT":
            samples = np.frombuffer(content, "<f4").copy()
        else:
            raw = {"format": "RAW", "subtype": subtype, "endian": "LITTLE", "channels": 1}
            samples, _ = soundfile.read(
                io.BytesIO(content), dtype="float32", samplerate=self.rate, **raw
            )
        samples[~np.isfinite(samples)] = 0
        return samples
