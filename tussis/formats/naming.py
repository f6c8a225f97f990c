"""The names and subjects that recordings get from the paths of their files."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from tussis.formats.kinds import bare_name

_SUBJECT = re.compile(r"(p|pt|pat|patient|sub|subj|subject|participant|proband)[-_ ]?\d+", re.I)
# A bare number is a subject's only if their occasions are below it, as in `005/Trial_2`.
_NUMBER = re.compile(r"(?!20\d\d$)\d{2,5}")
_OCCASION = re.compile(r"(trial|session|visit|night|day)[-_ ]?\d.*", re.I)
_HIGHEST = 6


def _folders(path: Path) -> tuple[str, ...]:
    return Path(os.path.abspath(path)).parent.parts


def folder_of(path: Path) -> str:
    """Return the name of the nearest folder that is not just called `audio` or the like."""
    return next(filter(bare_name, _folders(path)[::-1]), "")


def numbered_subject(path: Path) -> str:
    above = pairwise(_folders(path)[-_HIGHEST:])
    return next((a for a, b in above if _NUMBER.fullmatch(a) and _OCCASION.fullmatch(b)), "")


def _subject(name: str, path: Path) -> str:
    near = (name, folder_of(path), *_folders(path)[: -_HIGHEST - 1 : -1])
    return next(filter(_SUBJECT.fullmatch, near), "") or numbered_subject(path)


def told_apart(recordings: Sequence[tuple[str, Path]]) -> list[tuple[str, str]]:
    """Return a name and a subject for each (name, file). The subject is empty if none is named.

    A name that is shared, as by `P01/night.wav` and `P02/night.wav`, gets its folders added.
    """
    uses, named = Counter(name for name, _ in recordings), []
    for name, path in recordings:
        folder, subject = folder_of(path), _subject(name, path)
        is_shared = uses[name] > 1 and folder != name
        whole = " ".join(dict.fromkeys((subject, folder, name))).strip() if is_shared else name
        named.append((whole, subject))
    uses = Counter(name for name, _ in named)
    for index, ((name, subject), (_, path)) in enumerate(zip(named, recordings, strict=True)):
        if subject in (folders := _folders(path)) and (uses[name] > 1 or numbered_subject(path)):
            below = folders[len(folders) - 1 - folders[::-1].index(subject) :]
            own = recordings[index][0]
            if not bare_name(own) or own in below or uses[name] > 1:
                named[index] = " ".join(dict.fromkeys((*below, own))), subject
    return [(name, "" if subject == name else subject) for name, subject in named]
