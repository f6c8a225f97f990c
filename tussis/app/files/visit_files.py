"""Subjects, visits and groups as the names of files, or a table, give them."""

from collections.abc import Sequence
from pathlib import Path

from tussis.formats import visit_table
from tussis.formats.pairing import Files
from tussis.study.edits.visits import Belonging, Pattern
from tussis.study.errors import TussisError
from tussis.study.records import Recording
from tussis.study.store.media import full_path
from tussis.study.study import Study
from tussis.study.wording import plain


def by_names(
    study: Study, recordings: Sequence[Recording], pattern: Pattern
) -> list[tuple[Recording, Belonging]]:
    """Read each recording's subject, visit and group from where its first file is."""

    def place(recording: Recording) -> tuple[Path, str]:
        path = full_path(recording.sound_path or recording.motion_path or "", study.folder)
        # The files of a split day end in their numbers, and the recording has their shared name.
        is_split = recording.later_parts or recording.microphones
        return path.parent, recording.name if is_split else path.stem

    return list(zip(recordings, pattern.read(list(map(place, recordings))), strict=True))


def by_files(every: Sequence[Files], pattern: Pattern) -> list[Belonging]:
    """Read the same from the files of recordings that are not added yet."""

    def place(files: Files) -> tuple[Path, str]:
        if not (path := files.first):
            raise TussisError("--pattern needs files. For recordings that are there: tussis visits")
        return path.resolve().parent, files.name if files.later or files.microphones else path.stem

    return pattern.read(list(map(place, every)))


def from_table(path: Path, recordings: Sequence[Recording]) -> list[tuple[Recording, Belonging]]:
    """Match a table's rows to the recordings: by name, or else by subject and any visit."""
    found: dict[str, tuple[Recording, Belonging]] = {}
    for place, name, given in visit_table.read(path):
        if name is None:
            own = (r for r in recordings if plain(r.subject) == plain(given.subject or ""))
            meant = [r for r in own if plain(given.visit or r.visit) == plain(r.visit)]
            name, given = given.subject, Belonging(group=given.group)
        else:
            alike = [r for r in recordings if plain(r.name) == plain(name)]
            meant = [r for r in alike if r.name == name] or alike
        if not meant:
            raise TussisError(f"{path}, {place}: no recording fits “{name}”. Nothing was set.")
        for recording in meant:
            if found.setdefault(recording.id, (recording, given))[1] != given:
                raise TussisError(f"{path}, {place}: an earlier line says otherwise of “{name}”.")
    return list(found.values())
