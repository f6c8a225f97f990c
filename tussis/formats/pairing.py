"""Which files belong to one recording."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path

from tussis.formats import labels as label_files
from tussis.formats import naming
from tussis.formats.kinds import Kind, bare_name, kind_of
from tussis.formats.sound import microphones, parts
from tussis.study.errors import TussisError

__all__ = ["Files", "kind_of", "pair", "short_paths"]


@dataclass(frozen=True)
class Files:
    """The files of one recording. `doubt` says what about their pairing is a guess.

    `later` are the further files of a sound that a recorder split, and `microphones` those of
    other microphones that ran at the same time.
    """

    name: str
    sound: Path | None = None
    motion: Path | None = None
    labels: Path | None = None
    later: tuple[Path, ...] = field(default=(), kw_only=True)
    microphones: tuple[Path, ...] = field(default=(), kw_only=True)
    subject: str = field(default="", kw_only=True)
    doubt: str = field(default="", compare=False)

    @property
    def title(self) -> str:
        return f"{self.name} (subject {self.subject})" if self.subject else self.name

    @property
    def known_as(self) -> list[str]:
        """The names by which a table of labels may mean this recording."""
        heard = (self.sound, *self.microphones) if self.microphones else ()
        return [self.name, *(path.stem for path in heard if path and bare_name(path.stem))]

    @property
    def first(self) -> Path | None:
        """The file that gives the recording its clock, or None for labels that fit no recording."""
        return self.sound or self.motion


def _place(path: Path) -> tuple[str, ...]:
    """Return the file's folder in a form in which `audio/day1` and `labels/day1` are equal."""
    return tuple(filter(None, map(bare_name, Path(os.path.abspath(path)).parent.parts)))


def _clash(one: str, other: str) -> bool:
    """Tell whether both names are numbered, and differently, as p01 and p02 are."""
    first, second = ([int(n) for n in re.findall(r"\d{1,30}", name)] for name in (one, other))
    return any(a != b for a, b in zip(first, second, strict=False))


class _Pairing:
    """Gives the files of one kind to recordings, by rules that go from sure to likely."""

    def __init__(self, recordings: list[Files], kind: Kind, paths: list[Path]) -> None:
        self.recordings, self.kind, self.left = recordings, kind, dict.fromkeys(paths)
        self._in_place = Counter(map(_place, paths))
        self._spoken_for: set[Path] = set()

    def _give(self, index: int, path: Path, doubt: str = "") -> None:
        files = self.recordings[index]
        files = (
            replace(files, motion=path) if self.kind == "motion" else replace(files, labels=path)
        )
        self.recordings[index] = replace(files, doubt=f"{files.doubt} {doubt}".strip())
        self.left.pop(path, None)

    def _by(self, key: Callable[[Path], Hashable]) -> list[tuple[list[int], list[Path]]]:
        """Group the recordings, by index, with the files left over that have the same `key`."""
        groups: dict[Hashable, tuple[list[int], list[Path]]] = defaultdict(lambda: ([], []))
        for index, files in enumerate(self.recordings):
            # Several files of one sound also go by the name that they share.
            several = files.later or files.microphones
            day = files.sound.with_stem(files.name) if files.sound and several else None
            own = (files.sound, day, files.motion, *files.microphones)
            for each in {key(path) for path in own if path}:
                groups[each][0].append(index)
        for path in self.left:
            groups[key(path)][1].append(path)
        return [(indices, paths) for indices, paths in groups.values() if indices and paths]

    def _lacks(self, index: int) -> bool:
        return getattr(self.recordings[index], self.kind) is None

    def by_name(self, key: Callable[[Path], Hashable]) -> None:
        for indices, paths in self._by(key):
            if lacking := list(filter(self._lacks, indices)):
                doubt = ""
                if len(indices) > 1:
                    doubt = f"{paths[0].name} fits another recording as well."
                elif len(paths) > 1:
                    doubt = f"{paths[1].name} fits as well."
                elif not bare_name(paths[0].stem):
                    doubt = self._shared_folder(paths[0])
                self._give(lacking[0], paths[0], doubt)

    def _shared_folder(self, path: Path) -> str:
        near = sum(bool(f.first and f.first.parent == path.parent) for f in self.recordings)
        return f"{path.name} may belong to another recording of its folder." if near > 1 else ""

    def by_content(self) -> None:
        """Give each label file that names its recordings to those, and to no others."""
        names = Counter(files.name for files in self.recordings)
        for path in list(self.left):
            with suppress(TussisError):
                file = label_files.read(path)
                for index, files in enumerate(self.recordings):
                    unique = files.first and names[files.name] == 1 and self._lacks(index)
                    if file.sheets[0].name and unique and file.called(files.known_as):
                        self._give(index, path)
                if any(sheet.name for sheet in file.sheets):
                    self._spoken_for.add(path)

    def by_name_elsewhere(self) -> None:
        for (index, *others), (path, *rivals) in self._by(lambda p: bare_name(p.stem)):
            first = self.recordings[index].first
            assert first is not None
            clash = _clash(*("/".join(_place(p)) for p in (first, path)))
            if bare_name(path.stem) and self._lacks(index) and not (others or rivals or clash):
                self._give(index, path, f"{path.name} has its name, but is in another folder.")

    def by_folder(self) -> None:
        for (index, *others), (path, *_) in self._by(_place):
            first = self.recordings[index].first
            assert first is not None
            alone = (
                not others and self._in_place[_place(path)] == 1 and path not in self._spoken_for
            )
            if alone and self._lacks(index) and not _clash(first.stem, path.stem):
                named = bare_name(path.stem)
                self._give(index, path, f"{path.name} only shares its folder." if named else "")


