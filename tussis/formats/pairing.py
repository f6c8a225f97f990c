"""Which files belong to one recording."""

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from tussis.formats import motion as motion_files
from tussis.formats import sound
from tussis.formats.labels import audacity
from tussis.study.errors import TussisError
from tussis.study.study import is_study

Kind = Literal["sound", "motion", "labels"]


@dataclass(frozen=True)
class Files:
    """The files of one recording. `name` is what they have in common."""

    name: str
    sound: Path | None = None
    motion: Path | None = None
    labels: Path | None = None


def kind_of(path: Path) -> Kind:
    """By suffix. An unknown one is tried as sound, whose reader goes by the content."""
    suffix = path.suffix.lower()
    if suffix in motion_files.SUFFIXES:
        return "motion"
    return "labels" if suffix == audacity.SUFFIX else "sound"


def _is_what_it_seems(path: Path) -> bool:
    """A folder also holds notes and result tables, which have the same suffixes."""
    try:
        if kind_of(path) == "labels":
            audacity.read(path)
        elif kind_of(path) == "motion":
            return motion_files.seems_motion(path)
    except TussisError:
        return False
    return True


def files_in(folder: Path) -> list[Path]:
    """The sound, motion and label files below `folder`, but for studies and exported clips.

    A file that is named after a sound is kept even if it is bad, so that its fault is reported.
    """
    suffixes = (*sound.SUFFIXES, *motion_files.SUFFIXES, audacity.SUFFIX)
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [
            name
            for name in folders
            if name[0] != "."
            and not is_study(inner := Path(parent, name))
            and not os.path.exists(inner / "provenance.json")
        ]
        paths = [Path(parent, n) for n in names if n[0] != "." and n.lower().endswith(suffixes)]
        sounds = {path.stem for path in paths if kind_of(path) == "sound"}
        found += [path for path in paths if path.stem in sounds or _is_what_it_seems(path)]
    return sorted(found)


def pair(paths: Iterable[Path]) -> list[Files]:
    """Files go together if they share a name, or are the only ones of their kinds in a folder."""
    by_folder = defaultdict(list)
    for path in paths:
        by_folder[path.parent].append(path)
    recordings = []
    for folder, members in by_folder.items():
        kinds = {kind_of(path): path for path in members}
        if len(kinds) == len(members):
            stem = (kinds.get("sound") or kinds.get("motion") or members[0]).stem
            shared = len(by_folder) == 1 or all(path.stem == stem for path in members)
            recordings.append(_files(stem if shared else folder.resolve().name, kinds))
            continue
        groups: dict[tuple[str, str], dict[Kind, Path]] = defaultdict(dict)
        for path in members:
            taken = kind_of(path) in groups[path.stem, ""]
            groups[path.stem, path.suffix if taken else ""][kind_of(path)] = path
        recordings += [_files("".join(key), group) for key, group in groups.items()]
    return recordings


def _files(name: str, kinds: dict[Kind, Path]) -> Files:
    return Files(name, kinds.get("sound"), kinds.get("motion"), kinds.get("labels"))
