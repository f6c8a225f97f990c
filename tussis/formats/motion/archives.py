"""gzip and zip. What lies in them is read as if it were a file of its own."""

import zipfile
from collections.abc import Callable, Collection
from functools import partial
from pathlib import PurePosixPath

from tussis.formats.motion import parts
from tussis.formats.motion.source import Source
from tussis.formats.motion.table import GLANCE_ROWS, NotMotionError, Table, reading_as
from tussis.study.errors import TussisError

MOST_TABLES, DEEPEST = 100, 2

Sniff = Callable[[Source, int], Table]


def members(source: Source) -> list[str]:
    """List the files in a zip, without those that a Mac or a file manager hides."""
    with reading_as(source.path, "a zip archive"), source.opened() as (file, _):
        found = [each.filename for each in zipfile.ZipFile(file).infolist() if not each.is_dir()]
    return [name for name in found if not PurePosixPath(name).name.startswith(".")]


def _inside(source: Source, member: str | None) -> Source:
    if len(source.layers) >= DEEPEST:
        raise TussisError(f"{source.path} holds archives within archives. Unpack it first.")
    return source.inside(member)


def sniff_gzip(source: Source, head_rows: int, sniff: Sniff) -> Table:
    return sniff(_inside(source, None), head_rows)


def sniff_zip(source: Source, head_rows: int, sniff: Sniff, suffixes: Collection[str]) -> Table:
    """Open the member that holds the acceleration. Only those with one of `suffixes` are tried."""
    every = members(source)
    tried = [name for name in every if PurePosixPath(name).suffix.lower() in suffixes]
    tried = every if len(every) == 1 else tried
    if len(tried) > MOST_TABLES:
        raise TussisError(f"{source.path} holds over {MOST_TABLES} tables. Unpack it first.")
    inner = {name: _inside(source, name) for name in tried}
    glances, faults = {}, {}
    for name, each in inner.items():
        try:
            glances[name] = sniff(each, min(head_rows, GLANCE_ROWS))
        except NotMotionError:
            continue
        except TussisError as fault:
            faults[name] = fault
    if not glances:
        raise next(iter(faults.values()), NotMotionError(source.path))
    openers = {name: partial(sniff, inner[name], head_rows) for name in glances}
    return parts.best(glances, openers, others=[name for name in every if name not in glances])
