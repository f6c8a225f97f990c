"""The columns of Tussis's own CSV, which holds all that a mark has."""

import math

from tussis.formats.labels.sheet import Sheet, seconds_of
from tussis.formats.labels.tables.grid import Grid, folded
from tussis.study.edits.annotations import Annotation

# `row` comes first, so that a reader that knows no byte-order mark misnames nothing that matters.
TITLES = (
    *("row", "recording", "subject", "label", "start", "end", "center", "motion_center"),
    *("tags", "note", "rater", "origin", "model", "score", "synthetic", "cougher", "agreed"),
    *("verdict", "verdict_by", "denied_by", "saw"),
)
# The columns that no other table has. The others are read as in any table.
_SPECIAL = {"row", "motioncenter", "origin", "model", "score", "synthetic", "agreed"}
_SPECIAL |= {"verdict", "verdictby", "deniedby", "saw"}
_SIGNS = {"recording", "label", "rater", "origin", "motioncenter"}
_VERDICTS = {"cough": (True,), "no cough": (False,), "both": (True, False), "": ()}


def is_own(grid: Grid) -> bool:
    return _SIGNS.issubset(grid.names)


def given(grid: Grid) -> dict[int, str]:
    """Return the roles that Tussis's own columns have. Any table may have a motion center."""
    if not is_own(grid):
        return {at: "own" for at, name in enumerate(grid.names) if name == "motioncenter"}
    roles = dict.fromkeys(_SPECIAL, "own") | {"label": "label"}
    return {at: roles[name] for at, name in enumerate(grid.names) if name in roles}


def cells(sheet: Sheet, a: Annotation) -> tuple[object, ...]:
    """Return an annotation's cells under TITLES, but for the running number."""
    verdict = next(word for word, said in _VERDICTS.items() if set(said) == set(a.verdicts))
    return (
        *(sheet.name, sheet.subject, a.text, a.start, a.end, a.center, a.motion_center),
        *("; ".join(a.tags), a.note, a.rater, a.origin, a.model, a.score),
        *(sheet.synthetic, a.cougher, a.agreed),
        *(verdict, a.verdict_by, "; ".join(a.denied_by), "; ".join(a.saw)),
    )


def completed(annotation: Annotation, grid: Grid, row: int) -> Annotation:
    """Add to an annotation what only Tussis's own columns say."""
    said = {grid.names[at]: grid.columns[at][row] for at, r in grid.given.items() if r == "own"}
    place = grid.place(row)

    def number(title: str) -> float | None:
        value = seconds_of(cell, place) if (cell := said.get(folded(title))) else None
        if not math.isfinite(value or 0):
            raise ValueError(f"{place} has a {title} that is not a number")
        return value

    def raters(name: str) -> tuple[str, ...]:
        return tuple(filter(None, said.get(name, "").split("; ")))

    if (verdict := said.get("verdict", "").casefold()) not in _VERDICTS:
        raise ValueError(f"{place} has the verdict {verdict[:40]!r}, not cough or no cough")
    return annotation._replace(
        motion_center=number("motion center"),
        origin=said.get("origin", ""),
        model=said.get("model") or None,
        score=number("score"),
        agreed=said.get("agreed", "").casefold() not in ("0", "0.0", "false"),
        verdicts=_VERDICTS[verdict],
        verdict_by=said.get("verdictby", ""),
        denied_by=raters("deniedby"),
        saw=raters("saw"),
    )
