"""The habits of programs that export tables: Audition, BORIS and ELAN."""

import re
from collections.abc import Mapping
from dataclasses import replace

from tussis.formats.labels.sheet import seconds_of
from tussis.formats.labels.tables import names
from tussis.formats.labels.tables.grid import Grid

_AUDITION = {"name": "label", "type": "ignore", "timeformat": "ignore", "description": "note"}
_BORIS_ASIDE = re.compile(
    r"observation(date|type|duration.*)|description|total(length|duration)|mediaduration.*|fps.*"
    r"|behavior(alcategory|type)|image(index|filepath).*|source|commentstop"
)


def _with_roles(grid: Grid, roles: Mapping[str, str]) -> Grid:
    given = {at: roles[name] for at, name in enumerate(grid.names) if name in roles}
    return replace(grid, given={**given, **grid.given}, is_elapsed=True)


def _audition(grid: Grid) -> Grid:
    """Put markers in seconds. Audition writes them in the unit that its ruler shows."""
    timed = [grid.names.index(name) for name in ("start", "duration")]
    rows = [list(row) for row in grid.rows]
    for index, form in enumerate(grid.columns[grid.names.index("timeformat")]):
        row, place = rows[index], grid.place(index)
        rate = re.fullmatch(r"([1-9]\d*) (Hz|fps)", form)
        for at in timed if form.casefold() != "decimal" else ():
            if not rate:
                raise ValueError(f"{place} has times in {form[:40]!r}, and not in decimal")
            whole, _, part = row[at].rpartition(":")
            seconds = seconds_of(whole or 0, place) + seconds_of(part, place) / int(rate[1])
            row[at] = f"{seconds:.6f}"
    return _with_roles(replace(grid, rows=rows), _AUDITION)


def _paired(grid: Grid, status: int) -> Grid:
    """Make one row of each START and its STOP, which would otherwise be two coughs."""
    time = next(at for at, name in enumerate(grid.names) if names.time_role(name))
    same = [at for at, name in enumerate(grid.names) if name in names.LABELS and at != status]
    same += [
        at for at, n in enumerate(grid.names) if names.named_role(n) not in ("", "note", "date")
    ]
    rows, lines, begun = list[list[str]](), list[int](), dict[tuple[str, ...], int]()
    for line, row in zip(grid.lines, grid.rows, strict=True):
        key, word = tuple(row[at].strip() for at in same), row[status].strip().casefold()
        if word != "point" and (word == "start") == (key in begun):
            raise ValueError(f"line {line} has a {word.upper()} without its other half")
        if word == "stop":
            rows[begun.pop(key)][-1] = row[time]
            continue
        if word == "start":
            begun[key] = len(rows)
        rows.append([*row, ""])
        lines.append(line)
    if begun:
        raise ValueError(f"line {lines[min(begun.values())]} has a START without its other half")
    given = {**grid.given, status: "ignore", time: "start", len(grid.titles): "end"}
    return replace(grid, titles=[*grid.titles, "Stop"], rows=rows, lines=lines, given=given)


def _boris(grid: Grid) -> Grid:
    rows = [["" if cell == "No focal subject" else cell for cell in row] for row in grid.rows]
    roles = {name: "ignore" for name in grid.names if _BORIS_ASIDE.fullmatch(name)}
    # Often a video, whose name is not that of the sound.
    roles |= dict.fromkeys(("mediafile", "mediafilename", "mediafilepath"), "session")
    return _with_roles(replace(grid, rows=rows), roles | {"behavior": "label"})


def _elan(grid: Grid) -> Grid:
    """Take each column that is no time and no file for a tier, as ELAN's export has them."""
    tiers = [n for n in grid.names if n and not (names.time_role(n) or names.named_role(n))]
    plain = [name for name in tiers if not names.flagged_label(name)]
    roles = dict.fromkeys(plain, "own-tier") | dict.fromkeys(("file", "filepath"), "session")
    return _with_roles(grid, roles)


def adapted(grid: Grid) -> Grid:
    """Return the grid as a plain table, with the roles that its program's columns are known for."""
    has = set(grid.names)
    if not has & {"end", "stop"} and not {"end", "duration"} & set(map(names.time_role, has)):
        for at, cells in enumerate(grid.columns):
            words = {cell.casefold() for cell in cells}
            if words & {"start", "stop"} and words <= {"start", "stop", "point"}:
                grid = _paired(grid, at)
                break
    if has >= {"name", "start", "duration", "timeformat"}:
        return _audition(grid)
    if "behavior" in has and has & {"observationid", "behavioralcategory", "mediafilepath"}:
        return _boris(grid)
    if any(re.match("Begin Time - (hh:mm:ss.ms|ss.msec|msec)", title) for title in grid.titles):
        return _elan(grid)
    return grid
