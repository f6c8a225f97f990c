"""A study of synthetic subjects, made on the spot, to try everything on."""

import json
import os
from pathlib import Path

import numpy as np
import soundfile

from tussis.app import preferences
from tussis.app.demo import synthesis
from tussis.app.demo.synthesis import SOUND_RATE, Rng, Voice
from tussis.app.files import add_files, homes
from tussis.app.files.add_files import Wishes
from tussis.app.scans import study_scans
from tussis.detectors.models import DEFAULT, load_model
from tussis.formats import labels
from tussis.formats.pairing import Files
from tussis.formats.text import write_table
from tussis.study.arrays import Times
from tussis.study.edits import anchors as anchor_edits
from tussis.study.edits import import_marks
from tussis.study.edits.annotations import Annotation
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span
from tussis.study.store.files import written_whole
from tussis.study.study import Study, is_study

_SECONDS, _MOTION_RATE = 120, 50
# Seconds by which the motion clock is ahead, its drift in ppm, and the share marked already.
_SUBJECTS = ((1.8, 250, 0.1), (-0.9, -400, 1.0), (3.1, 120, 1.0), (2.4, 480, 0.0))
_KINDS = ("cough",) * 4 + (
    "throat clearing",
    "throat clearing",
    "laugh",
    "speech",
    "knock",
    "steps",
)
_UNLABELLED = ("knock", "steps")


def default_folder() -> Path:
    return preferences.user_folder() / "Synthetic demo"


def make_demo(folder: Path, rater: str, progress: Progress = unwatched) -> None:
    """Make the demo study in `folder` and scan it. One that is there already is kept as it is."""
    if is_study(folder):
        with Study(folder, rater) as study:
            if not study.setting("demo"):
                raise TussisError(
                    f"{folder} holds a real study. Give the demo a folder of its own."
                )
        return
    if os.path.exists(folder) and (not folder.is_dir() or any(folder.iterdir())):
        raise TussisError(f"{folder} is not an empty folder. Give the demo a folder of its own.")
    model = load_model(DEFAULT)
    with written_whole(folder.resolve()) as scratch:
        with Study(scratch, "synthetic truth", create=True) as study:
            study.set_setting("demo", True)
            for index in range(len(_SUBJECTS)):
                _add_subject(study, index)
                recording = study.recordings()[index]
                study_scans.scan_recording(
                    study, recording, model, part_of(progress, index, len(_SUBJECTS))
                )
        if folder.is_dir():
            folder.rmdir()
    with Study(folder, rater) as study:
        for recording in study.recordings():
            homes.remember_home(study, recording)


def _add_subject(study: Study, index: int) -> None:
    offset, ppm, marked = _SUBJECTS[index]
    clocks = TimeMap(tuple((t, offset + t * (1 + ppm / 1e6)) for t in (0.0, float(_SECONDS))))
    sound, motion, truth = _perform(np.random.default_rng(index), clocks)

    name = f"Synthetic {index + 1}"
    stem = study.folder / "media" / f"synthetic-{index + 1}"
    stem.parent.mkdir(exist_ok=True)
    files = Files(name, stem.with_suffix(".wav"), stem.with_suffix(".csv"))
    soundfile.write(files.sound, sound, SOUND_RATE)
    write_table(stem.with_suffix(".csv"), ("time", "x", "y", "z"), motion.tolist())
    labels.write(stem.with_suffix(".txt"), "audacity", [labels.Sheet(truth)])
    known = {"synthetic": True, "offset_seconds": offset, "drift_ppm": ppm}
    stem.with_suffix(".json").write_text(json.dumps(known), encoding="utf-8")

    recording = add_files.add_recording(
        study, files, Wishes(began=f"2026-03-0{index + 1}T21:59:00")
    )
    if marked:
        done = [label for label in truth if label.start < marked * _SECONDS]
        import_marks.import_marks(study, recording, done)
        set_reviewed(study, recording, Span(0, max(marked * _SECONDS, done[-1].end)))
        anchor_edits.apply_pairs(study, recording, clocks.anchors)


def _perform(rng: Rng, clocks: TimeMap) -> tuple[Times, Times, list[Annotation]]:
    """Make up a recording: its sound, its motion, and what happened when.

    The motion is rows of (time, x, y, z) on its own clock.
    """
    voice = Voice.draw(rng)
    sound = np.convolve(rng.normal(0, 0.002, _SECONDS * SOUND_RATE), np.ones(6) / 6, "same")
    motion_times = np.arange(int(clocks.to_motion(float(_SECONDS)) * _MOTION_RATE)) / _MOTION_RATE
    audio_times = clocks.to_audio(motion_times)
    motion = rng.normal([0.1, -0.25, 0.96], 0.004, (len(motion_times), 3))
    motion += 0.012 * np.sin(2 * np.pi * 0.25 * audio_times)[:, None] * voice.direction

    truth, at = [], 2.0
    while at < _SECONDS - 6:
        kind = _KINDS[rng.integers(len(_KINDS))]
        make_sound, make_movement = synthesis.EVENTS[kind]
        direction = voice.direction if kind == "cough" else rng.permutation(voice.direction)
        for _ in range(rng.integers(1, 4) if kind == "cough" else 1):
            event, strength = make_sound(rng, voice), rng.uniform(0.6, 1)
            length, first = len(event) / SOUND_RATE, int(at * SOUND_RATE)
            sound[first : first + len(event)] += 0.16 * strength * event
            motion += strength * make_movement(audio_times - at, length)[:, None] * direction
            if kind not in _UNLABELLED:
                truth.append(Annotation(at, at + length, kind))
            at += length + rng.uniform(0.05, 0.3)
        at += rng.uniform(1, 4)
    return np.clip(sound, -1, 1), np.column_stack([motion_times, motion]), truth
