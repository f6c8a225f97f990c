"""A small table that a person has kept, as CSV or in a workbook, found by its header."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from tussis.formats.labels import workbook
from tussis.formats.labels.sheet import whole_text
from tussis.formats.labels.tables.grid import Grid, folded, grid_below, grid_of, header_line

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
# What the columns that say whose a row is are called, without case, spaces and signs.
WHOSE = {
    "recording": "(?:recording|file)(?:name|id)?",
    "subject": "(?:subject|patient|participant)(?:id|no|number)?",
    "visit": "visit(?:name)?",
}
_MOST_ROWS = 100_000


class PlainTable:
    """A table whose columns have the `roles` whose patterns their titles fit.

    Its header is the first line with roles of which `is_enough` holds. Raises ValueError without
    one, saying that it has no columns called `wanted`.
    """

    def __init__(
        self,
        path: Path,
        roles: Mapping[str, str],
        is_enough: Callable[[set[str]], bool],
        wanted: str,
    ) -> None:
        self._patterns, self._is_enough = roles, is_enough
        if not (grid := self._from_workbook(path) if _is_workbook(path) else self._from_text(path)):
            raise ValueError(f"it has no columns called {wanted}")
        self._grid, self._roles = grid, self._roles_of(grid.names)
        self.names = {
            role: name for role, name in zip(self._roles, grid.names, strict=True) if role
        }
        if twice := next((role for role in self.names if self._roles.count(role) > 1), ""):
            raise ValueError(f"two of its columns could be the {twice}")

    def _roles_of(self, names: list[str]) -> list[str]:
        patterns = self._patterns.items()
        return [next((r for r, p in patterns if re.fullmatch(p, name)), "") for name in names]

    def _fits(self, names: list[str], _: object = None) -> bool:
        return self._is_enough(set(self._roles_of(names)))

    def _from_text(self, path: Path) -> Grid | None:
        line = header_line(text := whole_text(path), self._fits)
        return grid_below(text, line) if line else None

    def _from_workbook(self, path: Path) -> Grid | None:
        found = []
        for rows in workbook.cells_of(path, _MOST_ROWS).values():
            lines = (n for n, row in enumerate(rows, 1) if self._fits(list(map(folded, row))))
            if line := next(lines, 0):
                found.append(grid_of(rows[line - 1], enumerate(rows[line:], line + 1)))
        if len(found) > 1:
            raise ValueError("several of its sheets could be meant; save each as a file of its own")
        return found[0] if found else None

    def __iter__(self) -> Iterator[tuple[str, dict[str, str]]]:
        """Yield the place of each row, and its cells by their roles."""
        for index, cells in enumerate(self._grid.rows):
            row = zip(self._roles, cells, strict=True)
            yield self._grid.place(index), {role: cell.strip() for role, cell in row if role}


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"
