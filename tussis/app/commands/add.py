"""Add a recording to a study, creating the study if needed.

Given a folder, files are paired by name or by subfolder. Adding a file again completes its
recording with the motion or labels given, and never doubles a mark.
"""

import argparse
from pathlib import Path

from tussis.app import preferences, syncing
from tussis.app.commands import console
from tussis.app.commands.motion_flags import add_motion_flags, motion_options
from tussis.app.recordings import add_recording, filling
from tussis.formats.pairing import Files, files_in, kind_of, pair
from tussis.study import anchoring
from tussis.study.errors import TussisError
from tussis.study.wording import clock, counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("audio", nargs="?", type=Path, metavar="AUDIO", help="a file or a folder")
    parser.add_argument("--motion", type=Path, metavar="F", help="a time,x,y,z CSV")
    parser.add_argument("--labels", type=Path, metavar="F", help="Audacity labels")
    parser.add_argument("--subject", metavar="ID", help="default: the recording's name")
    parser.add_argument("--name", metavar="N", help="default: the file's name")
    parser.add_argument("--reviewed", action="store_true", help="every cough in it is labelled")
    parser.add_argument("--align", action="store_true", help="align it as `sync` does")
    parser.add_argument("--rater", metavar="NAME", help="whose labels these are; default: yours")
    add_motion_flags(parser)


def _recordings(options: argparse.Namespace) -> list[Files]:
    audio, motion = options.audio, options.motion
    if audio and audio.is_dir():
        if motion or options.labels or options.name:
            raise TussisError("--motion, --labels and --name are for one file, not for a folder.")
        paired = pair(files_in(audio))
        for stray in (files for files in paired if not (files.sound or files.motion)):
            if options.reviewed:
                raise TussisError(
                    f"No sound or motion file goes with {stray.labels}, so its coughs would count "
                    "as absent. Name it after its recording, or leave out --reviewed."
                )
            console.say(f"Left out {stray.labels}: no sound or motion file goes with it.")
        if not (found := [files for files in paired if files.sound or files.motion]):
            raise TussisError(f"{audio} holds no sound or motion files.")
        return found
    if audio and not motion and kind_of(audio) == "motion":
        audio, motion = None, audio
    if not (audio or motion):
        raise TussisError("Give a sound file, a folder, or --motion.")
    return [Files((audio or motion).stem, audio, motion, options.labels)]


def run(options: argparse.Namespace) -> int:
    batch, wanted = console.Batch(), _recordings(options)
    with filling(options.study, options.rater or preferences.rater()) as study:
        for files in wanted:
            with batch.item():
                recording = add_recording(
                    study,
                    files,
                    name=options.name,
                    subject=options.subject,
                    options=motion_options(options),
                    reviewed=options.reviewed,
                    progress=console.progress(files.name),
                )
                marks = counted(len(study.marks(recording)), "mark")
                print(f"{recording.name}: {clock(recording.seconds)}, {marks}")
                if options.align and recording.sound_path and recording.motion_path:
                    found = syncing.sync_recording(study, recording, console.progress("Aligning"))
                    if not found.confident:
                        raise TussisError(
                            f"{recording.name} is added, but not aligned. {found.reason}"
                        )
                    anchoring.apply_pairs(study, recording, found.anchors)
    return batch.status
