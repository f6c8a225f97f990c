"""The unit of three columns: as the file says, as gravity shows, or as is usual."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tussis.formats.motion import names
from tussis.formats.motion.options import METRIC, MILLI_G, G, MotionLayoutError, Remarks, Unit
from tussis.formats.motion.table import Table
from tussis.study.arrays import Times

# Gravity is looked for in the means of this many samples, in which movements cancel out.
RUN = 50
_COUNTS = tuple(2**power for power in range(5, 19))


@dataclass(frozen=True)
class Gravity:
    """A lasting pull of `size`, in the file's unit, and the `unit` in which that would be 1 g.

    It is `steady` if the wearer was mostly still.
    """

    size: float
    steady: bool
    unit: Unit | None


def gravity(values: Times) -> Gravity | None:
    # Loggers fill the time in which they slept with zeros.
    if not len(values := values[np.isfinite(values).all(axis=1) & values.any(axis=1)]):
        return None
    sizes = np.linalg.norm(values, axis=1)
    size = float(np.median(sizes))
    run = min(RUN, len(values))
    means = values[: len(values) // run * run].reshape(-1, run, values.shape[1]).mean(axis=1)
    lasting = float(np.median(np.linalg.norm(means, axis=1)))
    spread = float(np.median(np.abs(sizes - size)))
    if lasting < 0.6 * size and spread > 0.05 * size:
        return None
    steady = spread < 0.1 * size
    size = size if steady else lasting
    usual = [Unit.named(name) for name in (G, METRIC, MILLI_G)]
    whole = np.abs(values - np.round(values)).max() < 1e-3
    usual += [Unit.counts(n) for n in _COUNTS if whole or (steady and abs(size / n - 1) < 0.02)]
    unit = min(usual, key=lambda each: abs(np.log(size / each.per_g)))
    near = abs(np.log(size / unit.per_g)) < (0.2 if steady or unit.name == "counts" else 0.4)
    return Gravity(size, steady, unit if near else None)


def stated(table: Table, axes: Sequence[int]) -> Unit | None:
    said = {name for column in axes if (name := names.unit(table.names[column]))}
    if len(said) > 1:
        raise MotionLayoutError(
            f"In {table.path}, the columns {table.titles(axes)} differ in their unit.",
            "Choose three of one sensor with --columns X,Y,Z.",
        )
    if not said and table.preamble.counts_per_g:
        return Unit.counts(table.preamble.counts_per_g)
    name = said.pop() if said else table.preamble.unit
    return Unit.named(name) if name else None


def _in_binary_steps(values: Times) -> bool:
    """Tell whether the values move in steps of g over a power of two, as sensors count."""
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) < 20 or np.abs(distinct).max() > 16:
        return False
    scaled = (distinct * 2**power for power in range(6, 15))
    return any(np.abs(each - np.round(each)).max() < 0.03 for each in scaled)


def _usual(table: Table, axes: Sequence[int], values: Times) -> tuple[str, str] | None:
    """Return the unit that data without gravity is likely to be in, and the reason."""
    name = names.words(table.names[axes[0]])
    if "user" in name:
        return G, "Apple's devices give user acceleration in g"
    if _in_binary_steps(values):
        return G, "they move in steps of g over a power of two"
    if names.sensor(name) == names.Sensor.WITHOUT_GRAVITY:
        return METRIC, "linear or free acceleration is given in m/s² as a rule"
    if any(re.search(r"seconds elapsed", names.words(each)) for each in table.names):
        return METRIC, "phone apps that write these columns use m/s²"
    return None


def _as_stated(
    table: Table, axes: Sequence[int], said: Unit, pull: Gravity | None, remarks: Remarks
) -> Unit:
    """Return the unit that the file states, unless gravity shows it to be wrong."""
    free = names.sensor(table.names[axes[0]]) == names.Sensor.WITHOUT_GRAVITY
    if pull and pull.steady and not free and not 0.7 < (in_g := pull.size / said.per_g) < 1.4:
        clash = f"says {said}, but then gravity would be {in_g:.3g} g"
        if pull.unit:
            remarks.doubts.append(f"The file {clash}, so it is read as {pull.unit}.")
            return pull.unit
        if in_g > 3:
            raise _ask(table, clash)
        if in_g > 0.2:
            remarks.doubts.append(f"The file {clash}. Is this an accelerometer?")
    remarks.notes.append("The unit is as the file says." + ("" if pull else " It has no gravity."))
    return said


def _of_few(table: Table, axes: Sequence[int], pull: Gravity | None, remarks: Remarks) -> Unit:
    """Decide on the unit of one or two axes, which show only some share of gravity."""
    if said := stated(table, axes):
        if pull and pull.steady and pull.size > 3 * said.per_g:
            raise _ask(table, f"says {said}, but then it rests at {pull.size / said.per_g:.3g} g")
        remarks.notes.append("The unit is as the file says.")
        return said
    if not (pull and pull.unit) or pull.unit.name == "counts":
        raise _ask(table, f"does not name the unit of {table.titles(axes)}")
    remarks.doubts.append(
        f"The unit is probably {pull.unit}, since the values rest at {pull.size:.4g}. With fewer "
        "than three axes, gravity cannot make that sure."
    )
    return pull.unit


def judge(table: Table, axes: Sequence[int], values: Times, remarks: Remarks) -> Unit:
    """Decide on the unit of `axes`. `values` are runs of samples from all over the file."""
    if table.preamble.raw:
        return Unit(G)
    pull = gravity(values)
    if len(axes) < 3:
        return _of_few(table, axes, pull, remarks)
    if said := stated(table, axes):
        return _as_stated(table, axes, said, pull, remarks)
    if pull and (shown := pull.unit):
        # Counts around the middle of a converter's range look like a pull along all three axes.
        if shown.name == "counts" and np.nanmin(values) > 0.35 * pull.size:
            raise _ask(
                table, "holds counts whose zero seems not to be at 0, so gravity cannot scale them"
            )
        remarks.notes.append(f"The unit is from gravity, which measures {pull.size:.4g} here.")
        if abs(np.log(pull.size / shown.per_g)) > 0.15:
            remarks.doubts.append(
                f"The unit is probably {shown}, but gravity fits it only roughly."
            )
        return shown
    if usual := _usual(table, axes, values):
        remarks.doubts.append(
            f"The values show no gravity and the file names no unit. It is probably {usual[0]}: "
            f"{usual[1]}."
        )
        return Unit.named(usual[0])
    seen = (
        f"their size, {pull.size:.4g}, is not gravity in a known unit"
        if pull
        else "they show no gravity"
    )
    raise _ask(table, f"does not name the unit of {table.titles(axes)}, and {seen}")


def _ask(table: Table, why: str) -> MotionLayoutError:
    return MotionLayoutError(
        f"{table.path} {why}.",
        "Give it with --unit: g, mg, m/s2, the counts in one g, or unknown to keep the values.",
    )
