"""The key to a coded export or report, which is kept apart from it."""

import os
from pathlib import Path

from tussis.formats.text import read_table, write_table
from tussis.study.errors import TussisError
from tussis.study.results.codes import Codes, key_rows
from tussis.study.store.files import written_whole
from tussis.study.study import Study

_HEADER = ("code", "kind", "name", "began", "files")


def place(study: Study, out: Path, chosen: Path | None = None) -> Path:
    """Return where the key to `out` goes: as chosen, or else in the study, which has the names."""
    if not chosen and study.read_only:
        raise TussisError("This study is read-only, so say where the key goes, with --key FILE.")
    key = (chosen or study.folder / "key" / "codes.csv").resolve()
    if out.resolve() in (key, *key.parents) or out.resolve().parent == key.parent:
        raise TussisError(f"The key must be kept apart from {out}. Put it in another folder.")
    _known(key)
    return key


def _known(path: Path) -> dict[str, tuple[str, ...]]:
    """Read the codes that earlier exports have put in a key. Any other file is never replaced."""
    if not os.path.exists(path):
        return {}
    try:
        rows = read_table(path)
        if known := {row["code"]: tuple(row[name] for name in _HEADER[1:]) for row in rows}:
            return known
    except (KeyError, StopIteration, TussisError, ValueError):
        pass
    raise TussisError(f"{path} is not a key of codes, so it is never replaced.")


def write(codes: Codes, path: Path) -> None:
    """Add the codes that were given to the key."""
    with written_whole(path) as scratch:
        write_table(scratch, _HEADER, key_rows(_known(path) | codes.key))
