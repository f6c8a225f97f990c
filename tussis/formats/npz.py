"""A training set as one NumPy archive, which loads without pickle."""

import json
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from tussis.study.datasets.training_set import Example, TrainingSet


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


def _arrays(path: Path, *only: str) -> dict[str, Any]:
    if not zipfile.is_zipfile(path):
        raise ValueError("it is not an NPZ file")
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            return {name: archive[name] for name in only or archive.files}
    except (zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(error) from error


def _examples(path: Path) -> Iterator[Example]:
    arrays = _arrays(path)
    sounds, motions, _ = (arrays.pop(name) for name in ("sound", "motion", "provenance"))
    for index, (sound, motion) in enumerate(zip(sounds, motions, strict=True)):
        row = {name: array[index].item() for name, array in arrays.items()}
        yield Example(
            row, sound if row["has_sound"] else None, motion if row["has_motion"] else None
        )


def read(path: Path) -> TrainingSet:
    arrays = _arrays(path, "provenance", "is_cough")
    provenance = json.loads(arrays["provenance"].item())
    return TrainingSet.stored(provenance, len(arrays["is_cough"]), _examples(path))
