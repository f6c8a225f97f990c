"""Add a recording to a study, creating the study if needed.

Given a folder, files are paired by name or by subfolder, and the pairing is printed first. Adding
a file again, or giving --name alone, completes that recording and never doubles a mark.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tussis.app import preferences
from tussis.app.commands import console
from tussis.app.commands.label_flags import add_label_flags, label_choice
from tussis.app.commands.motion_flags import add_motion_flags, motion_options
from tussis.app.files import start_times, visit_files
from tussis.app.files.add_files import Wishes, add_recording, filling
from tussis.app.files.periods import TypedPeriod
from tussis.app.files.recordings import named
from tussis.app.files.studies import open_study, warn_of_copies
from tussis.app.models import generation
from tussis.app.scans import sync
from tussis.formats import folders, period_times
from tussis.formats.pairing import Files, kind_of, pair, short_paths
from tussis.study.edits import anchors as anchor_edits
from tussis.study.edits.periods import title_of
from tussis.study.edits.visits import Belonging, Pattern, earliness
from tussis.study.errors import TussisError
from tussis.study.records import Mark, Recording
from tussis.study.wording import clock, counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("audio", nargs="*", type=Path, metavar="AUDIO", help="files or folders")
    parser.add_argument("--motion", type=Path, metavar="F", help="an accelerometer file")
    parser.add_argument("--subject", metavar="ID", help="default: the recording's name")
    parser.add_argument("--visit", metavar="NAME", help="a subject's first is their baseline")
    parser.add_argument("--group", metavar="NAME", help="such as placebo")
    parser.add_argument(
        "--pattern", help="takes those three from each file's name: {group}/{subject}_{visit}"
    )
    parser.add_argument("--name", metavar="N", help="default: the file's name")
    parser.add_argument("--began", metavar="TIME", help="such as 2026-03-01T21:30:00")
    parser.add_argument("--zone", metavar="NAME", help="its time zone, such as Europe/London")
    console.add_channel_flag(parser)
    parser.add_argument(
        "--join",
        action=argparse.BooleanOptionalAction,
        help="take all the sound files as one recording, or none; default: those that seem to be",
    )
    parser.add_argument("--reviewed", action="store_true", help="every cough in it is labelled")
    parser.add_argument("--align", action="store_true", help="align it as `sync` does")
    parser.add_argument("--dry-run", action="store_true", help="only print the pairing")
    _add_period_flags(parser)
    add_label_flags(parser)
    add_motion_flags(parser)


def _add_period_flags(parser: argparse.ArgumentParser) -> None:
    about = "START and END are seconds from the start, times of day (23:30), or dates and times."
    group = parser.add_argument_group("sleep and excluded time", about)
    for flag, meaning in (("--asleep", "the subject slept"), ("--exclude", "is in no count")):
        group.add_argument(
            flag,
            nargs=2,
            action="append",
            default=[],
            metavar=("START", "END"),
            help=f"{meaning}; repeatable",
        )
    group.add_argument("--reason", default="", metavar="TEXT", help="why that time is excluded")
    group.add_argument("--awake", action="store_true", help="the subject did not sleep in it")


def _periods(options: argparse.Namespace) -> list[TypedPeriod]:
    if options.reason and not options.exclude:
        raise TussisError("--reason goes with --exclude.")
    return [
        *(TypedPeriod("asleep", start, end) for start, end in options.asleep),
        *(TypedPeriod("excluded", start, end, options.reason) for start, end in options.exclude),
        *([TypedPeriod("awake")] if options.awake else []),
    ]


def _belongings(options: argparse.Namespace, wanted: Sequence[Files]) -> list[Belonging]:
    """Say whose each recording is, and of which visit. Flags go before the pattern."""
    given = Belonging(options.subject, options.visit, options.group)
    if not options.pattern:
        return [given] * len(wanted)
    named = visit_files.by_files(wanted, Pattern(options.pattern))
    return [Belonging(*(a or b for a, b in zip(given, each, strict=True))) for each in named]


def _print_pairing(paired: Sequence[Files]) -> None:
    shown = short_paths(paired)
    for files in paired:
        kinds = {"sound": files.sound, "motion": files.motion, "labels": files.labels}
        parts = ", ".join(f"{kind} {shown[path]}" for kind, path in kinds.items() if path)
        parts += f", and {counted(len(files.later), 'later sound file')}" if files.later else ""
        parts += "".join(f", microphone {path.name}" for path in files.microphones)
        if files.first:
            print(
                f"{files.title} = {parts}" + (files.doubt and f"  (check: {files.doubt})"),
                flush=True,
            )
        else:
            print(f"Left out {parts}: no recording is free for it.", flush=True)


def _paired(options: argparse.Namespace) -> list[Files]:
    paths, left_out = folders.gathered(options.audio)
    for sentence in folders.sentences(left_out):
        console.say(sentence)
    paired = pair(paths, join=options.join)
    if not (found := [files for files in paired if files.first]):
        raise TussisError(f"{options.audio[0]} holds no sound or motion files.")
    if options.motion or options.labels or options.name or options.labels_of or options.began:
        if len(found) > 1:
            raise TussisError(
                "--motion, --labels, --name and --began are for one recording, and these files "
                f"are {len(found)}. --join makes them one."
            )
        motion, labels = options.motion or found[0].motion, options.labels or found[0].labels
        paired = found = [replace(found[0], motion=motion, labels=labels)]
    _print_pairing([replace(files, subject="") for files in paired] if options.subject else paired)
    if options.reviewed and (strays := [files.labels for files in paired if not files.first]):
        raise TussisError(
            f"No sound or motion file goes with {strays[0]}, so its coughs would count "
            "as absent. Name it after its recording, or leave out --reviewed."
        )
    return found


def _recordings(options: argparse.Namespace) -> list[Files]:
    audio, motion = next(iter(options.audio), None), options.motion
    if len(options.audio) > 1 or (audio and audio.is_dir()):
        return _paired(options)
    if audio and (kind := kind_of(audio)) != "sound":
        if kind == "labels":
            raise TussisError(f"{audio} is no sound file. Give labels with --labels.")
        audio, motion = (audio, motion) if motion else (None, audio)
    if not ((first := audio or motion or options.labels) or options.name):
        raise TussisError("Give a sound file, a folder, --motion or --labels.")
    files = Files(first.stem if first else options.name, audio, motion, options.labels)
    if options.dry_run:
        print(f"{options.name or files.name} = {', '.join(short_paths([files]).values())}")
    return [files]


def _existing(options: argparse.Namespace, rater: str) -> Recording:
    """Return the recording that is meant where no sound or motion file is given."""
    with open_study(options.study, rater) as study:
        found = named(study, [options.name] if options.name else None)
    if len(found) != 1:
        raise TussisError("Say which recording the labels are for: give its file, or --name.")
    return found[0]


def run(options: argparse.Namespace) -> int:
    batch, wanted = console.Batch(), _recordings(options)
    rater, choice = options.rater or preferences.rater(), label_choice(options)
    into = None if wanted[0].first else _existing(options, rater)
    periods, belongings = _periods(options), _belongings(options, wanted)
    if (options.asleep or options.exclude) and len(wanted) > 1:
        raise TussisError(
            f"--asleep and --exclude are for one recording, and these files are {len(wanted)}. "
            "`tussis diary` imports a table for many."
        )
    if options.dry_run:
        for files, belonging in zip(wanted, belongings, strict=True) if options.pattern else ():
            fields = (f"{key} {value}" for key, value in belonging._asdict().items() if value)
            print(f"{files.name}: {', '.join(fields)}")
        return 0
    with filling(options.study, rater) as study:
        warn_of_copies(study)
        said = (options.name, None, options.began, options.channel)
        wishes = Wishes(*said, motion_options(options), choice, options.reviewed, options.zone)
        pairs = sorted(
            zip(wanted, belongings, strict=True), key=lambda p: earliness(p[1].visit or "")
        )
        for files, (subject, visit, group) in pairs:
            with batch.item():
                recording = add_recording(
                    study,
                    files,
                    replace(wishes, subject=subject, visit=visit, group=group, periods=periods),
                    into=into,
                    progress=console.progress(files.name),
                )
                marks = counted(len(study.statements(Mark, recording)), "mark")
                print(f"{recording.name}: {clock(recording.seconds)}, {marks}")
                if recording.began:
                    console.say(f"  It {start_times.description(recording)}.")
                for each in study.periods(recording, "asleep", "excluded") if periods else ():
                    start, end = period_times.written(recording, each.span)
                    console.say(f"  From {start} to {end}: {title_of(each)}.")
                if options.align and recording.has_both:
                    model, progress = generation.default_model(study), console.progress("Aligning")
                    found = sync.sync_recording(study, recording, model, progress)
                    if not found.confident:
                        raise TussisError(
                            f"{recording.name} is added, but not aligned. {found.reason}"
                        )
                    anchor_edits.apply_pairs(study, recording, found.anchors)
    return batch.status
