"""Which columns hold the acceleration, and which the gyroscope."""

from collections.abc import Collection, Sequence

import numpy as np

from tussis.formats.motion import names, units
from tussis.formats.motion.names import Axes, Sensor, Triple
from tussis.formats.motion.options import METRIC, G, MotionLayoutError, Remarks
from tussis.formats.motion.table import Table
from tussis.study.errors import TussisError


def present(axes: Axes) -> list[int]:
    return [column for column in axes if column is not None]


def _placed(table: Table, columns: Sequence[int]) -> Axes:
    """Put one or two columns on the axes that their names say, or else on the first."""
    said = {names.axis(table.names[column]): column for column in columns}
    if None in said or len(said) < len(columns):
        said = dict(enumerate(columns))
    return tuple(said.get(axis) for axis in range(3))


def given(table: Table, wanted: Sequence[str]) -> Axes:
    axes = tuple(table.column(name) if name.strip() else None for name in wanted)
    columns = present(axes)
    if not columns or len(axes) > 3 or len(set(columns)) < len(columns):
        raise TussisError("Choose up to three different columns, for x, y and z.")
    return _placed(table, columns) if len(columns) == len(axes) < 3 else (*axes, None)[:3]


def few(table: Table, clocks: Collection[int]) -> Axes | None:
    """Return the columns of an accelerometer with only one or two axes, if the names show one."""
    free = {c: table.names[c] for c in table.numeric() if c not in clocks}
    lettered = {c: name for c, name in free.items() if names.axis(name) is not None}
    bare = [c for c, name in lettered.items() if names.sensor(name) == Sensor.UNNAMED]
    plain = [c for c, name in free.items() if names.is_acceleration(name)]
    # A column without an axis beside those with one is their magnitude.
    found = [c for c in plain if c in lettered] or plain
    if (len(plain) > 2 and len(found) != 2) or (found and len(found) + len(bare) > 2):
        return None
    if not found and len(free) < 3 and bare:
        pull = units.gravity(table.rows(bare))
        found = bare if units.stated(table, bare) or (pull and pull.unit) else []
    distinct = len({names.axis(table.names[column]) for column in found}) == len(found)
    return _placed(table, found) if found and distinct else None


def gravity_beside(table: Table, axes: Axes) -> Triple | None:
    """Return the columns of gravity, in the order of `axes`, if those lack it and need it added."""
    columns = present(axes)
    gravity = next((t for t in _named(table, Sensor.GRAVITY) if not {*t} & {*columns}), None)
    if not gravity or len(columns) < 3 or _shows_gravity(table, columns, surely=True):
        return None
    said = [names.axis(table.names[column]) for column in columns]
    x, y, z = (gravity[axis or 0] for axis in said) if {*said} == {0, 1, 2} else gravity
    if not len(rows := table.rows([*columns, x, y, z])):
        return None
    pull = rows[:, 3:] * gravity_scale(table, axes, (x, y, z))
    # In lively movement no steady size shows, but a total still leans the way that gravity does.
    return (x, y, z) if (rows[:, :3] * pull).sum() < 0.5 * (pull**2).sum() else None


def gravity_scale(table: Table, axes: Axes, gravity: Triple) -> float:
    """Return the factor that puts the columns of `gravity` in the unit of `axes`."""
    pull = units.gravity(table.rows(gravity))
    ours, theirs = units.stated(table, present(axes)), pull and pull.unit
    return ours.per_g / theirs.per_g if ours and theirs else 1.0


def _shows_gravity(table: Table, triple: Sequence[int], *, surely: bool = False) -> bool:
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
        kinds = {names.sensor(table.names[column]) for column in other}
        alike = len(kinds) == 1 and Sensor.GRAVITY not in kinds
        usual = found and found.unit and found.unit.name in (G, METRIC)
        if (
            alike
            and usual
            and set(other).isdisjoint(triple)
            and _shows_gravity(table, other, surely=True)
        ):
            return other
    return None


def acceleration(table: Table, clocks: Collection[int], remarks: Remarks) -> Axes:
    named = _named(table, Sensor.ACCELEROMETER, Sensor.UNNAMED, Sensor.WITHOUT_GRAVITY)
    if named:
        best = min(
            named, key=lambda t: (not _shows_gravity(table, t), names.sensor(table.names[t[0]]))
        )
        others = [] if gravity_beside(table, best) else unnamed(table, clocks)
        if other := _mislabelled(table, best, others):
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
    if some := few(table, clocks):
        return some
    runs = unnamed(table, clocks)
    if others := _named(table, Sensor.GYROSCOPE, Sensor.OTHER, Sensor.GRAVITY):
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
    return f"Choose up to three of {table.titles()} with --columns X,Y,Z."


def _unsteadiness(table: Table, triple: Triple) -> tuple[int, float]:
    rows = table.rows(triple)
    sizes = np.linalg.norm(rows, axis=1)
    return int((np.ptp(rows, axis=0) == 0).sum()), float(sizes.std() / sizes.mean())


def gyroscope(table: Table, axes: Axes, clocks: Collection[int], remarks: Remarks) -> Triple | None:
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
