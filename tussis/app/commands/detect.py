"""Print a model's proposals as CSV: recording, start, end, center, score.

It uses all cores, or a cluster. If it is interrupted, the same command goes on where it was.
"""

import argparse
import sys
from itertools import groupby
from pathlib import Path

from tussis.app import extras
from tussis.app.commands import console
from tussis.app.commands.motion_flags import add_motion_flags, motion_options
from tussis.app.files.studies import open_study
from tussis.app.models import generation, versions
from tussis.app.scans import file_scans, study_scans
from tussis.app.scans.batch import Outcome
from tussis.detectors.models import DEFAULT, load_model
from tussis.formats.text import write_rows
from tussis.study.errors import TussisError
from tussis.study.study import is_study
from tussis.study.wording import percent


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="files, folders or a study")
    parser.add_argument("--motion", type=Path, metavar="F", help="the motion of a single INPUT")
    parser.add_argument(
        "--model", metavar="NAME_OR_FILE", help=f"default: a study's own, or else {DEFAULT}"
    )
    console.add_threshold_flag(parser)
    parser.add_argument("--align", action="store_true", help="first align files as `sync` does")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster to scan on")
    console.add_channel_flag(parser)
    add_motion_flags(parser)


def _print(name: str, outcome: Outcome, default: float, options: argparse.Namespace) -> None:
    if isinstance(outcome, TussisError):
        raise outcome
    proposals = outcome.above(default if options.threshold is None else options.threshold)
    write_rows(sys.stdout, ((name, p.start, p.end, p.center, p.score) for p in proposals))
    sys.stdout.flush()
    if outcome.examined is not None:
        console.say(f"{name}: {percent(outcome.examined)} of the sound was examined.")


def _detect_files(inputs: list[str], options: argparse.Namespace, batch: console.Batch) -> None:
    model, every = load_model(options.model or DEFAULT), []
    for given in inputs:
        with batch.item():
            every += file_scans.files_for(given, model, options.motion)
    reading = file_scans.Reading(options.channel, motion_options(options), options.align)
    progress = console.progress("Scanning")
    for files, outcome in file_scans.scan_files(every, model, reading, options.scheduler, progress):
        with batch.item():
            _print(files.name, outcome, model.file.threshold, options)


def _detect_study(folder: Path, options: argparse.Namespace, batch: console.Batch) -> None:
    with open_study(folder) as study:
        generation.warn_if_behind(study)
        model, progress = versions.find(study, options.model), console.progress("Scanning")
        threshold = versions.tuning_of(study, model).threshold
        for recording in study.recordings():
            if lacking := study_scans.lacks(model, recording):
                console.say(f"Left out {recording.name}: it has no {lacking}.")
        for recording, outcome in study_scans.scan_study(study, model, options.scheduler, progress):
            with batch.item():
                _print(recording.name, outcome, threshold, options)


def run(options: argparse.Namespace) -> int:
    if options.motion and (len(options.inputs) > 1 or Path(options.inputs[0]).is_dir()):
        raise TussisError("--motion goes with a single sound file.")
    for_files = options.channel or options.align or motion_options(options)
    if for_files and any(is_study(Path(given)) for given in options.inputs):
        raise TussisError(
            "--channel, --align and the motion flags are for files. A study keeps its own."
        )
    batch = console.Batch()
    # A study may know the name as that of a model of its own. Files need it before any output.
    if not all(is_study(Path(given)) for given in options.inputs):
        load_model(options.model or DEFAULT)
    if options.scheduler:
        console.provide(extras.CLUSTER)
    write_rows(sys.stdout, [("recording", "start", "end", "center", "score")])
    for are_studies, inputs in groupby(options.inputs, lambda given: is_study(Path(given))):
        if not are_studies:
            _detect_files(list(inputs), options, batch)
            continue
        for given in inputs:
            with batch.item():
                _detect_study(Path(given), options, batch)
    return batch.status
