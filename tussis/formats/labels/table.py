"""CSV with a header: plain tables of labels, and Tussis's own, which holds all that a mark has."""

import io
import math
import re
from collections.abc import Mapping, Sequence

from tussis.formats.labels.rows import (
    NOTES,
    Header,
    column_of_words,
    find_header,
    label_in,
    rows_below,
)
from tussis.formats.labels.sheet import (
    Sheet,
    raters_as_tiers,
    seconds_of,
    sheets_of,
    split_tags,
    timed,
)
from tussis.formats.text import write_rows
from tussis.study.edits.annotations import Annotation
from tussis.study.edits.labels import tags_in

# `row` comes first, so that a reader that knows no byte-order mark misnames nothing that matters.
_OWN = (
    *("row", "recording", "subject", "label", "start", "end", "center", "motion_center"),
    *("tags", "note", "rater", "origin", "model", "score", "synthetic", "cougher", "agreed"),
)
_PROPOSALS = ["recording", "start", "end", "center", "score"]
# None is the unit of the start.
_UNITS: dict[str, int | None] = {
    "": None,
    **dict.fromkeys(("s", "sec", "secs", "seconds", "mmss", "hmmss", "hhmmss", "hms"), 1),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1000),
}
_THOUSANDS = re.compile(r"\d{1,3}(,\d{3})+(\.\d*)?")


def _with_units(*names: str) -> dict[str, int | None]:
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
_ASIDE = {*_OWN, *NOTES, "id", "patient", "participant", "annotator"}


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


def _annotation(row: dict[str, str], header: Header, column: str, place: str) -> Annotation:
    starts = _START if _START.keys() & header.names else _POINT
    usual = next(starts[name] for name in header.names if name in starts) or 1

    def time(columns: Mapping[str, int | None]) -> float | None:
        name = next((name for name in header.names if name in columns), "")
        if not (cell := row.get(name, "").strip()):
            return None
        unit = columns[name] or usual
        grouped = unit > 1 and _THOUSANDS.fullmatch(cell)
        return seconds_of(cell.replace(",", "") if grouped else cell, place) / unit

    start, end = time(starts), time(_END)
    if start is None:
        raise ValueError(f"{place} has no start")
    end = start + (time(_LENGTH) or 0) if end is None else end
    plain = timed(start, end, label_in(row, column), place, row.get("tier", "").strip())
    motion_center = time({"motioncenter": 1})
    if not math.isfinite(motion_center or 0):
        raise ValueError(f"{place} has a motion center that is not a time")
    tagged = plain._replace(tags=tags_in(row["tags"])) if "tags" in row else split_tags(plain)
    return tagged._replace(
        center=time({"center": None}),
        motion_center=motion_center,
        note=row.get(header.first(NOTES), ""),
        rater=row.get("rater", "").strip(),
        cougher=row.get("cougher", "").strip(),
    )


def parse(text: str) -> list[Sheet]:
    if not (header := find_header(text, _fits)):
        raise ValueError("it has no columns called start and end")
    ends = (n for n in header.names if n.startswith(("end", "stop", "offset", "duration")))
    if not {*_END, *_LENGTH} & set(header.names) and (odd := next(ends, "")):
        raise ValueError(f"the unit of its column “{odd}” is not seconds or milliseconds")
    others = [name for name in header.names if name not in _KNOWN and name not in _ASIDE]
    column = header.first(_TEXT) or column_of_words(text, header, others)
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
