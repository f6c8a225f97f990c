"""Writing that appears whole or not at all."""

import filecmp
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from tussis import installing
from tussis.study.errors import TussisError

# Windows takes these names for devices, whatever suffix follows them.
RESERVED_NAME = re.compile(
    r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE
)
FORBIDDEN_CHARACTER = re.compile(r'[\x00-\x1f<>:"/\\|?*]')
# Seconds between tries. A virus scanner or a sync service holds a new file open for a moment.
_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)


def _on_windows() -> bool:
    return sys.platform == "win32"


def replace(source: Path, target: Path) -> None:
    """Move a file or a folder to `target`, and on Windows wait a little if it is held open."""
    for pause in _PAUSES if _on_windows() else ():
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(pause)
    return os.replace(source, target)


def is_too_long(path: Path) -> bool:
    """Say whether this computer is a Windows that cannot reach so long a path."""
    whole = os.path.abspath(path)
    is_long = len(whole) > installing.MOST_CHARACTERS and not whole.startswith("\\\\?\\")
    return is_long and installing.has_short_paths()


def _check_name(path: Path) -> None:
    """Refuse a new name that Windows would reject, alter, or take for a device."""
    for name in (each.name for each in (path, *path.parents) if not os.path.isdir(each)):
        if RESERVED_NAME.match(name):
            fault = f"keeps the name “{name}” for a device"
        elif found := FORBIDDEN_CHARACTER.search(name):
            fault = f"allows no {found[0]!r} in a name"
        elif name.endswith((".", " ")) and name != "..":
            fault = "allows no dot or space at the end of a name"
        else:
            continue
        raise TussisError(f"Cannot write {path}: Windows {fault}. Choose another name.")


def _beside(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix}")


@contextmanager
def _scratch_for(path: Path) -> Iterator[Path]:
    scratch = _beside(path)
    if _on_windows():
        _check_name(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
    except OSError as error:
        failed = Path(os.fsdecode(error.filename or path))
        if any(map(is_too_long, (path, scratch, failed))):
            raise TussisError(
                f"Cannot write {path}: its path is too long for Windows. "
                "Choose a folder with a shorter path."
            ) from error
        is_locked = isinstance(error, PermissionError) and os.path.exists(path)
        advice = " If another program has it open, close it there." if is_locked else ""
        raise TussisError(f"Cannot write {path}: {error.strerror or error}.{advice}") from error
    finally:
        if os.path.isdir(scratch):
            shutil.rmtree(scratch, ignore_errors=True)
        # One that another program holds open is left, so as not to hide how the writing went.
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Give a scratch path for a file or a folder, and move it to `path` if all goes well."""
    with _scratch_for(path) as scratch:
        yield scratch
        try:
            replace(scratch, path)
        except PermissionError:
            # Windows replaces no mapped file. One of the cache that was made again is the same.
            if not (os.path.isfile(path) and filecmp.cmp(scratch, path, shallow=False)):
                raise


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
                    replace(path, old := scratches.enter_context(_scratch_for(path)))
                    undoing.callback(replace, old, path)
                replace(scratch, path)
                undoing.callback(path.unlink)
        undoing.pop_all()


def is_writable(path: Path) -> bool:
    if _on_windows() and path.is_dir():
        # There a folder's mode means something else, and `access` does not see who may write.
        try:
            (probe := _beside(path / "probe")).touch()
        except OSError:
            return False
        with suppress(OSError):
            probe.unlink()
        return True
    # The mode is checked too, because an administrator may write anywhere.
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)
