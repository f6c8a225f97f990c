"""Print a model's proposals as CSV: recording, start, end, center, score."""

import argparse
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from tussis.app import preferences, recordings, scanning, study_models, syncing
from tussis.app.commands import console
from tussis.app.commands.motion_flags import add_motion_flags, motion_options
from tussis.detectors.model import Model
from tussis.detectors.models import DEFAULT, load_model, missing_signals, scan_on_audio_clock
from tussis.formats.pairing import Files, files_in, kind_of, pair
from tussis.formats.text import write_rows
from tussis.study.alignment import TimeMap
from tussis.study.errors import TussisError
from tussis.study.scan import Scan
from tussis.study.study import Study, is_study
from tussis.study.wording import percent


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="files, folders or a study")
    parser.add_argument("--motion", type=Path, metavar="F", help="the motion of a single INPUT")
    parser.add_argument("--model", default=DEFAULT, metavar="NAME_OR_FILE")
    parser.add_argument(
        "--threshold",
        type=console.at_most(1),
        metavar="T",
        help="default: the study's or the model's",
    )
    parser.add_argument("--align", action="store_true", help="first align files as `sync` does")
    console.add_channel_flag(parser)
    add_motion_flags(parser)


def _print(name: str, scan: Scan, default: float, options: argparse.Namespace) -> None:
    proposals = scan.above(default if options.threshold is None else options.threshold)
    write_rows(sys.stdout, ((name, p.start, p.end, p.center, p.score) for p in proposals))
    sys.stdout.flush()
    if scan.examined is not None:
        console.say(f"{name}: {percent(scan.examined)} of the sound was examined.")


def _lacking(model: Model, files: Files) -> str:
    return missing_signals(model, sound=bool(files.sound), motion=bool(files.motion))


def _detect_files(files: Files, model: Model, options: argparse.Namespace) -> None:
    if lacking := _lacking(model, files):
        raise TussisError(f"{files.name} has no {lacking}, which {model.file.name} needs.")
    progress = console.progress(files.name)
    # A temporary cache leaves no decoded copy of a patient's sound behind.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        signals = recordings.read_files(
            files, Path(cache), motion_options(options), progress, channel=options.channel
        )
        if options.align and files.sound and files.motion:
            found = syncing.sync_files(signals, files.sound, progress=progress)
            if not found.confident:
                raise TussisError(f"{files.name} could not be aligned. {found.reason}")
            signals = replace(signals, time_map=TimeMap(found.anchors))
        _print(
            files.name, scan_on_audio_clock(model, signals, progress), model.file.threshold, options
        )


def _files_of(given: str, model: Model, motion: Path | None) -> list[Files]:
    path = Path(given)
    if not path.is_dir():
        return [
            Files(given, None, path) if kind_of(path) == "motion" else Files(given, path, motion)
        ]
    paired = pair(
        (file for file in files_in(path) if kind_of(file) in (*model.reads, *model.may_read)),
        join=False,
    )
    found = [replace(f, name=str(f.sound or f.motion)) for f in paired if not _lacking(model, f)]
    if not found:
        raise TussisError(f"{given} holds no {' with '.join(model.reads)} files.")
    return found


def _detect_study(folder: Path, options: argparse.Namespace, batch: console.Batch) -> None:
    with Study(folder, preferences.rater()) as study:
        model = study_models.find(study, options.model)
        for recording in study.recordings():
            if lacking := scanning.lacks(model, recording):
                console.say(f"Left out {recording.name}: it has no {lacking}.")
                continue
            with batch.item():
                progress = console.progress(recording.name)
                scan = scanning.scan_recording(study, recording, model, progress)
                _print(
                    recording.name, scan, study_models.tuning_of(study, model).threshold, options
                )


def run(options: argparse.Namespace) -> int:
    if options.motion and (len(options.inputs) > 1 or Path(options.inputs[0]).is_dir()):
        raise TussisError("--motion goes with a single sound file.")
    # A study may know the name as that of a model of its own.
    loose = [given for given in options.inputs if not is_study(Path(given))]
    model, batch = load_model(options.model) if loose else None, console.Batch()
    write_rows(sys.stdout, [("recording", "start", "end", "center", "score")])
    for given in options.inputs:
        with batch.item():
            if not model or given not in loose:
                _detect_study(Path(given), options, batch)
                continue
            for files in _files_of(given, model, options.motion):
                with batch.item():
                    _detect_files(files, model, options)
    return batch.status
