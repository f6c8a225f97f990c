"""What the commands share: messages, progress and common flags."""

import argparse
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from tussis.app import extras, streams
from tussis.formats.text import number
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, unwatched

BAD_INPUT = 2


def say(message: str) -> None:
    """Tell the user something on standard error, or keep it for later if there is no console."""
    if sys.stderr:
        print(message, file=sys.stderr)
    else:
        streams.unseen.append(message)


def complain(error: TussisError) -> None:
    say(f"tussis: {error}")


def progress(title: str) -> Progress:
    """Return a Progress that counts up on one line, if standard error is a terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        return unwatched
    return lambda share: print(f"{title[-60:]} {share:4.0%}".ljust(66), end="\r", file=sys.stderr)


def provide(extra: extras.Extra) -> None:
    """Fetch an extra if it is missing, and first say how large it is."""
    if extras.is_missing(extra):
        if reason := extras.obstacle(extra):
            raise TussisError(reason)
        say(f"{extras.offer(extra)} Ctrl+C stops that.")
        extras.fetch(extra, progress(f"Fetching {extra.library}"))


def provide_for_training(detector: str) -> None:
    """Fetch PyTorch, if training `detector` needs it and it is missing."""
    if extras.is_missing_for(detector):
        provide(extras.TRAIN)


class Batch:
    """Work on many files, where a bad one is reported and the others are still done."""

    def __init__(self) -> None:
        self.status = 0

    @contextmanager
    def item(self, prefix: str = "") -> Iterator[None]:
        try:
            yield
        except TussisError as error:
            complain(TussisError(f"{prefix}{error}"))
            self.status = BAD_INPUT


def at_most(limit: float) -> Callable[[str], float]:
    """Return an argparse type for a number from 0 to `limit`."""

    def parse(text: str) -> float:
        with suppress(ValueError):
            if 0 <= number(text) <= limit:
                return number(text)
        raise argparse.ArgumentTypeError(f"expected a number from 0 to {limit:g}, not {text!r}")

    return parse


def add_threshold_flag(parser: argparse.ArgumentParser) -> None:
    meaning = "default: the study's or the model's"
    parser.add_argument("--threshold", type=at_most(1), metavar="T", help=meaning)


def add_channel_flag(parser: argparse.ArgumentParser) -> None:
    def parse(text: str) -> int:
        if not text.isdecimal() or not int(text):
            raise argparse.ArgumentTypeError(f"channels count from 1, so there is no {text!r}")
        return int(text)

    parser.add_argument("--channel", type=parse, metavar="N", help="of the sound; default: a mix")


def print_report(report: dict[str, Any], *, as_json: bool) -> None:
    """Print the figures as JSON, or else one a line without the nested details."""
    if as_json:
        print(json.dumps(report, indent=1))
        return
    for key, value in report.items():
        if not isinstance(value, dict | list):
            shown = (
                f"{value:.3f}" if isinstance(value, float) else "n/a" if value is None else value
            )
            print(f"{key.replace('_', ' '):<28}{shown}")
