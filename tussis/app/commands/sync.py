"""Find the anchors between a sound file and a motion file."""

import argparse
import json
import tempfile
from pathlib import Path

from tussis.app.commands import console
from tussis.app.commands.motion_flags import add_motion_flags, motion_options
from tussis.app.files import recordings
from tussis.app.scans import sync
from tussis.formats.pairing import Files
from tussis.study.signal.sync.automatic import Course
from tussis.study.signal.sync.prior import REACH
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span
from tussis.study.wording import clock


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("audio", type=Path, metavar="AUDIO")
    parser.add_argument("motion", type=Path, metavar="MOTION")
    parser.add_argument(
        "--max-offset",
        type=console.at_most(7200),
        default=REACH,
        metavar="S",
        help="how far to look from the wall clocks' offset, or from a common start (%(default)g)",
    )
    parser.add_argument(
        "--anchor",
        action="append",
        default=[],
        nargs=2,
        type=float,
        metavar=("AUDIO_S", "MOTION_S"),
        help="a moment that you know in both files, which narrows the search; repeatable",
    )
    parser.add_argument("--json", action="store_true")
    console.add_channel_flag(parser)
    add_motion_flags(parser)


def _described(course: Course) -> dict[str, object]:
    drift = TimeMap(course.anchors).drift_ppm if course.anchors else None
    return {"anchors": course.anchors, "matched": len(course.pairs), "drift_ppm": drift}


def _print_anchors(course: Course) -> None:
    for audio, motion in course.anchors:
        print(f"audio {audio:10.3f} s   motion {motion:10.3f} s   offset {motion - audio:+.3f} s")


def run(options: argparse.Namespace) -> int:
    files, progress = Files("", options.audio, options.motion), console.progress("Aligning")
    known = TimeMap(tuple(sorted(map(tuple, options.anchor)))).anchors
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        signals = recordings.read_files(
            files, Path(cache), motion_options(options), progress, channel=options.channel
        )
        found = sync.sync_files(signals, options.audio, options.max_offset, progress, known)
    unsure = found.course.certainty(Span(0, signals.seconds)).unsure if found.confident else []
    if options.json:
        verdict = {"confident": found.confident, "reason": found.reason, "unsure": unsure}
        guesses = list(map(_described, found.guesses))
        print(json.dumps(_described(found.course) | verdict | {"guesses": guesses}))
        return 0
    print(f"{'Confident' if found.confident else 'Not confident'}. {found.reason}")
    _print_anchors(found.course)
    for start, end in unsure:
        console.say(f"Unsure from {clock(start)} to {clock(end)}. An --anchor there would help.")
    for number, guess in enumerate(found.guesses, 1):
        ends = " and ".join(
            f"--anchor {a:.2f} {m:.2f}" for a, m in guess.pairs[:: len(guess.pairs) - 1]
        )
        console.say(f"Guess {number} matches {len(guess.pairs)} of them, with {ends}")
    return 0
