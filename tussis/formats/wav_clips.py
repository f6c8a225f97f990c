"""A training set as a folder: a WAV and a motion CSV a window, a manifest, and its provenance."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from tussis.formats.text import read_table, write_table
from tussis.study.datasets.training_set import Example, TrainingSet


def write(path: Path, training_set: TrainingSet) -> None:
    options, rows = training_set.options, []
    for index, (facts, sound, motion) in enumerate(training_set.examples):
        stem = f"{facts['split']}/{'positive' if facts['is_cough'] else 'negative'}/{index:06}"
        (path / stem).parent.mkdir(parents=True, exist_ok=True)
        files = {"sound_file": "", "motion_file": ""}
        if sound is not None:
            files["sound_file"] = f"{stem}.wav"
            try:
                # Float, because resampling can overshoot full scale.
                soundfile.write(path / files["sound_file"], sound, options.sound_rate, "FLOAT")
            except soundfile.LibsndfileError as error:
                raise OSError(error.error_string) from error
        if motion is not None:
            files["motion_file"] = f"{stem}.csv"
            samples = ((i / options.motion_rate, *xyz) for i, xyz in enumerate(motion.tolist()))
            write_table(path / files["motion_file"], ("time", "x", "y", "z"), samples)
        rows.append(files | facts)
    write_table(path / "manifest.csv", list(rows[0]), (list(row.values()) for row in rows))
    provenance = json.dumps(training_set.provenance, indent=1, ensure_ascii=False)
    (path / "provenance.json").write_text(provenance, encoding="utf-8")


def read(path: Path) -> TrainingSet:
    provenance = json.loads((path / "provenance.json").read_text(encoding="utf-8"))
    rows = read_table(path / "manifest.csv")
    rate = provenance["options"]["sound_rate"]
    examples = (_example(path, row, number, rate) for number, row in enumerate(rows, 1))
    return TrainingSet.stored(provenance, len(rows), examples)


def _example(folder: Path, row: dict[str, str], number: int, rate: int) -> Example:
    sound = motion = None
    if row["sound_file"]:
        sound, found = soundfile.read(folder / row["sound_file"], dtype="float32")
        if found != rate:
            raise ValueError(f"{row['sound_file']} is at {found:,} Hz, and was at {rate:,}")
    if row["motion_file"]:
        table = np.loadtxt(
            folder / row["motion_file"], np.float32, delimiter=",", skiprows=1, ndmin=2
        )
        motion = table[:, 1:]
    flags: dict[str, Any] = {key: row[key] == "1" for key in ("is_cough", "motion_snapped")}
    if odd := [key for key in flags if row[key] not in ("0", "1")]:
        raise ValueError(f"the {odd[0]} of window {number} is neither 0 nor 1")
    return Example(row | flags, sound, motion)
