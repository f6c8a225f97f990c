"""A training set as a folder: a WAV and a motion CSV a window, a manifest, and its provenance."""

import json
from pathlib import Path

import soundfile

from tussis.formats.text import write_table
from tussis.study.training_set import TrainingSet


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
