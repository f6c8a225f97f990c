"""The public audio corpus: its index, its sound at 16 kHz, and the validation split."""

import csv
import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import platformdirs
import soundfile
import soxr

from tussis.study.arrays import Samples, Times

RATE = 16_000
ROOT = Path(os.environ.get("TUSSIS_CORPUS", Path(__file__).parents[2] / "shared" / "data"))
CACHE = platformdirs.user_cache_path("tussis-benchmarks")
_VALIDATION_SHARE = 0.2


@dataclass(frozen=True)
class Row:
    path: str
    label: str
    group: str
    use: str
    folder: str = "audio"

    @property
    def source(self) -> str:
        return self.path.split("/")[0]

    @property
    def file(self) -> Path:
        return ROOT / self.folder / self.path

    @property
    def part(self) -> str:
        """`train`, `validation` or `evaluate`."""
        if self.use != "train":
            return "evaluate"
        draw = hashlib.sha256(self.group.encode()).digest()[0] / 256
        return "validation" if draw < _VALIDATION_SHARE else "train"

    @property
    def is_untimed(self) -> bool:
        """Whether it holds coughs whose times nobody has published."""
        return self.label == "cough" and self.source != "coughseg"

    def coughs(self) -> Times:
        """Published (start, end) rows. Only coughseg has any."""
        labels = self.file.with_suffix(".txt")
        if self.source != "coughseg" or not labels.exists():
            return np.zeros((0, 2))
        return np.loadtxt(labels, ndmin=2)

    def samples(self) -> Samples:
        cached = CACHE / "sound" / f"{self.path}.npy"
        if not cached.exists():
            channels, rate = soundfile.read(self.file, dtype="float32", always_2d=True)
            mono = channels.mean(axis=1)
            cached.parent.mkdir(parents=True, exist_ok=True)
            partial = cached.with_suffix(f".{os.getpid()}.npy")
            offset = 0 if self.label == "room" else mono.mean()
            np.save(partial, soxr.resample(mono - offset, rate, RATE))
            partial.replace(cached)
        samples: Samples = np.load(cached)
        return samples


def rows(part: str, folder: str = "audio") -> list[Row]:
    """List one part of `audio`, or of `field`, which has the rooms, noises and patients."""
    index = ROOT / folder / "index.csv"
    if not index.exists():
        raise SystemExit(f"No corpus at {ROOT}. Set TUSSIS_CORPUS to its folder.")
    with index.open(newline="", encoding="utf-8") as file:
        every = [
            Row(r["path"], r["label"], r["group"], r["use"], folder) for r in csv.DictReader(file)
        ]
    # One recording of ESC-50 has a clip on each side.
    learnt = {row.group for row in every if row.use == "train"}
    return [
        row for row in every if row.part == part and (row.use == "train") == (row.group in learnt)
    ]


def all_rows(part: str) -> list[Row]:
    return rows(part) + rows(part, "field")
