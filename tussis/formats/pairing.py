"""Which files belong to one recording."""

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from tussis.formats import audacity, motion_csv, sound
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
    if suffix in motion_csv.SUFFIXES:
        return "motion"
    return "labels" if suffix == audacity.SUFFIX else "sound"


def files_in(folder: Path) -> list[Path]:
    """The sound, motion and label files below `folder`, without hidden files and studies."""
    suffixes = (*sound.SUFFIXES, *motion_csv.SUFFIXES, audacity.SUFFIX)
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [f for f in folders if f[0] != "." and not is_study(Path(parent, f))]
        found += [Path(parent, n) for n in names if n[0] != "." and n.lower().endswith(suffixes)]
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
