"""The one list of label formats. Suffixes, dialogs, messages and the manual follow from it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol, runtime_checkable

from tussis.formats.labels import (
    audacity,
    audino,
    edf,
    elan,
    epfl,
    labelstudio,
    labelstudio_csv,
    praat_binary,
    raven,
    table,
    textgrid,
    webvtt,
    workbook,
)
from tussis.formats.labels.sheet import Sheet
from tussis.formats.labels.tables.grid import Grid


class TextReader(Protocol):
    """A module for a format of text. One that gives a Grid leaves its columns to be worked out."""

    def recognises(self, head: str) -> bool: ...
    def parse(self, text: str) -> list[Sheet] | Grid: ...


@runtime_checkable
class FileReader(Protocol):
    """A module for a binary format. `start` is the file's first bytes."""

    def holds_labels(self, path: Path, start: bytes) -> bool: ...
    def load(self, path: Path) -> list[Sheet] | Grid: ...


class Format(NamedTuple):
    """A label format. `title` completes "Cannot read it as …", and `suffix` is the one written."""

    module: TextReader | FileReader
    title: str
    suffix: str
    holds_several: bool = False
    # Read, but never written.
    other_suffixes: tuple[str, ...] = ()
    # Formats that could take another's file for their own are tried later, the vaguest last.
    vagueness: int = 0
    # False where the module reads tags by itself, and brackets after a label are not always tags.
    tags_in_brackets: bool = True
    # False where the suffix mostly means a signal, so that such files are not tried as labels.
    is_sought: bool = True

    @property
    def suffixes(self) -> tuple[str, ...]:
        return self.suffix, *self.other_suffixes

    @property
    def render(self) -> Callable[[Sequence[Sheet]], str] | None:
        """The function that writes this format, if it is written."""
        return getattr(self.module, "render", None)


REGISTRY = {
    "csv": Format(
        table, "a CSV table", ".csv", holds_several=True, other_suffixes=(".tsv",), vagueness=3
    ),
    "audacity": Format(audacity, "Audacity labels", ".txt", vagueness=4),
    "elan": Format(elan, "an ELAN document", ".eaf"),
    "textgrid": Format(textgrid, "a Praat TextGrid", ".TextGrid", other_suffixes=(".Table",)),
    "raven": Format(raven, "a Raven selection table", ".selections.txt", vagueness=2),
    "labelstudio": Format(
        labelstudio,
        "Label Studio JSON",
        ".json",
        holds_several=True,
        vagueness=1,
        tags_in_brackets=False,
    ),
    "epfl": Format(epfl, "EPFL JSON", ".json", vagueness=1),
    "xlsx": Format(workbook, "an Excel workbook", ".xlsx"),
    "textgrid-binary": Format(praat_binary, "a binary Praat TextGrid", ".TextGrid"),
    "labelstudio-csv": Format(
        labelstudio_csv, "Label Studio CSV", ".csv", vagueness=2, tags_in_brackets=False
    ),
    "audino": Format(audino, "audino JSON", ".json"),
    "webvtt": Format(webvtt, "WebVTT or SubRip subtitles", ".vtt", other_suffixes=(".srt",)),
    "edf": Format(edf, "EDF+ annotations", ".edf", other_suffixes=(".bdf",), is_sought=False),
}
# Those that are also written.
FORMATS = {kind: each for kind, each in REGISTRY.items() if each.render}
# In lower case, and only the last part of a suffix that has two.
SUFFIXES = tuple(
    dict.fromkeys(
        Path(f"name{suffix}").suffix.lower()
        for each in REGISTRY.values()
        for suffix in (each.suffixes if each.is_sought else ())
    )
)
TITLES = ", ".join(each.title for each in REGISTRY.values())
