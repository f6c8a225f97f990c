"""CSV with a header: plain tables of labels, and Tussis's own, which holds all that a mark has."""

import io
import math
from collections.abc import Sequence
from itertools import islice

from tussis.formats.labels.rows import Header, find_header, rows_below
from tussis.formats.labels.sheet import (
    Sheet,
    raters_as_tiers,
    seconds_of,
    sheets_of,
    split_tags,
    tags_of,
    timed,
)
from tussis.formats.text import write_rows
from tussis.study.annotations import Annotation

# `row` comes first, so that a reader that knows no byte-order mark misnames nothing that matters.
_OWN = (
    *("row", "recording", "subject", "label", "start", "end", "center", "motion_center"),
    *("tags", "note", "rater", "origin", "model", "score", "synthetic", "cougher", "agreed"),
)
_PROPOSALS = ["recording", "start", "end", "center", "score"]
_UNITS = {"": 1, "s": 1, "sec": 1, "secs": 1, "seconds": 1, "ms": 1000, "msec": 1000}


def _with_units(*names: str) -> dict[str, int]:
    return {
        name + word + unit: per_second
        for name in names
        for word in ("", "time", "times")
        for unit, per_second in _UNITS.items()
    }


_START = _with_units("start", "begin", "onset", "from", "tmin")
_END = _with_units("end", "stop", "offset", "to", "tmax")
_LENGTH = _with_units("duration", "length")
_POINT = _with_units("time", "center")
_TEXT = (
    *("label", "labels", "eventlabel", "annotation", "event", "eventtype", "class", "category"),
    *("type", "text", "name", "description"),
)
_RECORDING = ("recording", "file", "filename", "audio", "audiofile", "path")
_KNOWN = {*_START, *_END, *_LENGTH, *_POINT, *_TEXT, *_RECORDING, "tier", "note", "rater", ""}
_ASIDE = {*_OWN, "notes", "comment", "id", "patient", "participant", "annotator"}


def _fits(names: list[str]) -> bool:
    given = set(names)
    if given & set(_START) and given & {*_END, *_LENGTH}:
        return True
    # Motion has a time too, and may have a label, but also three axes.
    timed_ = given & {*_START, *_POINT}
    return bool(timed_ and (given & set(_TEXT) or len(names) == 1) and len(given - _KNOWN) < 3)


def recognises(head: str) -> bool:
    # Further down, a lone "time" or "start" is a line of settings.
    header = find_header(head, _fits)
    return header is not None and (header.line == 1 or len(header.names) > 1)


def holds_proposals(head: str) -> bool:
    return find_header(head, _PROPOSALS.__eq__) is not None


def _text_column(text: str, header: Header) -> str:
    """Under any name. Were it missed, every row would pass for a cough."""
    if named := header.first(_TEXT):
        return named
    others = [name for name in header.names if name not in _KNOWN and name not in _ASIDE]
    rows = islice(rows_below(text, header), 100)
    return next((n for _, row in rows for n in others if row.get(n, "").strip()[:1].isalpha()), "")


def _annotation(row: dict[str, str], header: Header, column: str, place: str) -> Annotation:
    def time(columns: dict[str, int]) -> float | None:
        name = next((name for name in header.names if name in columns), "")
        return seconds_of(row[name], place) / columns[name] if row.get(name, "").strip() else None

    start, end = time(_START if _START.keys() & header.names else _POINT), time(_END)
    if start is None:
        raise ValueError(f"{place} has no start")
    end = start + (time(_LENGTH) or 0) if end is None else end
    plain = timed(start, end, row.get(column, ""), place, row.get("tier", "").strip())
    motion_center = time({"motioncenter": 1})
    if not math.isfinite(motion_center or 0):
        raise ValueError(f"{place} has a motion center that is no time")
    tagged = plain._replace(tags=tags_of(row["tags"])) if "tags" in row else split_tags(plain)
    return tagged._replace(
        center=time({"center": 1}),
        motion_center=motion_center,
        note=row.get(header.first(("note", "notes", "comment")), ""),
        rater=row.get("rater", "").strip(),
        cougher=row.get("cougher", "").strip(),
    )


def parse(text: str) -> list[Sheet]:
    if not (header := find_header(text, _fits)):
        raise ValueError("it has no columns called start and end")
    column = _text_column(text, header)
    named = (
        (row.get(header.first(_RECORDING), "").strip(), _annotation(row, header, column, place))
        for place, row in rows_below(text, header)
    )
    return [raters_as_tiers(sheet) for sheet in sheets_of(named)]


def render(sheets: Sequence[Sheet]) -> str:
    rows = (
        (
            *(s.name, s.subject, a.text, a.start, a.end, a.center, a.motion_center),
            *("; ".join(a.tags), a.note, a.rater, a.origin, a.model, a.score),
            *(s.synthetic, a.cougher, a.agreed),
        )
        for s in sheets
        for a in s.annotations
    )
    write_rows(file := io.StringIO(), [_OWN, *((n, *row) for n, row in enumerate(rows, 1))])
    # Without a byte-order mark, Excel garbles all that is not ASCII.
    return text if (text := file.getvalue()).isascii() else f"\ufeff{text}"
