"""Telling the times and the label of a table without a header from what its cells hold."""

from collections.abc import Sequence
from dataclasses import replace

from tussis.formats.labels.moments import as_time
from tussis.formats.labels.tables import names
from tussis.formats.labels.tables.grid import Grid

_SAMPLE = 200
# Times are rounded apart from each other.
_SLACK = 0.0021


def _seconds(cells: Sequence[str]) -> list[float]:
    times = [as_time(cell) for cell in cells[:_SAMPLE]]
    return [time.seconds for time in times if time] if all(times) else []


def _same(one: Sequence[float], other: Sequence[float]) -> bool:
    """Say whether two columns have the same times, of which the second may be in milliseconds."""
    return any(
        all(abs(a - b / unit) <= _SLACK for a, b in zip(one, other, strict=True))
        for unit in (1, 1000)
    )


def layout(grid: Grid) -> dict[int, str]:
    """Return the roles of the columns that hold times, and of the tier that ELAN puts first."""
    timed = {at: times for at, cells in enumerate(grid.columns) if (times := _seconds(cells))}
    if not timed:
        return {}
    first, *later = timed
    starts, roles = timed[first], {first: "start"}
    # ELAN can write each time in three forms. Two equal columns alone are points.
    while len(later) > 2 and later[0] == max(roles) + 1 and _same(starts, timed[later[0]]):
        roles[later.pop(0)] = "ignore"
    if later and later[0] == max(roles) + 1:
        ends = timed[later[0]]
        lengths = [end - start for start, end in zip(starts, ends, strict=True)]
        if min(lengths) >= 0:
            roles[later.pop(0)] = "end"
            again = (at for at in later if _same(ends, timed[at]) or _same(lengths, timed[at]))
            # As the last column, such a number is the text of an Audacity label.
            roles |= {at: "ignore" for at in again if first or at < len(grid.titles) - 1}
    is_elans = grid.delimiter == "\t" and first in (1, 2) and "end" in roles.values()
    is_elans &= first == 2 or "ignore" in roles.values()
    if is_elans and not any(map(names.MEDIA.fullmatch, grid.columns[0])):
        roles[0] = "tier"
    return roles


def understood(grid: Grid) -> Grid:
    """Return the grid with the roles that its cells show."""
    roles = layout(grid)
    after = range(max(roles, default=0) + 1, len(grid.titles))
    is_elans = roles.get(0) == "tier"
    if after and (len(after) == 1 or is_elans):
        roles[after[0]] = "label"
    is_known = "end" in roles.values() or seems_labels(grid)
    return replace(grid, given=roles, is_elapsed=is_elans, is_known=is_known)


def seems_labels(grid: Grid) -> bool:
    """Say whether each row has a time and words after it, and no numbers that could be motion."""
    roles = layout(grid)
    rest = {at: cells for at, cells in enumerate(grid.columns) if at not in roles}
    numbers = sum(any(map(names.is_number, cells)) for cells in rest.values())
    words = [cells for at, cells in rest.items() if roles and at > max(roles)]
    has_words = any(any(cell[:1].isalpha() for cell in cells) for cells in words)
    if "end" in roles.values():
        return numbers < 2 and (has_words or roles.get(0) == "tier")
    is_spelt = any(names.meaning(cell) for cells in words for cell in cells)
    is_pair = len(grid.titles) == 2 and all(len(c.split()) <= 3 for c in grid.columns[1])
    return has_words and numbers < 2 and (is_spelt or is_pair)
