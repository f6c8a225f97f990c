"""Set up `.venv` if need be, then run `tussis ARGS`. `python run.py test` runs the tests.

Uses the standard library only, and must get as far as its version check on Python 3.8.
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "installed"
PINS = ROOT / "requirements.txt"

# What Qt and sounddevice load from the system on Linux, and the Debian package of each.
SYSTEM_LIBRARIES = {
    "libportaudio.so.2": "libportaudio2",
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
}


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: object) -> bool:
    """Its output goes to standard error: standard output is for Tussis's results."""
    words = [str(word) for word in command]
    return subprocess.call(words, stdout=sys.stderr, stdin=subprocess.DEVNULL) == 0


def missing_packages() -> list[str]:
    missing = []
    for library, package in SYSTEM_LIBRARIES.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    return missing


def install_system_libraries() -> None:
    if sys.platform != "linux" or not (missing := missing_packages()):
        return
    if not shutil.which("apt-get"):
        say(f"The window or the sound may need your system's packages for: {' '.join(missing)}")
        return
    is_root = os.geteuid() == 0
    if is_root or (shutil.which("sudo") and succeeds("sudo", "-n", "true")):
        say(f"Installing {' '.join(missing)}")
        apt = [
            *([] if is_root else ["sudo", "-n"]),
            "env",
            "DEBIAN_FRONTEND=noninteractive",
            "apt-get",
        ]
        succeeds(*apt, "-qq", "update")
        if succeeds(*apt, "-qq", "install", "-y", *missing):
            return
    say("The window or the sound needs libraries that are missing. To install them, run:")
    say(f"  sudo apt-get update && sudo apt-get install -y {' '.join(missing)}")


def install_python_packages() -> None:
    # The folder counts too: a moved checkout must not go on running the code at its old place.
    recipe = PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    wanted = hashlib.sha256(recipe).hexdigest()
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() == wanted:
        return
    say("Setting up .venv. This takes a few minutes, once.")
    usable = PYTHON.exists() and any(VENV.glob("*/pip*"))
    if not usable and not succeeds(sys.executable, "-m", "venv", "--clear", VENV):
        sys.exit("Cannot make .venv. On Debian and Ubuntu: sudo apt-get install -y python3-venv")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    installed = succeeds(*pip, "-r", PINS) and succeeds(*pip, "--no-deps", "-e", ROOT)
    if not installed and sys.platform == "darwin":
        say("The pinned packages need macOS 14 on Apple silicon. Trying the newest that this Mac")
        say("can have, without PyTorch: all will work but the training of networks and the tests.")
        installed = succeeds(*pip, "-e", ROOT)
    if not installed:
        sys.exit("The packages could not be installed: pip says why above. Is the network up?")
    STAMP.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.hexversion < 0x030B0000:
        sys.exit(f"Tussis needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    install_system_libraries()
    install_python_packages()
    command = [str(PYTHON), "-P", "-m", "tussis", *arguments]
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        # Side by side, the tests gain nothing unless each keeps to one core.
        os.environ.setdefault("OMP_NUM_THREADS", "1")
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        whole = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
        command = [str(PYTHON), "-m", "pytest", *(arguments[1:] or whole)]
    if os.name != "nt":
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
