"""A user with no Python, no rights, and spaces and accents in every path."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

_NOBODY = 65534
# What a desktop gives every program. PATH and Python's variables are not among them.
_KEPT = ("DISPLAY", "SYSTEMROOT", "SYSTEMDRIVE", "WINDIR", "LOCALAPPDATA", "USERNAME", "XAUTHORITY")


def _is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def expect(holds: object, what: str) -> None:
    """End the check unless `what` holds."""
    if not holds:
        sys.exit(f"It is not so that {what}.")


def read_only_copy(application: Path, place: Path) -> Path:
    """Copy the application to `place`, and take away the right to write where modes can."""
    shutil.copytree(application, place, symlinks=True)
    for path in (*place.rglob("*"), place):
        if not path.is_symlink():
            path.chmod(0o555 if os.access(path, os.X_OK) else 0o444)
    return place


class User:
    """Runs the programs in `programs` from the folder `home`.

    Root runs them as `nobody` if they are `for_anyone`, as a Python in root's own folder is not.
    """

    def __init__(self, programs: Path, home: Path, *, for_anyone: bool) -> None:
        self._programs, self.home = programs, home
        home.mkdir()
        own = dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "TEMP", "PATH"), str(home))
        own |= {"TUSSIS_HOME": str(home / "tussis"), "LANG": "C.UTF-8"}
        kept = {name: os.environ[name] for name in _KEPT if name in os.environ}
        self._how: dict[str, Any] = {"cwd": home, "env": kept | own}
        if for_anyone and _is_root():
            shutil.chown(home, _NOBODY, _NOBODY)
            if os.path.isfile(cookie := kept.get("XAUTHORITY", "")):
                # The key to the screen is root's, so the other user needs a copy.
                copy = self._how["env"]["XAUTHORITY"] = shutil.copy(cookie, home)
                shutil.chown(copy, _NOBODY, _NOBODY)
            self._how |= {"user": _NOBODY, "group": _NOBODY, "extra_groups": []}

    def run(self, *words: object, status: int = 0) -> str:
        """Run a command, which must end with `status`. Return its output, or else its complaint."""
        print("tussis", *words, flush=True)
        command = [str(word) for word in (self._programs / "tussis", *words)]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", **self._how)
        is_clean = done.returncode == status and "Traceback" not in done.stderr
        expect(is_clean, f"it ends with {status}: it ends with {done.returncode}.\n{done.stderr}")
        return str(done.stderr if status else done.stdout)

    def open_window(self, path: Path) -> "subprocess.Popen[bytes]":
        print("tussis-window", path, flush=True)
        return subprocess.Popen([self._programs / "tussis-window", path], **self._how)

    def log(self) -> str:
        path = self.home / "tussis" / "tussis.log"
        return path.read_text(encoding="utf-8") if path.exists() else ""
