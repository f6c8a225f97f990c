"""Show or set a study's conventions, and fix or release its method.

A fixed method is a model, its threshold and the conventions. They cannot change until it is
released, and reports flag every recording that was counted another way.
"""

import argparse
from pathlib import Path

from tussis.app.commands import console
from tussis.app.commands.convention_flags import add_convention_flags, conventions
from tussis.app.files.studies import open_study
from tussis.app.models import method, versions
from tussis.study.errors import TussisError
from tussis.study.results.conventions import Conventions
from tussis.study.results.method import Method


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("--fix", action="store_true", help="fix the method")
    parser.add_argument("--model", metavar="NAME", help="with --fix; default: the study's")
    console.add_threshold_flag(parser)
    parser.add_argument("--release", metavar="REASON", help="let it be changed again")
    parser.add_argument("--rater", metavar="NAME", help="who does this; default: you")
    parser.add_argument("--json", action="store_true")
    add_convention_flags(parser)


def run(options: argparse.Namespace) -> int:
    if not options.fix and (options.model or options.threshold is not None):
        raise TussisError("--model and --threshold go with --fix.")
    with open_study(options.study, options.rater) as study:
        wanted = conventions(options, study)
        if options.release is not None:
            method.release(study, options.release)
        if options.fix:
            method.fix(study, wanted, options.model, options.threshold)
        elif wanted != Conventions.of(study):
            study.check_writable()
            wanted.save(study)
        fixed = Method.of(study)
        model = versions.find(study, fixed.detector if fixed else None)
        threshold = versions.tuning_of(study, model).threshold
        found = {"fixed": bool(fixed), "model": model.file.id, "threshold": threshold}
        if fixed:
            found |= {"fixed_by": fixed.rater, "fixed_at": fixed.time, "tussis": fixed.version}
        console.print_report(found | Conventions.of(study).stored(), as_json=options.json)
    return 0
