"""The containers of motion, and which of them a file is, by its first bytes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from tussis.formats.motion import (
    archives,
    delimited,
    edf,
    holding,
    json_records,
    matlab,
    parquet,
    workbook,
)
from tussis.formats.motion.devices import actigraph, axivity, geneactiv
from tussis.formats.motion.holding import NOT_MOTION, Holding
from tussis.formats.motion.source import Source
from tussis.formats.motion.table import GLANCE_ROWS, HEAD_ROWS, NotMotionError, Table, joined
from tussis.study.errors import TussisError


@dataclass(frozen=True)
class Container:
    """A kind of motion file. Its bytes begin with `magic`; if it is a zip, it has a `member`."""

    name: str
    suffixes: tuple[str, ...]
    magic: bytes
    sniff: Callable[[Source, int], Table]
    member: str | None = None


def _gzip(source: Source, head_rows: int) -> Table:
    return archives.sniff_gzip(source, head_rows, _sniff)


def _zip(source: Source, head_rows: int) -> Table:
    return archives.sniff_zip(source, head_rows, _sniff, (*SUFFIXES, ".txt", ".dat"))


def _json(source: Source, head_rows: int) -> Table:
    try:
        return json_records.sniff(source, head_rows)
    except TussisError:
        if source.name.lower().endswith(json_records.SUFFIXES):
            raise
        return delimited.sniff(source, head_rows)  # A text table may begin with a line of JSON.


_ZIP, _DATED = rb"PK(\x03\x04|\x05\x06)", rb".{160}\d\d\D\d\d\D\d\d\d\d\D\d\d\D\d\d"
_JSON = rb'(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*(\{[\s\0]*"|\[[\s\0]*[\[{])'
# The one list of containers. The first that fits is taken, and text can begin with anything.
CONTAINERS = (
    Container("Axivity", (".cwa",), rb"MD\xfc\x03", axivity.sniff),
    Container("ActiGraph", (".gt3x",), _ZIP, actigraph.sniff, r"(log|activity)\.bin"),
    Container("GENEActiv", (".bin",), rb"Device Identity\s", geneactiv.sniff),
    Container("Excel", (".xlsx",), _ZIP, workbook.sniff, r"\[Content_Types]\.xml|xl/.*"),
    Container("Parquet", (".parquet",), rb"PAR1", parquet.sniff),
    Container("EDF", (".edf",), rb"0 {7}" + _DATED, edf.sniff),
    Container("BDF", (".bdf",), rb"\xffBIOSEMI", edf.sniff),
    Container("MATLAB", (".mat",), rb".{124}(\0\x01IM|\x01\0MI)", matlab.sniff),
    Container("JSON", json_records.SUFFIXES, _JSON, _json),
    Container("gzip", (".gz",), rb"\x1f\x8b", _gzip),
    Container("zip", (".zip",), _ZIP, _zip),
    Container("Text", (".csv", ".tsv"), rb"", delimited.sniff),
)
SUFFIXES = tuple(suffix for container in CONTAINERS for suffix in container.suffixes)
_REFUSED = (
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Excel file", "Save it as .xlsx or CSV"),
    (rb"MATLAB 7\.3", "a MATLAB 7.3 file", "In MATLAB, save it again with save(name, '-v7')"),
    (rb"\x89HDF", "an HDF5 file", "Export the acceleration as CSV or Parquet"),
    (
        rb".{257}ustar|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd",
        "an archive other than zip or gzip",
        "Unpack it first",
    ),
)


class _RefusedError(TussisError):
    def __init__(self, path: Path, what: str, remedy: str) -> None:
        super().__init__(f"{path} is {what}. {remedy}.")
        self.what = what


def _sniff(source: Source, head_rows: int) -> Table:
    start = source.start(512)
    for magic, what, remedy in _REFUSED:
        if re.match(magic, start, re.DOTALL):
            raise _RefusedError(source.path, what, remedy)
    members = archives.members(source) if re.match(_ZIP, start) else []
    container = next(
        each
        for each in CONTAINERS
        if re.match(each.magic, start, re.DOTALL)
        and (not each.member or any(re.fullmatch(each.member, name) for name in members))
    )
    table = container.sniff(source, head_rows)
    return table if source.layers else replace(table, origin=joined(source.name, table.origin))


def not_motion(path: Path) -> NotMotionError:
    """Return the error for a file that holds no motion, with the kinds of file that are read."""
    kinds = ", ".join(f"{each.name} ({' '.join(each.suffixes)})" for each in CONTAINERS)
    return NotMotionError(path, f" Tussis reads accelerometer data from: {kinds}.")


def sniff(path: Path, *, head_rows: int = HEAD_ROWS) -> Table:
    """Open a motion file of any kind as a table. Only its head is read."""
    try:
        return _sniff(Source(path), head_rows)
    except NotMotionError:
        raise not_motion(path) from None


def holds(path: Path) -> Holding:
    """Tell by a quick look whether a file holds acceleration, and else what it holds."""
    try:
        return holding.of(sniff(path, head_rows=GLANCE_ROWS))
    except _RefusedError as refused:
        return Holding(0, refused.what)
    except NotMotionError:
        return NOT_MOTION
    except Exception:  # One odd file must not stop the search of a folder.
        return Holding(0, "not readable as motion")


def seems_motion(path: Path) -> bool:
    """Tell by a quick look whether a file holds motion, and not notes, labels or results."""
    return holds(path).merit > 0
