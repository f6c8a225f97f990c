"""Which reader a file needs, by its first bytes."""

import re
from pathlib import Path

import numpy as np

from tussis.formats.motion import delimited, edf, names, parquet, workbook
from tussis.formats.motion.table import HEAD_ROWS, Table
from tussis.study.errors import TussisError

_EDF = rb"0 {7}.{160}\d\d\D\d\d\D\d\d\d\d\D\d\d\D\d\d"
# The one list of containers: their suffixes, how their bytes begin, and their reader.
CONTAINERS = (
    ((".xlsx",), rb"PK\x03\x04", workbook.sniff),
    ((".parquet",), rb"PAR1", parquet.sniff),
    ((".edf",), _EDF, edf.sniff),
    # Last, since text can begin with anything.
    ((".csv", ".tsv"), rb"", delimited.sniff),
)
SUFFIXES = tuple(suffix for suffixes, _, _ in CONTAINERS for suffix in suffixes)
_REFUSED = (
    (b"\xd0\xcf\x11\xe0", "an old or password-protected Excel file. Save it as .xlsx or CSV"),
    (b"\x1f\x8b", "compressed. Unpack it first"),
)
_GLANCE_ROWS, _FEWEST_UNNAMED_ROWS = 400, 20
_OF_EVENTS = r"\b(end|stop|onset|score|duration|recording|selection|coughs)\b"


def sniff(path: Path, *, head_rows: int = HEAD_ROWS) -> Table:
    """Open a motion file of any kind as a table. Only its head is read."""
    try:
        with path.open("rb") as file:
            start = file.read(256)
    except OSError as error:
        raise TussisError(f"Cannot read {path}: {error.strerror}.") from error
    for magic, reason in _REFUSED:
        if start.startswith(magic):
            raise TussisError(f"{path} is {reason}.")
    reader = next(each for _, magic, each in CONTAINERS if re.match(magic, start, re.DOTALL))
    return reader(path, head_rows=head_rows)


def is_of_events(table: Table) -> bool:
    """Tell whether the table holds labels or results, which also have columns of numbers."""
    titles = " ".join(map(names.words, table.names))
    return not names.triples(table.names) and bool(re.search(_OF_EVENTS, titles))


def seems_motion(path: Path) -> bool:
    """Tell by a quick look whether a file holds motion, and not notes, labels or results."""
    try:
        table = sniff(path, head_rows=_GLANCE_ROWS)
    except TussisError:
        return False
    if found := names.triples(table.names):
        return any(names.sensor(table.names[x]) < names.Sensor.GYROSCOPE for x, _, _ in found)
    numeric = [column for column in range(len(table.names)) if table.is_numeric(column)]
    if is_of_events(table) or len(numeric) < 3:
        return False
    rows = table.rows(numeric[:3])
    if len(rows) < max(_FEWEST_UNNAMED_ROWS, 0.8 * len(table.head[0])):
        return False
    # Without a header, labels still show by their starts and ends, which rise together.
    spans = (rows[:, 1] >= rows[:, 0]).all() and (np.diff(rows[:, :2], axis=0) > 0).mean() > 0.9
    return not (spans and len(numeric) < 5)
