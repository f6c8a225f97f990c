"""Find a study's moved files below a folder. Those still missing or changed are listed."""

import argparse
from pathlib import Path

from tussis.app.commands import console
from tussis.app.files import relink
from tussis.app.files.studies import open_study
from tussis.study.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("folder", nargs="?", type=Path, metavar="FOLDER")
    parser.add_argument(
        "--accept-changed", action="store_true", help="keep the marks on files that have changed"
    )


def run(options: argparse.Namespace) -> int:
    batch = console.Batch()
    with open_study(options.study) as study:
        if options.folder:
            found = relink.relink(study, options.folder, console.progress("Searching"))
            print(f"Found {counted(found, 'file')}.")
        for recording in study.recordings():
            faults = list(relink.faults(recording, study.folder).values())
            with batch.item():
                if faults and options.accept_changed and all(fault.changed for fault in faults):
                    relink.accept_changes(study, recording)
                    print(f"{recording.name} goes on with its changed files.")
                elif faults:
                    raise faults[0]
    return batch.status