def _told_apart(recordings: list[Files], *, several_folders: bool) -> list[Files]:
    firsts = {index: files.first for index, files in enumerate(recordings) if files.first}
    named = naming.told_apart([(recordings[index].name, path) for index, path in firsts.items()])
    for (index, path), (name, subject) in zip(firsts.items(), named, strict=True):
        if several_folders or naming.numbered_subject(path):
            recordings[index] = replace(recordings[index], name=name, subject=subject)
    return recordings


def _heard_together(sounds: list[Files]) -> list[Files]:
    """Make one recording of the microphones that ran at once, so that a cough counts once."""
    sets = {each[0]: each for each in microphones.together(f.sound for f in sounds if f.sound)}
    further = {path for each in sets.values() for path in each[1:]}

    def whole(files: Files) -> Files:
        if not files.sound or files.sound not in sets:
            return files
        name = microphones.shared_name(files.sound) or files.sound.absolute().parent.name
        return replace(files, name=name or files.name, microphones=tuple(sets[files.sound][1:]))

    return [whole(files) for files in sounds if files.sound not in further]


def _names(paths: list[Path], *, several_folders: bool) -> dict[Path, str]:
    """Name each file's recording. A file only called `audio` or `accel` goes by its folder."""
    names, taken = {}, set()
    for path in paths:
        name = path.stem
        if several_folders and not bare_name(name):
            name = naming.folder_of(path) or name
        names[path] = path.name if (path.parent, name) in taken else name
        taken.add((path.parent, name))
    return names


def _joined(sounds: list[Files], others: list[Path], join: bool | None) -> list[Files]:
    """Join consecutive sound files into one recording.

    A later file with motion or labels of its own stays a recording of its own.
    """
    paths = [files.sound for files in sounds if files.sound and not files.microphones]
    if join is False or len(paths) < 2:
        return sounds
    own = {bare_name(path.stem) for path in others}
    runs = [parts.in_order(paths)] if join else parts.consecutive(paths)
    runs = [run for run in runs if join or own.isdisjoint(bare_name(p.stem) for p in run[1:])]
    doubt = "" if join else "Its sound files seem to follow each other."
    whole = {
        run[0]: Files(parts.name_of(run), run[0], later=tuple(run[1:]), doubt=doubt) for run in runs
    }
    taken = {path for run in runs for path in run[1:]}
    return [
        whole.get(files.sound, files)
        for files in sounds
        if files.sound and files.sound not in taken
    ]


def pair(paths: Iterable[Path], *, join: bool | None = None) -> list[Files]:
    """Group files into recordings. Each sound starts one, and so does motion that fits none.

    Labels that fit no recording come last, each as `Files` without sound or motion. `join` makes
    all the sounds one recording if True, and keeps all apart if False. By default, files are joined
    if they seem to be parts of one.
    """
    found: dict[Kind, list[Path]] = defaultdict(list)
    for path in (every := list(dict.fromkeys(paths))):
        found[kind_of(path)].append(path)
    several = len(set(map(_place, every))) > 1
    named = _names(found["sound"], several_folders=several)
    recordings = [Files(name, path) for path, name in named.items()]
    recordings = _heard_together(recordings) if join is None else recordings
    recordings = _joined(recordings, found["motion"] + found["labels"], join)
    for kind in ("motion", "labels"):
        pairing = _Pairing(recordings, kind, found[kind])
        pairing.by_name(lambda p: (p.parent, p.stem))
        pairing.by_name(lambda p: (_place(p), p.stem))
        pairing.by_name(lambda p: (_place(p), bare_name(p.stem)))
        if kind == "labels":
            pairing.by_content()
        pairing.by_name_elsewhere()
        pairing.by_folder()
        recordings += [
            Files(name, motion=path) if kind == "motion" else Files(name, labels=path)
            for path, name in _names(list(pairing.left), several_folders=several).items()
        ]
    return _told_apart(recordings, several_folders=several)


def short_paths(paired: Iterable[Files]) -> dict[Path, str]:
    """Return each file's path from the folder that all the files share."""
    paths = [path for f in paired for path in (f.sound, f.motion, f.labels) if path]
    pieces = {path: Path(os.path.abspath(path)).parts for path in paths}
    levels = zip(*(each[:-1] for each in pieces.values()), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    return {path: str(Path(*each[shared:])) for path, each in pieces.items()}
