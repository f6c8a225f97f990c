"""Writing that appears whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tussis.study.errors import TussisError


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """A scratch path, for a file or a folder, that takes the place of `path` if all goes well."""
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        os.replace(scratch, path)
    except OSError as error:
        raise TussisError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        if os.path.isdir(scratch):
            shutil.rmtree(scratch, ignore_errors=True)
        elif os.path.exists(scratch):
            scratch.unlink()


def is_writable(path: Path) -> bool:
    # The mode is checked too, because an administrator may write anywhere.
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)
