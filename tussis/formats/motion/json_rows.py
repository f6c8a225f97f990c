"""Flattening nested JSON into rows: records, columns, and packets of either."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from tussis.formats.motion import names
from tussis.formats.motion.names import Sensor

Row = dict[str, Any]
# Marks a table whose rows are told from the others by their value of a key such as `sensor`.
BY_SENSOR = ":"
_NAMES_ITS_SENSOR = re.compile(r"(?i)sensor[ _]?(type|name)?")
_LONGEST_VECTOR = 4


@dataclass
class Fields:
    """An object's contents under dotted names: single values, columns, and lists of objects."""

    single: Row = field(default_factory=dict)
    columns: dict[str, list[Any]] = field(default_factory=dict)
    lists: dict[str, list[Any]] = field(default_factory=dict)

    def add(self, node: Mapping[str, Any], prefix: str = "") -> "Fields":
        for key, value in node.items():
            name = prefix + key
            if isinstance(value, dict):
                value = _unnumbered(value)
            if isinstance(value, dict):
                self.add(value, f"{name}.")
            elif not isinstance(value, list):
                self.single[name] = value
            elif value and isinstance(value[0], dict):
                self.lists[name] = value
            elif value and isinstance(value[0], list):
                self._add_matrix(name, value, node.get("columns"))
            elif len(value) > _LONGEST_VECTOR or names.axis(key) is not None or names.is_time(key):
                if key != "columns":
                    self.columns[name] = value
            elif key != "columns":
                self.single.update(zip(_titles(name, len(value)), value, strict=True))
        return self

    def _add_matrix(self, name: str, rows: list[Any], header: Any) -> None:
        rows = [row for row in rows if isinstance(row, list)]
        if rows[0] and isinstance(rows[0][0], list | dict):
            self.lists[name] = rows
            return
        lying = len(rows) <= _LONGEST_VECTOR and len(rows[0]) > 20
        width = len(rows) if lying else len(rows[0])
        named = isinstance(header, list) and len(header) == width
        for at, title in enumerate(map(str, header) if named else _titles(name, width)):
            self.columns[title] = (
                rows[at] if lying else [row[at] if at < len(row) else None for row in rows]
            )


def _unnumbered(node: dict[str, Any]) -> dict[str, Any] | list[Any]:
    """Turn an object with the keys 0, 1, 2 and so on into a list. Data frames write those."""
    numbered = "4" in node and all(key == str(at) for at, key in enumerate(node))
    return list(node.values()) if numbered else node


def _titles(name: str, width: int) -> list[str]:
    """Name the numbers of a list. Only three are surely x, y and z: a fourth may be the time."""
    if width == 3:
        return [f"{name} {axis}".strip() for axis in "xyz"]
    return [f"{name}#{at}" for at in range(1, width + 1)]


def _sensor(single: Row) -> str:
    for key, value in single.items():
        if isinstance(value, str) and (
            _NAMES_ITS_SENSOR.fullmatch(key)
            or (key in ("type", "name") and names.sensor(value) != Sensor.UNNAMED and value[2:])
        ):
            return BY_SENSOR + value
    return ""


def rows(node: Any, table: str, around: Row, most: int | None) -> Iterator[tuple[str, Row]]:
    """Yield each row in `node`, with the name of the table that it belongs to.

    A row also has the single values of the objects `around` it, such as its packet's time. Only
    the first `most` items of each list are looked at.
    """
    node = _unnumbered(node) if isinstance(node, dict) else node
    if isinstance(node, list):
        if node and not isinstance(node[0], list | dict):
            yield table, around | dict(zip(_titles("", len(node)), node, strict=True))
        else:
            for item in itertools.islice(node, most):
                yield from rows(item, table, around, most)
    elif isinstance(node, dict):
        fields = Fields().add(node)
        here, table = around | fields.single, table + _sensor(fields.single)
        numbers = sum(isinstance(value, int | float) for value in fields.single.values())
        if not fields.columns and (not fields.lists or numbers >= 3):
            yield table, here
        by_length = defaultdict(list)
        for name, column in fields.columns.items():
            by_length[len(column)].append(name)
        for keys in by_length.values():
            # Named after a column, which is the same in each packet, as a length is not.
            first = next((key for key in keys if not names.is_time(key)), keys[0])
            name = f"{table}.{first.rpartition('.')[0] or first.partition('#')[0]}"
            values = zip(*(fields.columns[key] for key in keys), strict=True)
            for row in itertools.islice(values, most):
                yield name, here | dict(zip(keys, row, strict=True))
        for name, items in fields.lists.items():
            yield from rows(items, f"{table}.{name}", here, most)
