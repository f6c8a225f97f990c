"""Choosing among the tables of one file: an archive's members, a MAT file's variables."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from tussis.formats.motion import holding, names
from tussis.formats.motion.table import Table, joined, listed


def _named(name: str, table: Table) -> Table:
    return replace(table, origin=joined(name.rpartition("/")[2], table.origin))


def _rank(name: str, table: Table) -> tuple[int, bool, bool]:
    words = names.words(name.rpartition("/")[2])
    return (
        holding.of(_named(name, table)).merit,
        bool(re.search(r"\btotal", words)),
        not re.search(r"uncal", words),
    )


def best(
    glances: Mapping[str, Table],
    openers: Mapping[str, Callable[[], Table]] | None = None,
    *,
    others: Sequence[str] = (),
) -> Table:
    """Return the table that holds the acceleration, with the rest as its `parts`.

    `glances` are the tables by name. If their heads are too short to read by, `openers` give them
    in full. `others` names what else the file holds.
    """
    ranks = {name: _rank(name, table) for name, table in glances.items()}
    first = max(ranks, key=lambda name: ranks[name])
    rivals = [name for name in ranks if ranks[name] == ranks[first] and ranks[name][0]]

    def opened(name: str) -> Table:
        table = _named(name, openers[name]() if openers else glances[name])
        left = [each for each in (*glances, *others) if each != name]
        if not left:
            return table
        said = f"Only “{name}” is read, and not {listed(left)}."
        # Another device's acceleration may be the one that was meant.
        if any(ranks[each][0] >= max(ranks[name][0], 1) for each in ranks if each != name):
            table = replace(table, doubts=[*table.doubts, said])
        else:
            table = replace(table, notes=[*table.notes, said])
        return replace(table, part=name, parts=parts) if len(parts) > 1 else table

    parts = {name: cache(partial(opened, name)) for name in glances}
    table = parts[first]()
    return replace(table, rivals=rivals) if len(rivals) > 1 else table
