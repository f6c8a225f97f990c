"""Writing that appears whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tussis.study.errors import TussisError


def _beside(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix}")


@contextmanager
def _scratch_for(path: Path) -> Iterator[Path]:
    scratch = _beside(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
    except OSError as error:
        is_locked = isinstance(error, PermissionError) and os.path.exists(path)
        advice = " If another program has it open, close it there." if is_locked else ""
        raise TussisError(f"Cannot write {path}: {error.strerror or error}.{advice}") from error
    finally:
        if os.path.isdir(scratch):
            shutil.rmtree(scratch, ignore_errors=True)
        elif os.path.exists(scratch):
            scratch.unlink()


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Give a scratch path for a file or a folder, and move it to `path` if all goes well."""
    with _scratch_for(path) as scratch:
        yield scratch
        os.replace(scratch, path)


def write_together(writers: Mapping[Path, Callable[[Path], object]]) -> None:
    """Write several files, each by its writer, so that all of them appear or none does."""
    with ExitStack() as scratches, ExitStack() as undoing:
        made: dict[Path, Path] = {}
        for path, write in writers.items():
            made[path] = scratches.enter_context(_scratch_for(path))
            write(made[path])
        for path, scratch in made.items():
            with _scratch_for(path):
                if os.path.exists(path):
                    os.replace(path, old := scratches.enter_context(_scratch_for(path)))
                    undoing.callback(os.replace, old, path)
                os.replace(scratch, path)
                undoing.callback(path.unlink)
        undoing.pop_all()


def is_writable(path: Path) -> bool:
    if os.name == "nt" and path.is_dir():
        # There a folder's mode means something else, and `access` does not see who may write.
        try:
            (probe := _beside(path / "probe")).touch()
            probe.unlink()
        except OSError:
            return False
        return True
    # The mode is checked too, because an administrator may write anywhere.
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)
