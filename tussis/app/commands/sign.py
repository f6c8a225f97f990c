"""Sign finished recordings off, so that they take no edit or merge; or reopen them."""

import argparse
from pathlib import Path

from tussis.app.commands import console
from tussis.app.files.recordings import named
from tussis.app.files.studies import open_study
from tussis.app.output import sign_off
from tussis.study.errors import TussisError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("names", nargs="*", metavar="RECORDING")
    parser.add_argument("--all", action="store_true", help="every one that is not signed off")
    parser.add_argument("--reopen", metavar="REASON", help="let them be edited again")
    parser.add_argument("--rater", metavar="NAME", help="who does this; default: you")


def run(options: argparse.Namespace) -> int:
    if bool(options.names) == options.all:
        raise TussisError("Name the recordings, or give --all.")
    batch, is_reopening = console.Batch(), options.reopen is not None
    with open_study(options.study, options.rater) as study:
        for recording in named(study, options.names):
            if options.all and bool(study.sign_off(recording)) != is_reopening:
                continue
            with batch.item():
                if is_reopening:
                    sign_off.reopen(study, recording, options.reopen)
                    print(f"{recording.name}: reopened")
                else:
                    found = sign_off.finished(study, recording, console.progress(recording.name))
                    sign_off.sign(study, found)
                    print(f"{recording.name}: signed off with {found}")
            study.release(recording)
    return batch.status
