"""Say how a sound or motion file is read."""

import argparse
import json
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tussis.app.commands import console
from tussis.app.commands.motion_flags import add_motion_flags, motion_options
from tussis.formats import motion, sound
from tussis.formats.motion.options import UNKNOWN
from tussis.study.progress import Progress
from tussis.study.signals import duration

Report = dict[str, Any]
# Loggers use these too, but a folder's other files have them more often.
_OTHER_TEXT = (".txt", ".dat", ".log", ".xls", ".gz")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true")
    add_motion_flags(parser)


def _of_sound(path: Path, cache: Path, progress: Progress) -> Report:
    read = sound.read(path, cache, progress)
    return {"kind": "sound", "rate": read.rate, "seconds": duration(read)}


def _of_motion(
    path: Path, cache: Path, options: motion.MotionOptions | None, progress: Progress
) -> Report:
    read, account = motion.examine(path, cache, options, progress)
    report: Report = {"kind": "motion", "rate": read.rate, "seconds": read.seconds} | asdict(
        account
    )
    return report | {"mean_g": None, "per_g": None} if account.unit == UNKNOWN else report


def _is_motion(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix in sound.SUFFIXES:
        return False
    return suffix in (*motion.SUFFIXES, *_OTHER_TEXT) or motion.seems_motion(path)


def _shown(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def run(options: argparse.Namespace) -> int:
    path, progress = options.file, console.progress("Reading")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        if _is_motion(path):
            report = _of_motion(path, Path(cache), motion_options(options), progress)
        else:
            report = _of_sound(path, Path(cache), progress)
    if options.json:
        print(json.dumps(report, indent=1, ensure_ascii=False))
        return 0
    for key, value in report.items():
        lines = (
            [(key[:-1], each) for each in value] if key in ("notes", "doubts") else [(key, value)]
        )
        for name, each in lines:
            if each is not None:
                print(f"{name.replace('_', ' '):<14}{_shown(each)}")
    return 0
