"""Raven selection tables."""

import io
import re
from collections.abc import Iterator, Sequence

from tussis.formats.labels.rows import Header, column_of_words, find_header, label_in, rows_below
from tussis.formats.labels.sheet import Sheet, seconds_of, sheets_of, timed, with_tags
from tussis.formats.text import write_rows
from tussis.study.edits.annotations import Annotation

_HEADER = (
    *("Selection", "View", "Channel", "Begin Time (s)", "End Time (s)"),
    *("Low Freq (Hz)", "High Freq (Hz)", "Annotation"),
)
_TEXT = ("annotation", "label", "species", "class", "event", "type", "tags")
_MEASURED = re.compile(
    r"$|selection|view|channel|begin|end|file|low|high|delta|max|min|peak|avg|agg|center|freq"
    r"|dur|bw|iqr|energy|inband|time|sample|length|rms|snr|leq|sel|q\d|score|notes?$"
)
# Raven needs a frequency range, and a mark has none.
_BAND = (0, 8000)


def _fits(names: list[str]) -> bool:
    return {"selection", "begintimes", "endtimes"} <= set(names)


def recognises(head: str) -> bool:
    return find_header(head, _fits) is not None


def _selections(text: str, header: Header) -> Iterator[tuple[str, Annotation]]:
    # Users name the annotation column themselves.
    own = [name for name in header.names if not _MEASURED.match(name)]
    column = header.first(_TEXT) or column_of_words(text, header, own) or next(iter(own), "")
    seen = set()
    for place, row in rows_below(text, header):
        found = timed(
            row.get("begintimes", ""), row.get("endtimes", ""), label_in(row, column), place
        )
        # A selection has a row for each view and channel.
        if (key := (row.get("selection"), found.start, found.end)) in seen:
            continue
        seen.add(key)
        if offset := row.get("fileoffsets"):
            # Begin Time runs on through a sequence of files.
            start = seconds_of(offset, place)
            found = timed(start, start + found.end - found.start, found.text, place)
        yield row.get(header.first(("beginfile", "beginpath")), ""), found


def parse(text: str) -> list[Sheet]:
    if not (header := find_header(text, _fits)):
        raise ValueError("it lacks Selection, Begin Time (s) or End Time (s)")
    sheets = sheets_of(_selections(text, header))
    if len(sheets) > 1 and "fileoffsets" not in header.names:
        raise ValueError("it covers several sound files, but lacks the measurement File Offset")
    return sheets


def render(sheets: Sequence[Sheet]) -> str:
    (sheet,) = sheets
    rows = (
        (n, "Spectrogram 1", 1, a.start, a.end, *_BAND, with_tags(a))
        for n, a in enumerate(sheet.annotations, 1)
    )
    write_rows(file := io.StringIO(), [_HEADER, *rows], "\t")
    return file.getvalue()
