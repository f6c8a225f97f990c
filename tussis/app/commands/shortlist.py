"""Print the stretches most worth hearing as CSV: recording, start, end, score.

They are in time order, never overlap, and last a second or more each.
"""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from tussis.app.commands import console
from tussis.app.files import recordings
from tussis.app.files.studies import open_study
from tussis.app.models import generation, versions
from tussis.app.output import shortlist as output
from tussis.app.output.shortlist import Listed
from tussis.app.scans import file_scans, study_scans
from tussis.detectors.models import DEFAULT, load_model
from tussis.formats.pairing import Files
from tussis.formats.text import write_rows
from tussis.study.count.shortlist import shortlist
from tussis.study.errors import TussisError
from tussis.study.progress import unwatched
from tussis.study.records import Recording
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import Sound
from tussis.study.spans import Span
from tussis.study.study import is_study


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="files, folders or a study")
    parser.add_argument(
        "--minutes",
        type=console.at_most(1e6),
        default=20.0,
        metavar="M",
        help="at the most, for each recording; default: 20",
    )
    parser.add_argument(
        "--model", metavar="NAME_OR_FILE", help=f"default: a study's own, or else {DEFAULT}"
    )
    parser.add_argument(
        "--sound", type=Path, metavar="FILE", help="also write them as one .wav or .flac file"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier shortlist")
    console.add_channel_flag(parser)


def _sound_in(signals: Signals, name: str) -> Sound:
    if not signals.sound:
        raise TussisError(f"{name} has no sound to write.")
    return signals.sound


@contextmanager
def _file_sound(files: Files, channel: int | None) -> Iterator[Sound]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        signals = recordings.read_files(files, Path(scratch), None, unwatched, channel=channel)
        yield _sound_in(signals, files.name)


@contextmanager
def _stored_sound(folder: Path, cache: Path, recording: Recording) -> Iterator[Sound]:
    signals = recordings.read_recording(folder, cache, recording, unwatched, motion=False)
    yield _sound_in(signals, recording.name)


def _of_files(given: str, options: argparse.Namespace) -> Iterator[Listed | TussisError]:
    model, reading = load_model(options.model or DEFAULT), file_scans.Reading(options.channel)
    every, progress = file_scans.files_for(given, model), console.progress("Scanning")
    for files, scan in file_scans.scan_files(every, model, reading, progress=progress):
        if isinstance(scan, TussisError):
            yield scan
        else:
            rows = shortlist(scan, Span(0.0, scan.seconds or 0.0), 60 * options.minutes)
            yield Listed(files.name, rows, partial(_file_sound, files, options.channel))


def _of_study(given: str, options: argparse.Namespace) -> Iterator[Listed | TussisError]:
    if options.channel:
        raise TussisError("--channel is for files. A study keeps its own.")
    with open_study(Path(given)) as study:
        generation.warn_if_behind(study)
        model, progress = versions.find(study, options.model), console.progress("Scanning")
        for recording in study.recordings():
            if lacking := study_scans.lacks(model, recording):
                console.say(f"Left out {recording.name}: it has no {lacking}.")
        for recording, scan in study_scans.scan_study(study, model, progress=progress):
            if isinstance(scan, TussisError):
                yield scan
            else:
                unheard = study.unheard(recording)
                rows = shortlist(scan, recording.whole, 60 * options.minutes, unheard)
                sound = partial(_stored_sound, study.folder, study.cache, recording)
                yield Listed(recording.name, rows, sound)


def run(options: argparse.Namespace) -> int:
    if options.sound:
        output.check_out(options.sound, overwrite=options.overwrite)
    batch, listed = console.Batch(), []
    write_rows(sys.stdout, [("recording", "start", "end", "score")])
    for given in options.inputs:
        with batch.item():
            for each in (_of_study if is_study(Path(given)) else _of_files)(given, options):
                with batch.item():
                    if isinstance(each, TussisError):
                        raise each
                    write_rows(sys.stdout, ((each.name, *row) for row in each.rows.tolist()))
                    listed.append(each)
    if options.sound and listed:
        output.write(listed, options.sound)
        console.say(f"Wrote {options.sound}, and its times in {output.table_of(options.sound)}.")
    return batch.status
