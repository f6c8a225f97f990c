"""Print each recording's subject, visit, group and stage as CSV; or set the first three.

The printed table can be edited in a spreadsheet, and given back with --table.
"""

import argparse
import sys
from pathlib import Path

from tussis.app.files import visit_files
from tussis.app.files.recordings import named
from tussis.app.files.studies import open_study
from tussis.formats.text import write_rows
from tussis.study.edits import visits
from tussis.study.edits.visits import Belonging, Pattern
from tussis.study.results.stage import stage_of


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("--recording", action="append", metavar="NAME", help="default: all")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--pattern", help="of the files' names, such as {group}/{subject}_{visit}")
    source.add_argument(
        "--table", type=Path, metavar="FILE", help="with recording or subject, and visit or group"
    )
    sight = parser.add_mutually_exclusive_group()
    sight.add_argument(
        "--hide",
        nargs="*",
        metavar="RATER",
        help="keep visits and groups from every rater but you and these",
    )
    sight.add_argument("--show", action="store_true", help="let every rater see them")
    parser.add_argument("--rater", metavar="NAME", help="who does this; default: you")


def run(options: argparse.Namespace) -> int:
    with open_study(options.study, options.rater) as study:
        visits.check_shown(study, "This table")
        chosen = named(study, options.recording)
        if options.pattern:
            pattern = Pattern(options.pattern)
            visits.set_visits(study, visit_files.by_names(study, chosen, pattern))
        elif options.table:
            visits.set_visits(study, visit_files.from_table(options.table, chosen))
        if options.show or options.hide is not None:
            visits.hide(study, options.hide)
        write_rows(sys.stdout, [("recording", *Belonging._fields, "stage")])
        for each in named(study, options.recording):
            write_rows(sys.stdout, [(each.name, *Belonging.of(each), stage_of(study, each).value)])
    return 0
