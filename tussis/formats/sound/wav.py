"""Uncompressed WAV and RF64, read straight from their bytes, whatever length the header claims."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from tussis.formats.sound.channels import mono
from tussis.formats.sound.riff import Layout
from tussis.study.arrays import Samples
from tussis.study.errors import TussisError


@dataclass(frozen=True)
class Wav:
    """It holds no file open, so there is nothing to close."""

    path: Path
    layout: Layout
    channel: int | None = None
    # Of a decoded copy: whether some of its original could not be decoded.
    is_damaged: bool = False

    @property
    def rate(self) -> int:
        return self.layout.rate

    @property
    def frames(self) -> int:
        return self.layout.frames

    def read(self, start: int, stop: int) -> Samples:
        layout = self.layout
        try:
            with open(self.path, "rb") as file:
                file.seek(layout.offset + int(start) * layout.frame_bytes)
                content = file.read(wanted := int(stop - start) * layout.frame_bytes)
        except OSError as error:
            raise TussisError(f"Cannot read {self.path}: {error.strerror}.") from error
        if len(content) < wanted:
            raise TussisError(f"{self.path} has become shorter since it was opened.")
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
