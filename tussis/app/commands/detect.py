"""Print a model's proposals as CSV: recording, start, end, center, score."""

import argparse
import sys
import tempfile
from pathlib import Path

from tussis.app import preferences, recordings, scanning
from tussis.app.commands import console
from tussis.detectors.models import DEFAULT, Model, load_model, missing_signals
from tussis.formats.pairing import Files, files_in, kind_of
from tussis.formats.text import write_rows
from tussis.study.errors import TussisError
from tussis.study.scan import Scan
from tussis.study.study import Study, is_study


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="files, folders or a study")
    parser.add_argument("--motion", type=Path, metavar="F", help="the motion of a single INPUT")
    parser.add_argument("--model", default=DEFAULT, metavar="NAME_OR_FILE")
    parser.add_argument(
        "--threshold", type=console.share, metavar="T", help="default: the study's or the model's"
    )
    console.add_motion_flags(parser)


def _print(name: str, scan: Scan, default: float, options: argparse.Namespace) -> None:
    proposals = scan.above(default if options.threshold is None else options.threshold)
    write_rows(sys.stdout, ((name, p.start, p.end, p.center, p.score) for p in proposals))
    sys.stdout.flush()


def _detect_file(name: str, model: Model, options: argparse.Namespace) -> None:
    path = Path(name)
    files = (
        Files(name, None, path) if kind_of(path) == "motion" else Files(name, path, options.motion)
    )
    if lacking := missing_signals(model, sound=bool(files.sound), motion=bool(files.motion)):
        raise TussisError(f"{name} has no {lacking}, which {model.file.name} needs.")
    progress = console.progress(name)
    # A temporary cache leaves no decoded copy of a patient's sound behind.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        signals = recordings.read_files(
            files, Path(cache), console.motion_options(options), progress
        )
        _print(name, model.scan(signals, progress), model.file.threshold, options)


def _detect_study(
    folder: Path, model: Model, options: argparse.Namespace, batch: console.Batch
) -> None:
    with Study(folder, preferences.rater()) as study:
        for recording in study.recordings():
            if lacking := scanning.lacks(model, recording):
                console.say(f"Left out {recording.name}: it has no {lacking}.")
                continue
            with batch.item():
                progress = console.progress(recording.name)
                scan = scanning.scan_recording(study, recording, model, progress)
                _print(recording.name, scan, scanning.threshold_of(study, model), options)


def run(options: argparse.Namespace) -> int:
    if options.motion and (len(options.inputs) > 1 or Path(options.inputs[0]).is_dir()):
        raise TussisError("--motion goes with a single sound file.")
    model, batch = load_model(options.model), console.Batch()
    write_rows(sys.stdout, [("recording", "start", "end", "center", "score")])
    for given in options.inputs:
        path = Path(given)
        with batch.item():
            if is_study(path):
                _detect_study(path, model, options, batch)
            elif not path.is_dir():
                _detect_file(given, model, options)
            elif found := [file for file in files_in(path) if kind_of(file) == model.reads[0]]:
                for file in found:
                    with batch.item():
                        _detect_file(str(file), model, options)
            else:
                raise TussisError(f"{given} holds no {model.reads[0]} files.")
    return batch.status
