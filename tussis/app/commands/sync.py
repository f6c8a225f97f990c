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
from tussis.study.signal.sync.automatic import REACH
from tussis.study.signal.time_map import TimeMap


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
    parser.add_argument("--json", action="store_true")
    console.add_channel_flag(parser)
    add_motion_flags(parser)


def run(options: argparse.Namespace) -> int:
    files, progress = Files("", options.audio, options.motion), console.progress("Aligning")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        signals = recordings.read_files(
            files, Path(cache), motion_options(options), progress, channel=options.channel
        )
        found = sync.sync_files(signals, options.audio, options.max_offset, progress)
    drift = TimeMap(found.anchors).drift_ppm if found.confident else None
    if options.json:
        report = {"anchors": found.anchors, "confident": found.confident, "reason": found.reason}
        print(json.dumps(report | {"matched": len(found.pairs), "drift_ppm": drift}))
        return 0
    print(f"{'Confident' if found.confident else 'Not confident'}. {found.reason}")
    for audio, motion in found.anchors:
        print(f"audio {audio:10.3f} s   motion {motion:10.3f} s   offset {motion - audio:+.3f} s")
    return 0
