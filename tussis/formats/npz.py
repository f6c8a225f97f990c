"""A training set as one NumPy archive, which loads without pickle."""

import json
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from tussis.study.training_set import Example, TrainingSet


def write(path: Path, training_set: TrainingSet) -> None:
    options, count = training_set.options, training_set.count
    # The signals go through files, so that a set may be larger than memory.
    with (
        tempfile.TemporaryFile(dir=path.parent) as sounds,
        tempfile.TemporaryFile(dir=path.parent) as motions,
        path.open("wb") as archive,
    ):
        no_sound = np.full(options.sound_frames, np.nan, np.float32)
        no_motion = np.full((options.motion_frames, 3), np.nan, np.float32)
        rows = []
        for facts, sound, motion in training_set.examples:
            sounds.write((no_sound if sound is None else sound).tobytes())
            motions.write((no_motion if motion is None else motion).tobytes())
            rows.append(facts | {"has_sound": sound is not None, "has_motion": motion is not None})
        arrays: dict[str, Any] = {
            name: np.array([np.nan if row[name] is None else row[name] for row in rows])
            for name in rows[0]
        }
        for name, file, blank in (("sound", sounds, no_sound), ("motion", motions, no_motion)):
            file.flush()
            arrays[name] = np.memmap(file, np.float32, "r", shape=(count, *blank.shape))
        np.savez(archive, provenance=json.dumps(training_set.provenance), **arrays)


def read(path: Path) -> TrainingSet:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
    except zipfile.BadZipFile as error:
        raise ValueError(error) from error
    provenance = json.loads(arrays.pop("provenance").item())
    sounds, motions = arrays.pop("sound"), arrays.pop("motion")
    rows = [
        dict(zip(arrays, row, strict=True))
        for row in zip(*(a.tolist() for a in arrays.values()), strict=True)
    ]
    examples = (
        Example(row, sound if row["has_sound"] else None, motion if row["has_motion"] else None)
        for row, sound, motion in zip(rows, sounds, motions, strict=True)
    )
    return TrainingSet.stored(provenance, len(rows), examples)
