"""Take in the work from a colleague's copy of a study, or from a sync service's conflict copies."""

import argparse
from pathlib import Path

from tussis.app import preferences
from tussis.app.commands import console
from tussis.app.files.studies import warn_of_copies
from tussis.study.edits.merge import merge_from
from tussis.study.errors import TussisError
from tussis.study.store import conflict_copies
from tussis.study.study import Study


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument(
        "copy",
        nargs="?",
        type=Path,
        metavar="COPY",
        help="a study or a database file; default: the conflict copies in STUDY",
    )
    parser.add_argument("--as", dest="name", metavar="NAME", help="the rater of its new work")


def run(options: argparse.Namespace) -> int:
    batch = console.Batch()
    with Study(options.study, preferences.rater()) as study:
        if not (copies := [options.copy] if options.copy else conflict_copies.find(study.folder)):
            raise TussisError(f"{options.study} has no conflict copy. Name the copy to merge.")
        for copy in copies:
            with batch.item():
                print(merged := merge_from(study, copy, options.name))
                if not merged.is_whole:
                    batch.status = console.BAD_INPUT
        warn_of_copies(study)
    return batch.status
