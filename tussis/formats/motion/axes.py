"""Which columns hold the acceleration, and which the gyroscope."""

from collections.abc import Collection, Sequence

import numpy as np

from tussis.formats.motion import names, units
from tussis.formats.motion.names import Sensor, Triple
from tussis.formats.motion.options import METRIC, G, MotionLayoutError, Remarks
from tussis.formats.motion.table import Table
from tussis.study.errors import TussisError


def given(table: Table, wanted: Sequence[str]) -> Triple:
    columns = [table.column(name) for name in wanted]
    if len(columns) != 3 or len(set(columns)) != 3:
        raise TussisError("Choose three different columns, for x, y and z.")
    return columns[0], columns[1], columns[2]


def _shows_gravity(table: Table, triple: Triple, *, surely: bool = False) -> bool:
    pull = units.gravity(table.rows(triple))
    if not (pull and pull.unit):
        return False
    return not surely or (pull.steady and abs(pull.size / pull.unit.per_g - 1) < 0.08)


def _named(table: Table, *kinds: Sensor) -> list[Triple]:
    found = [t for t in names.triples(table.names) if all(map(table.is_numeric, t))]
    return [triple for triple in found if names.sensor(table.names[triple[0]]) in kinds]


def _is_counter(table: Table, column: int) -> bool:
    steps = np.diff(table.rows([column])[:, 0])
    return len(steps) > 1 and (steps == 1).mean() > 0.9


def unnamed(table: Table, clocks: Collection[int]) -> list[Triple]:
    """List every three neighbouring columns that could hold a signal, whatever their names."""
    free = [
        column
        for column in range(len(table.names))
        if column not in clocks and table.is_numeric(column) and not _is_counter(table, column)
    ]
    return [t for t in zip(free, free[1:], free[2:], strict=False) if t[2] - t[0] == 2]


def _mislabelled(table: Table, triple: Triple, others: Sequence[Triple]) -> Triple | None:
    """Return other columns that show gravity, if `triple` rests at a level that cannot be it."""
    pull = units.gravity(table.rows(triple))
    if units.stated(table, triple) or (pull and pull.unit):
        return None
    if names.sensor(table.names[triple[0]]) == Sensor.WITHOUT_GRAVITY:
        return None
    for other in others:
        found = units.gravity(table.rows(other))
        alike = len({names.sensor(table.names[column]) for column in other}) == 1
        usual = found and found.unit and found.unit.name in (G, METRIC)
        if (
            alike
            and usual
            and set(other).isdisjoint(triple)
            and _shows_gravity(table, other, surely=True)
        ):
            return other
    return None


def acceleration(table: Table, clocks: Collection[int], remarks: Remarks) -> Triple:
    named = _named(table, Sensor.ACCELEROMETER, Sensor.UNNAMED, Sensor.WITHOUT_GRAVITY)
    if named:
        best = min(
            named, key=lambda t: (not _shows_gravity(table, t), names.sensor(table.names[t[0]]))
        )
        if other := _mislabelled(table, best, unnamed(table, clocks)):
            remarks.doubts.append(
                f"Gravity is in {table.titles(other)}, so these are read as the acceleration, "
                f"and not {table.titles(best)}."
            )
            return other
        remarks.notes += [f"{table.titles(t)} are not read." for t in named if t != best]
        return best
    for triple in names.triples(table.names):
        if lacking := [column for column in triple if not table.is_numeric(column)]:
            raise MotionLayoutError(
                f"{table.path} has no numbers in {table.titles(lacking)}.", _choose(table)
            )
    runs = unnamed(table, clocks)
    if others := _named(table, Sensor.GYROSCOPE, Sensor.OTHER):
        runs = [t for t in runs if not any(set(t) & set(other) for other in others)]
    chosen = next((t for t in runs[:1] if _shows_gravity(table, t)), None)
    # A constant beside two axes can pass for gravity, so of the rest take the steadiest.
    sure = [t for t in runs if _shows_gravity(table, t, surely=True)]
    chosen = chosen or min(sure, key=lambda t: _unsteadiness(table, t), default=None)
    if not chosen and runs and not any(table.names):
        chosen = runs[0]
    if not chosen:
        what = f" {table.titles(others[0])} are of another sensor." if others else ""
        raise MotionLayoutError(
            f"Cannot tell which columns of {table.path} are the acceleration x, y and z.{what}",
            _choose(table),
        )
    plain = len(runs) == 1 or (chosen == runs[0] and (table.preamble.unit or chosen in sure))
    (remarks.notes if plain else remarks.doubts).append(
        f"No names say which columns are x, y and z; {table.titles(chosen)} are taken."
    )
    return chosen


def _choose(table: Table) -> str:
    return f"Choose three of {table.titles()} with --columns X,Y,Z."


def _unsteadiness(table: Table, triple: Triple) -> tuple[int, float]:
    rows = table.rows(triple)
    sizes = np.linalg.norm(rows, axis=1)
    return int((np.ptp(rows, axis=0) == 0).sum()), float(sizes.std() / sizes.mean())


def gyroscope(
    table: Table, axes: Triple, clocks: Collection[int], remarks: Remarks
) -> Triple | None:
    if any(table.names):
        return next((t for t in _named(table, Sensor.GYROSCOPE) if set(t).isdisjoint(axes)), None)
    runs = unnamed(table, clocks)
    rest = [t for t in runs if set(t).isdisjoint(axes)]
    if len(runs) != 4 or len(rest) != 1 or not len(rows := table.rows(rest[0])):
        return None
    # Light, buttons and temperature also come in threes, but are never negative and change seldom.
    if rows.min() >= 0 or (np.diff(rows, axis=0) != 0).sum(axis=0).min() < len(rows) / 4:
        return None
    remarks.notes.append(f"{table.titles(rest[0])} are taken for a gyroscope.")
    return rest[0]
