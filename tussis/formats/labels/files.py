"""Reading a label file of any format, which its content tells, and writing one."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from tussis.formats.labels import table
from tussis.formats.labels.answers import Answers, Question
from tussis.formats.labels.encodings import Encoding, encoding_of
from tussis.formats.labels.registry import FORMATS, REGISTRY, TITLES, FileReader
from tussis.formats.labels.sheet import MOST_LABELS, Sheet, faults_of, split_tags, whole_text
from tussis.formats.labels.tables import own_columns
from tussis.formats.labels.tables.grid import Grid
from tussis.formats.labels.tables.tabular import Table, interpret
from tussis.formats.text import open_text
from tussis.study.edits.annotations import Annotation
from tussis.study.errors import TussisError

_HEAD = 65_536


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold().replace(" ", "_")


def goes_by(written: str, name: str) -> bool:
    """Say whether a name in a file is `name`, but for its case, its folders and its suffix."""
    whole, wanted = _folded(written).replace("\\", "/"), _folded(name).replace("\\", "/")
    forms = (whole, re.sub(r"\.[a-z]\w{1,6}$", "", whole))
    return any(form == wanted or form.endswith(f"/{wanted}") for form in forms)


class LabelFile(NamedTuple):
    """A label file as read: a sheet for each recording, and at least one.

    `kind` is a key of REGISTRY. While there are `questions`, the sheets are only a guess. Where a
    `table` has clock times, they are not yet seconds of a recording: `draft.draft` makes them so.
    """

    path: Path
    kind: str
    sheets: list[Sheet]
    table: Table | None = None
    questions: Sequence[Question] = ()
    encoding: Encoding = Encoding()

    @property
    def header(self) -> list[str]:
        """The folded titles of a table whose columns a person may have to explain."""
        grid = self.table.grid if self.table else None
        return grid.names if grid and grid.has_header and not own_columns.is_own(grid) else []

    def answered(self, answers: Answers) -> "LabelFile":
        """Return the file as it is read with these answers."""
        if not self.table or answers.encoding not in ("", self.encoding.name):
            return read(self.path, answers) if answers.encoding else self
        encoding = Encoding(self.encoding.name) if answers.encoding else self.encoding
        with faults_of(self.path, REGISTRY[self.kind].title):
            return _made(self.path, self.kind, self.table.grid, answers, encoding)

    def called(self, names: Iterable[str]) -> list[Sheet]:
        """Return the sheets that go by the first of `names` to match any.

        A sheet that is named after a file, such as `audio/night.wav`, matches `night`.
        """
        for name in names:
            if exact := [sheet for sheet in self.sheets if sheet.name == name]:
                return exact
            if alike := [sheet for sheet in self.sheets if goes_by(sheet.name, name)]:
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


def _beginning(path: Path) -> tuple[bytes, str]:
    """Return a file's beginning as bytes and as text. A binary file's text is empty."""
    try:
        with path.open("rb") as file:
            start = file.read(_HEAD)
        if start.startswith((b"PK\x03", b"ooBinary")) or b"DF Annotations" in start:
            return start, ""
        with open_text(path, errors="replace", encoding=encoding_of(path, "").name) as text:
            return start, text.read(_HEAD).lstrip("\ufeff")
    except OSError as error:
        raise TussisError(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeError:
        return start, ""


def _recognised(path: Path, start: bytes, head: str) -> str | None:
    # An empty file is how Audacity says "no labels". Of any other format it is a failed export.
    is_text = bool(head.strip()) or (path.suffix.lower() in ("", ".txt") and len(start) < 100)
    for kind in sorted(REGISTRY, key=lambda kind: REGISTRY[kind].vagueness):
        module = REGISTRY[kind].module
        if isinstance(module, FileReader):
            if module.holds_labels(path, start):
                return kind
        elif is_text and module.recognises(head):
            return kind
    return None


def format_of(path: Path) -> str | None:
    """Return the key in REGISTRY that the file's beginning fits, or None if it holds no labels."""
    start, head = _beginning(path)
    return None if table.holds_proposals(head) else _recognised(path, start, head)


def _suggested_by_suffix(path: Path, head: str) -> str | None:
    """Return the format whose reader can say what is wrong with the file, or ask about it."""
    suffix = path.suffix.lower()
    if suffix in (".txt", ".csv", ".tsv") and head.strip():
        first = head.lstrip().partition("\n")[0]
        return "audacity" if first[0].isdigit() else "csv"
    kinds = (k for k, each in REGISTRY.items() if suffix in map(str.lower, each.suffixes))
    return None if suffix == ".json" else next(kinds, None)


def read(path: Path, answers: Answers | None = None) -> LabelFile:
    """Read a label file. What it leaves in doubt is in the result's `questions`, and no error."""
    answers, encoding = answers or Answers(), Encoding()
    start, head = _beginning(path)
    if table.holds_proposals(head):
        raise TussisError(
            f"{path} holds a detector's proposals, which become marks only when a person accepts "
            "them. Review them in the window."
        )
    if not (kind := _recognised(path, start, head) or _suggested_by_suffix(path, head)):
        raise TussisError(f"{path} is not a label file that Tussis knows. It reads: {TITLES}.")
    module = REGISTRY[kind].module
    with faults_of(path, REGISTRY[kind].title):
        if isinstance(module, FileReader):
            found = module.load(path)
        else:
            encoding = encoding_of(path, answers.encoding)
            text = whole_text(path, encoding.name)
            _check_count(path, text.count("\n") // 2 if kind in ("audacity", "raven", "csv") else 0)
            found = module.parse(text)
        return _made(path, kind, found, answers, encoding)


def _made(
    path: Path, kind: str, found: list[Sheet] | Grid, answers: Answers, encoding: Encoding
) -> LabelFile:
    asked = [encoding.question] if encoding.question else []
    if isinstance(found, Grid):
        _check_count(path, len(found.rows))
        understood, sheets, questions = interpret(found, answers)
        return LabelFile(path, kind, sheets, understood, asked + questions, encoding)
    _check_count(path, sum(len(sheet.annotations) for sheet in found))
    if REGISTRY[kind].tags_in_brackets:
        found = [s._replace(annotations=list(map(split_tags, s.annotations))) for s in found]
    return LabelFile(path, kind, found, None, asked, encoding)


def _check_count(path: Path, count: int) -> None:
    if count > MOST_LABELS:
        raise TussisError(f"{path} has over {MOST_LABELS:,} labels. Split it by recording.")


def write(path: Path, kind: str, sheets: Sequence[Sheet]) -> None:
    render = FORMATS[kind].render
    assert render is not None
    path.write_bytes(render(sheets).encode(errors="replace"))
