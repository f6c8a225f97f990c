"""The flags for a study's conventions."""

import argparse
from dataclasses import replace
from datetime import time

from tussis.study.results.conventions import Conventions
from tussis.study.study import Study


def _time_of_day(text: str) -> time:
    try:
        return time(*map(int, text.split(":", 1)))  # type: ignore[arg-type]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a time such as 22:30, not {text!r}") from None


def add_convention_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("conventions", "The defaults are the study's, or else these.")
    add = group.add_argument
    add("--bout-gap", type=float, metavar="S", help="2")
    add("--bout-coughs", type=int, metavar="N", help="2")
    add("--night-from", type=_time_of_day, metavar="HH:MM", help="22:00")
    add("--night-until", type=_time_of_day, metavar="HH:MM", help="06:00")
    add("--valid-hours", type=float, metavar="H", help="that a valid day needs: 20")
    add(
        "--first-24",
        dest="first_day_only",
        action=argparse.BooleanOptionalAction,
        help="count only the first 24 hours of each visit: no",
    )
    add("--baseline", metavar="VISIT", help="each subject's first visit")
    add("--control", metavar="GROUP", help="the one called placebo, control or sham")
    add("--response", type=float, metavar="PERCENT", help="the least fall that is a response: 30")


def conventions(options: argparse.Namespace, study: Study) -> Conventions:
    """Return the study's conventions, with those that the flags give in their place."""
    usual = Conventions.of(study)
    given = {name: getattr(options, name) for name in vars(usual)}
    return replace(usual, **{name: value for name, value in given.items() if value is not None})
