"""Move a study to the newest shipped model, and say how many proposals then wait.

Every mark and rejection stays. Undo in the window takes the move back, and so does --undo.
"""

import argparse
from pathlib import Path

from tussis.app.commands import console
from tussis.app.files.studies import open_study
from tussis.app.models import generation, upgrade, versions


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("--undo", action="store_true", help="if the move was your last edit")


def run(options: argparse.Namespace) -> int:
    with open_study(options.study) as study:
        if options.undo:
            upgrade.take_back(study)
        elif generation.is_behind(study):
            upgrade.move(study)
        print(f"The study is counted with {versions.find(study).file.id}.", flush=True)
        waiting = upgrade.waiting(study, console.progress("Scanning"))
    print(waiting)
    for fault in waiting.faults:
        console.complain(fault)
    return console.BAD_INPUT if waiting.faults else 0
