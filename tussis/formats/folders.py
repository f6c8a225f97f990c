"""What a folder holds for recordings, and what is left out of it and why."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from tussis.formats import motion as motion_files
from tussis.formats import sound
from tussis.formats.kinds import SUFFIXES, TABLES, bare_name, kind_of, seems_labels
from tussis.study.errors import TussisError
from tussis.study.study import is_study
from tussis.study.wording import counted

MOST_FILES = 100_000
_MOST_NAMED = 5


class Found(NamedTuple):
    """The sound, motion and label files. `left_out` says what each other one is, after "it is"."""

    paths: list[Path]
    left_out: dict[Path, str]


def _walked(folder: Path) -> Iterator[tuple[Path, str]]:
    """Yield each file, and each folder that is not entered, with what it is if it is not read."""
    for parent, folders, names in os.walk(folder):
        for name in list(folders):
            inner = Path(parent, name)
            why = "a Tussis study" if is_study(inner) else "hidden" if name[0] == "." else ""
            why = why or ("an export of clips" if os.path.exists(inner / "provenance.json") else "")
            if why := why or ("a link to a folder" if inner.is_symlink() else ""):
                folders.remove(name)
                yield inner, why
        for path in (Path(parent, name) for name in names):
            is_known = path.name.lower().endswith(SUFFIXES) and not path.is_fifo()
            why = "" if is_known else "of a kind that Tussis does not read"
            yield path, "hidden" if path.name[0] == "." else why


def _why_not(path: Path, sounds: set[str]) -> str:
    """Say what a file with a known suffix is, if it is no part of a recording."""
    suffix, name = path.suffix.lower(), bare_name(path.stem)
    # Notes, settings and tables of results have the other suffixes too.
    is_telling = suffix not in (".txt", *motion_files.SUFFIXES)
    if is_telling or seems_labels(path) or sound.is_in_edf(path):
        return ""
    held = motion_files.holds(path)
    if held.merit or held.is_other_sensor:
        return held.why_not
    # A table that is named after a sound is kept even if it is bad, so that its fault is reported.
    is_named = suffix in TABLES and (name in sounds or (not name and suffix == ".txt"))
    return "" if is_named else "neither labels nor acceleration"


def _outdone(paths: list[Path]) -> dict[Path, str]:
    """Find the motion without gravity that has the same motion with gravity beside it."""
    rivals, found = defaultdict(list), {}
    for path in (path for path in paths if path.suffix.lower() in motion_files.SUFFIXES):
        rivals[path.parent, bare_name(path.stem)].append(path)
    for group in (group for group in rivals.values() if len(group) > 1):
        merits = {p: motion_files.holds(p).merit for p in group if kind_of(p) == "motion"}
        for path, merit in merits.items():
            if 0 < merit < merits[best := max(merits, key=merits.__getitem__)]:
                found[path] = f"without gravity, and {best.name} is with it"
    return found


def look_in(folder: Path) -> Found:
    """Sort all that lies below `folder`."""
    every: dict[Path, str] = {}
    for path, why in _walked(folder):
        every[path] = why
        if len(every) > 10 * MOST_FILES:
            break
    if len(known := sorted(p for p, why in every.items() if not why)) > MOST_FILES:
        raise TussisError(f"{folder} holds over {MOST_FILES:,} files. Take a part of it.")
    sounds = {bare_name(p.stem) for p in known if p.suffix.lower() in sound.SUFFIXES} - {""}
    every |= {path: _why_not(path, sounds) for path in known}
    every |= _outdone([path for path in known if not every[path]])
    left_out = {path: why for path, why in sorted(every.items()) if why}
    return Found([path for path in known if not every[path]], left_out)


def gathered(given: list[Path]) -> Found:
    """Sort what lies below the folders among `given`, and take the files among them as they are."""
    each = [look_in(path) if path.is_dir() else Found([path], {}) for path in given]
    left_out = {path: why for found in each for path, why in found.left_out.items()}
    return Found([path for found in each for path in found.paths], left_out)


def sentences(left_out: Mapping[Path, str]) -> list[str]:
    """Word what is left out: a sentence for each reason, with the files' names."""
    by_reason: dict[str, Counter[str]] = defaultdict(Counter)
    for path, why in left_out.items():
        by_reason[why][path.name] += 1
    said = []
    for why, names in by_reason.items():
        shown = names.most_common(_MOST_NAMED)
        listed = ", ".join(name + (f" ({n:,} times)" if n > 1 else "") for name, n in shown)
        more = names.total() - sum(n for _, n in shown)
        listed += f" and {counted(more, 'other file')}" if more else ""
        said.append(f"Left out {listed}: {'it' if names.total() == 1 else 'each'} is {why}.")
    return said
