"""Making the built folder smaller on Linux, where libraries come with their symbols."""

import re
import subprocess
from pathlib import Path

# These are opened by name, so no other library says that it needs them.
_OPENED = re.compile(r"libpython|libportaudio")


def _needs(library: Path) -> set[str]:
    headers = subprocess.run(["objdump", "-p", library], capture_output=True, text=True, check=True)
    return set(re.findall(r"NEEDED +(\S+)", headers.stdout))


def _drop_unused(inside: Path, libraries: list[Path]) -> set[str]:
    """Delete the libraries of Qt and the system that only left-out plug-ins need, and name them."""
    needs = {path: _needs(path) for path in libraries}
    shared = (path for path in libraries if path.parent in (inside, inside / "PySide6/Qt/lib"))
    spare = {path for path in shared if path.name[:3] == "lib" and not _OPENED.match(path.name)}
    while True:
        wanted = {name for path in needs.keys() - spare for name in needs[path]}
        if not (used := {path for path in spare if path.name in wanted}):
            break
        spare -= used
    for path in spare:
        path.unlink()
    for link in [path for path in inside.iterdir() if path.is_symlink() and not path.exists()]:
        link.unlink()
    return {path.name for path in spare}


def slim(folder: Path) -> set[str]:
    """Slim the application in `folder`, and return the names of the libraries that it has lost."""
    inside = folder / "_internal"
    files = (path for path in inside.rglob("*.so*") if path.is_file() and not path.is_symlink())
    libraries = [path for path in files if re.search(r"\.so(\.\d+)*$", path.name)]
    dropped = _drop_unused(inside, libraries)
    for path in filter(Path.exists, libraries):
        # Qt is passed on unchanged. And `strip` damages what a wheel's maker has relinked.
        if not re.match(r"PySide6|shiboken6|.*\.libs$", path.relative_to(inside).parts[0]):
            subprocess.run(["strip", "--strip-unneeded", path], check=True)
    # Only Windows and macOS tell a program with a console from one without.
    (folder / "tussis-window").unlink()
    (folder / "tussis-window").symlink_to("tussis")
    return dropped
