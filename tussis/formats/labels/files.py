"""Reading a label file of any format, which its content tells, and writing one."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from tussis.formats.labels import audacity, elan, epfl, labelstudio, raven, table, textgrid
from tussis.formats.labels.sheet import MOST_LABELS, Sheet, faults_of, split_tags, whole_text
from tussis.formats.text import open_text
from tussis.study.edits.annotations import Annotation
from tussis.study.errors import TussisError

_HEAD = 65_536


class _Module(Protocol):
    def recognises(self, head: str) -> bool: ...
    def parse(self, text: str) -> list[Sheet]: ...
    def render(self, sheets: Sequence[Sheet]) -> str: ...


class Format(NamedTuple):
    """A label format. `title` completes "Cannot read it as …", and `suffix` is the one written."""

    module: _Module
    title: str
    suffix: str
    holds_several: bool = False
    # Read, but never written.
    other_suffixes: tuple[str, ...] = ()
    # Formats that could take another's file for their own are tried later, the vaguest last.
    vagueness: int = 0
    # False where the module reads tags by itself, and brackets after a label are not always tags.
    tags_in_brackets: bool = True


# The one list of label formats. Commands, dialogs and the search of folders all follow from it.
FORMATS = {
    "csv": Format(
        table,
        "a CSV table",
        ".csv",
        holds_several=True,
        other_suffixes=(".tsv",),
        vagueness=2,
        tags_in_brackets=False,
    ),
    "audacity": Format(audacity, "Audacity labels", ".txt", vagueness=3),
    "elan": Format(elan, "an ELAN document", ".eaf"),
    "textgrid": Format(textgrid, "a Praat TextGrid", ".TextGrid"),
    "raven": Format(raven, "a Raven selection table", ".selections.txt", vagueness=1),
    "labelstudio": Format(
        labelstudio, "Label Studio JSON", ".json", holds_several=True, tags_in_brackets=False
    ),
    "epfl": Format(epfl, "EPFL JSON", ".json"),
}
# In lower case, and only the last part of a suffix that has two.
SUFFIXES = tuple(
    dict.fromkeys(
        Path(f"name{suffix}").suffix.lower()
        for each in FORMATS.values()
        for suffix in (each.suffix, *each.other_suffixes)
    )
)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold().replace(" ", "_")


class LabelFile(NamedTuple):
    """A label file as read: a sheet for each recording, and at least one.

    `kind` is a key of FORMATS.
    """

    path: Path
    kind: str
    sheets: list[Sheet]

    def called(self, names: Iterable[str]) -> list[Sheet]:
        """Return the sheets that go by the first of `names` to match any.

        A sheet that is named after a file, such as `audio/night.wav`, matches `night`.
        """
        for name in names:
            if exact := [sheet for sheet in self.sheets if sheet.name == name]:
                return exact
            pattern = re.compile(rf"(.*[/\\])?{re.escape(_folded(name))}(\.[a-z]\w{{1,6}})?")
            if alike := [s for s in self.sheets if pattern.fullmatch(_folded(s.name))]:
                return alike
        return []

    def annotations_of(self, names: Sequence[str]) -> list[Annotation]:
        """Return the annotations of the recording that goes by one of `names`.

        If the file holds only one recording, that is taken whatever it is called.
        """
        found = self.sheets if len(self.sheets) == 1 else self.called(names)
        if len(found) == 1:
            return found[0].annotations
        listed = ", ".join(f"“{sheet.name}”" for sheet in (found or self.sheets)[:5])
        raise TussisError(
            f"{self.path} holds {len(self.sheets)} recordings, and {len(found) or 'none'} of them "
            f"{'are' if found else 'is'} called “{names[0]}”. It has {listed}"
            f"{', …' if len(found or self.sheets) > 5 else ''}. Export only the right recording, "
            "rename this one to match, or say which to take with --labels-of."
        )


def _head(path: Path) -> str:
    with open_text(path, errors="replace") as file:
        return file.read(_HEAD).lstrip("\ufeff")


def format_of(path: Path) -> str | None:
    """Return the key in FORMATS that the file's beginning fits, or None if it holds no labels."""
    head = _head(path)
    if table.holds_proposals(head):
        return None
    # An empty file is how Audacity says "no labels". Of any other format it is a failed export.
    if not head.strip() and path.suffix.lower() not in ("", ".txt"):
        return None
    in_turn = sorted(FORMATS, key=lambda kind: FORMATS[kind].vagueness)
    return next((kind for kind in in_turn if FORMATS[kind].module.recognises(head)), None)


def _suggested_by_suffix(path: Path) -> str | None:
    kinds = [kind for kind, each in FORMATS.items() if each.suffix.lower() == path.suffix.lower()]
    return kinds[0] if len(kinds) == 1 else None


def read(path: Path) -> LabelFile:
    if table.holds_proposals(_head(path)):
        raise TussisError(
            f"{path} holds a detector's proposals, which become marks only when a person accepts "
            "them. Review them in the window."
        )
    # The reader that the suffix suggests can say what is wrong with the file.
    if not (kind := format_of(path) or _suggested_by_suffix(path)):
        titles = ", ".join(each.title for each in FORMATS.values())
        raise TussisError(f"{path} is not a label file that Tussis knows. It reads: {titles}.")
    with faults_of(path, FORMATS[kind].title):
        text = whole_text(path)
        _check_count(path, text.count("\n") // 2 if kind in ("audacity", "raven", "csv") else 0)
        sheets = FORMATS[kind].module.parse(text)
    _check_count(path, sum(len(sheet.annotations) for sheet in sheets))
    if FORMATS[kind].tags_in_brackets:
        sheets = [s._replace(annotations=list(map(split_tags, s.annotations))) for s in sheets]
    return LabelFile(path, kind, sheets)


def _check_count(path: Path, count: int) -> None:
    if count > MOST_LABELS:
        raise TussisError(f"{path} has over {MOST_LABELS:,} labels. Split it by recording.")


def write(path: Path, kind: str, sheets: Sequence[Sheet]) -> None:
    path.write_bytes(FORMATS[kind].module.render(sheets).encode(errors="replace"))
