"""Telling sound, motion and label files apart, and finding them in a folder."""

import os
import re
import unicodedata
from pathlib import Path
from typing import Literal

from tussis.formats import labels, sound
from tussis.formats import motion as motion_files
from tussis.study.errors import TussisError
from tussis.study.study import is_study

Kind = Literal["sound", "motion", "labels"]

SUFFIXES = tuple(dict.fromkeys((*sound.SUFFIXES, *motion_files.SUFFIXES, *labels.SUFFIXES)))
MOST_FILES = 100_000
# Notes, settings and tables of results have these suffixes too, so there the content decides.
_COMMON = (".txt", ".json", *motion_files.SUFFIXES)
# Words that say what a file or folder holds, and not whose it is.
_ROLE = re.compile(
    r"(audio|sound|wav|flac|mp3|mic|microphone|outward|facing|recording|media"
    r"|acc|accel|acceleration|accelerometer|imu|motion|sensor"
    r"|label|mark|annotation|annot|event|cough|ground|truth|groundtruth|gt|selection"
    r"|audacity|elan|eaf|praat|textgrid|raven|txt|csv|json)s?"
)


def bare_name(name: str) -> str:
    """Return a file's stem or a folder's name without its affixes: `P01_accel` gives `p01`."""
    name = re.sub(r"\.table\.\d+\.selections$", "", unicodedata.normalize("NFC", name).casefold())
    words = [word for word in re.split(r"[\s_.-]+", name) if word]
    for end in (-1, 0):
        while words and _ROLE.fullmatch(words[end]):
            del words[end]
    return " ".join(words)


def _seems_labels(path: Path) -> bool:
    try:
        return path.suffix.lower() in labels.SUFFIXES and labels.format_of(path) is not None
    except TussisError:
        return False


def kind_of(path: Path) -> Kind:
    """Tell what a file holds, by its content where kinds share a suffix.

    A file with an unknown suffix is tried as sound.
    """
    suffix = path.suffix.lower()
    if _seems_labels(path):
        return "labels"
    if suffix in motion_files.SUFFIXES or (
        suffix not in sound.SUFFIXES and motion_files.seems_motion(path)
    ):
        return "motion"
    return "labels" if suffix in labels.SUFFIXES else "sound"


def _is_wanted(path: Path, sounds: set[str]) -> bool:
    """Tell whether a file in a folder is part of a recording, and not a note or a result."""
    suffix = path.suffix.lower()
    if (suffix in SUFFIXES and suffix not in _COMMON) or _seems_labels(path):
        return True
    # Many recorders leave a .json of settings beside each sound.
    if suffix == ".json":
        return False
    name = bare_name(path.stem)
    if name in sounds or (not name and suffix == ".txt"):
        return True
    return motion_files.seems_motion(path)


def files_in(folder: Path) -> list[Path]:
    """List the sound, motion and label files below `folder`, outside studies and clip sets.

    A file that is named after a sound is kept even if it is bad, so that its fault is reported.
    """
    paths = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [
            name
            for name in folders
            if name[0] != "."
            and not is_study(inner := Path(parent, name))
            and not os.path.exists(inner / "provenance.json")
        ]
        named = (Path(parent, n) for n in names if n[0] != "." and n.lower().endswith(SUFFIXES))
        paths += [path for path in named if not path.is_fifo()]
        if len(paths) > MOST_FILES:
            raise TussisError(f"{folder} holds over {MOST_FILES:,} files. Take a part of it.")
    sounds = {bare_name(p.stem) for p in paths if p.suffix.lower() in sound.SUFFIXES} - {""}
    return sorted(path for path in paths if _is_wanted(path, sounds))
