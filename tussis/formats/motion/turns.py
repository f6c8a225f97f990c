"""Tables in which several sensors take turns in the same columns."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from tussis.formats.motion import names, units
from tussis.formats.motion.names import Sensor
from tussis.formats.motion.options import Remarks
from tussis.formats.motion.table import Table

# A column, and the text that it has in the wanted rows.
Only = tuple[int, str]

_MOST_SENSORS = 12
_NAMES_A_SENSOR = r"\b(id|device|sensor|subject|node|address|type|tag)\b"
_COUNTS_ROWS = r"packet|sample|seq|count|time"


def narrowed(table: Table, only: Only | None) -> Table:
    """Return the table with only the wanted rows in its head."""
    if not only:
        return table
    wanted = [cell.strip() == only[1] for cell in table.head[only[0]]]
    return replace(table, head=[list(itertools.compress(c, wanted)) for c in table.head])


def _with_gravity(table: Table, column: int, kinds: Sequence[str]) -> str:
    for triple, kind in itertools.product(names.triples(table.names)[:1], kinds):
        pull = units.gravity(narrowed(table, (column, kind)).rows(triple))
        if pull and pull.unit:
            return kind
    return kinds[0]


def wanted_rows(table: Table, remarks: Remarks) -> Only | None:
    for column, head in enumerate(table.head):
        title = names.words(table.names[column])
        identifies = re.search(_NAMES_A_SENSOR, title) and not re.search(_COUNTS_ROWS, title)
        if not identifies and table.is_numeric(column):
            continue
        kinds = list(dict.fromkeys(filter(None, map(str.strip, head))))
        if not 1 < len(kinds) <= _MOST_SENSORS:
            continue
        alternates = sum(a != b for a, b in itertools.pairwise(head)) > len(head) / 20
        ours = sorted((names.sensor(k), len(k), k) for k in kinds if "acc" in k.casefold())
        if ours and (alternates or Sensor.GYROSCOPE in map(names.sensor, kinds)):
            kind, said = ours[0][2], remarks.notes
        elif identifies and alternates:
            kind, said = _with_gravity(table, column, kinds), remarks.doubts
        else:
            continue
        said.append(f"Only the rows whose {table.title(column)} is “{kind}” are read.")
        return column, kind
    return None
