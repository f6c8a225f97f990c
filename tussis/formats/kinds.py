"""Telling sound, motion and label files apart."""

import re
import unicodedata
from pathlib import Path
from typing import Literal

from tussis.formats import labels, sound
from tussis.formats import motion as motion_files
from tussis.study.errors import TussisError

Kind = Literal["sound", "motion", "labels"]

SUFFIXES = tuple(dict.fromkeys((*sound.SUFFIXES, *motion_files.SUFFIXES, *labels.SUFFIXES)))
# What people write labels or motion in. Backups and settings have other suffixes.
TABLES = (".txt", ".csv", ".tsv", ".xlsx", ".parquet", ".edf")
_OF_LABELS = re.compile(r"label|annot|mark|event|truth", re.IGNORECASE)
# Words that say what a file or folder holds, and not whose it is.
_ROLE = re.compile(
    r"(audio|sound|wav|flac|mp3|mic|microphone|outward|body|facing|recording|media"
    r"|acc|accel|acceleration|accelerometer|imu|motion|sensor"
    r"|totalacceleration|linearacceleration"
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


def seems_labels(path: Path) -> bool:
    try:
        return path.suffix.lower() in labels.SUFFIXES and labels.format_of(path) is not None
    except TussisError:
        return False


def kind_of(path: Path) -> Kind:
    """Tell what a file holds, by its content where kinds share a suffix.

    A file with an unknown suffix is tried as sound.
    """
    suffix = path.suffix.lower()
    if seems_labels(path):
        return "labels"
    may_be_labels = suffix == ".json" or (
        suffix in labels.SUFFIXES and _OF_LABELS.search(path.stem)
    )
    if (may_be_labels or sound.is_in_edf(path)) and not motion_files.seems_motion(path):
        return "labels" if may_be_labels else "sound"
    if suffix in motion_files.SUFFIXES or (
        suffix not in sound.SUFFIXES and motion_files.seems_motion(path)
    ):
        return "motion"
    return "labels" if suffix in labels.SUFFIXES else "sound"
