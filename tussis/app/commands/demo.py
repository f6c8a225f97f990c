"""Make a synthetic study, scan it, and open it."""

import argparse
from pathlib import Path

from tussis.app import preferences
from tussis.app.commands import console
from tussis.app.commands.open import show
from tussis.app.demo import demo_study


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", type=Path, metavar="DIR", help="where to keep it")
    parser.add_argument("--no-window", action="store_true", help="only make and scan it")


def run(options: argparse.Namespace) -> int:
    folder = options.folder or demo_study.default_folder()
    demo_study.make_demo(folder, preferences.rater(), console.progress("Making the demo"))
    console.say("The demo's sound, motion and marks are synthetic.")
    print(folder, flush=True)
    return 0 if options.no_window else show([folder])
