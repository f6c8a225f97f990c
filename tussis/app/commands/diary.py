"""Import sleep and excluded time from a diary table, or suggest them; and print them as CSV.

Suggestions are only printed. To confirm them, save the table, check it, and import it.
"""

import argparse
import sys
from pathlib import Path

from tussis.app.commands import console
from tussis.app.files import periods
from tussis.app.files.recordings import named
from tussis.app.files.studies import open_study
from tussis.formats.text import write_rows
from tussis.study.edits.periods import Entered, add_periods, remove_periods
from tussis.study.errors import TussisError
from tussis.study.records import Period, Recording
from tussis.study.study import Study
from tussis.study.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("diary", nargs="?", type=Path, metavar="FILE", help="a table to import")
    parser.add_argument("--recording", action="append", metavar="NAME", help="default: all")
    parser.add_argument("--suggest", action="store_true", help="from motion and sound")
    parser.add_argument("--clear", action="store_true", help="remove the periods of --recording")
    parser.add_argument("--rater", metavar="NAME", help="who does this; default: you")


def _stored(study: Study, recording: Recording) -> list[Period]:
    return study.periods(recording, "asleep", "awake", "excluded")


def _print(entered: list[Entered]) -> None:
    write_rows(sys.stdout, ((e.recording.name, e.kind, *e.span, e.reason) for e in entered))


def run(options: argparse.Namespace) -> int:
    if options.clear and not options.recording:
        raise TussisError("Say with --recording whose periods to remove.")
    if options.suggest and (options.diary or options.clear):
        raise TussisError("--suggest changes nothing, so it goes without a diary and --clear.")
    batch = console.Batch()
    with open_study(options.study, options.rater) as study:
        chosen = named(study, options.recording)
        found = periods.from_diary(study, options.diary, chosen) if options.diary else None
        if options.clear:
            remove_periods(study, [each for r in chosen for each in _stored(study, r)])
        if found:
            added = counted(len(add_periods(study, found.entered)), "period")
            console.say(f"Added {added}. {found.remark}".strip())
            batch.status = console.BAD_INPUT if found.left_out else 0
        write_rows(sys.stdout, [("recording", "kind", "start_seconds", "end_seconds", "reason")])
        for recording in chosen:
            with batch.item():
                if options.suggest:
                    _print(periods.suggested(study, recording, console.progress(recording.name)))
                else:
                    stored = _stored(study, recording)
                    _print([Entered(recording, p.kind, p.span, p.reason) for p in stored])
    return batch.status
