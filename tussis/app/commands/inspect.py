"""Say how a sound, motion or label file is read."""

import argparse
import json
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tussis.app.commands import console
from tussis.app.commands.motion_flags import add_motion_flags, motion_options
from tussis.formats import labels, motion, sound
from tussis.formats.kinds import kind_of
from tussis.formats.motion.options import UNKNOWN
from tussis.formats.sound.wall_clock import sound_start
from tussis.study.edits.annotations import tally
from tussis.study.progress import Progress
from tussis.study.signal.sound import duration

Report = dict[str, Any]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true")
    add_motion_flags(parser)


def _of_sound(path: Path, cache: Path, progress: Progress) -> Report:
    read, about, start = sound.read(path, cache, progress), sound.about(path), sound_start(path)
    return {
        "kind": "sound",
        "rate": read.rate,
        "seconds": duration(read),
        "format": about.format,
        "channels": about.channels,
        "start": start and start.moment.isoformat(),
        "start_from": start and start.source,
        "doubts": sound.doubts(read) + ([start.doubt] if start and start.doubt else []),
    }


def _of_labels(path: Path) -> Report:
    file = labels.read(path)
    every = [annotation for sheet in file.sheets for annotation in sheet.annotations]
    is_clock = file.table and file.table.clock.kind in ("day", "dated")
    return {
        "kind": "labels",
        "format": file.kind,
        "count": len(every),
        "seconds": None if is_clock else max((each.end for each in every), default=0.0),
        "recordings": [sheet.name for sheet in file.sheets if sheet.name] or None,
        "doubts": [f"{question.text} {question.advice}" for question in file.questions],
        "spellings": [
            {"tier": tier, "text": text, "count": count}
            for (tier, text), count in tally(every).items()
        ],
    }


def _of_motion(
    path: Path, cache: Path, options: motion.MotionOptions | None, progress: Progress
) -> Report:
    read, account = motion.examine(path, cache, options, progress)
    report: Report = {"kind": "motion", "rate": read.rate, "seconds": read.seconds} | asdict(
        account
    )
    return report | {"mean_g": None, "per_g": None} if account.unit == UNKNOWN else report


def _shown(value: object) -> str:
    if isinstance(value, dict):
        tier = f" on {value['tier']}" if value["tier"] else ""
        return f"{value['count']:,} × “{value['text']}”{tier}"
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def run(options: argparse.Namespace) -> int:
    path, progress = options.file, console.progress("Reading")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        if (kind := kind_of(path)) == "labels":
            report = _of_labels(path)
        elif kind == "motion":
            report = _of_motion(path, Path(cache), motion_options(options), progress)
            if sound.is_in_edf(path):
                report["notes"].append(f"It also has sound, at {sound.about(path).rate:,} Hz.")
        else:
            report = _of_sound(path, Path(cache), progress)
    if options.json:
        print(json.dumps(report, indent=1, ensure_ascii=False))
        return 0
    for key, value in report.items():
        lines = (
            [(key[:-1], each) for each in value]
            if key in ("notes", "doubts", "spellings")
            else [(key, value)]
        )
        for name, each in lines:
            if each is not None:
                print(f"{name.replace('_', ' '):<14}{_shown(each)}")
    return 0
