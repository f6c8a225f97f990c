"""Set up `.venv` if need be, then run `tussis ARGS`. These four are its own:

    python run.py test [ARGS]           run the tests
    python run.py install [EXTRA ...]   only set up, with any of the extras train, cluster and dev
    python run.py freeze                build the application, in dist/Tussis
    python run.py check-frozen          run a whole job on that application

Uses the standard library only, and must get as far as its version check on Python 3.8.
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
# Apart from `.venv`, so that no package of the tests or of training ends up in the application.
FREEZER_VENV = ROOT / "build" / "venv"
PINS = ROOT / "requirements.txt"
EXTRAS = ("train", "cluster", "dev")
FREEZING = {"freeze": "freeze.build", "check-frozen": "freeze.check"}
# Compiled, the libraries' own tests and tools would take 60 MB, and nothing imports them.
NEVER_IMPORTED = r"site-packages.(.*[/\\]tests|onnxruntime.(tools|transformers|quantization))[/\\]"

# Loaded by its path, because `import tussis` needs packages that may not be there yet.
installing = ModuleType("installing")
SourceFileLoader("installing", str(ROOT / "tussis" / "installing.py")).exec_module(installing)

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
    """Run a command. Its output goes to standard error, as standard output is for results."""
    words = [str(word) for word in command]
    return subprocess.call(words, stdout=sys.stderr, stdin=subprocess.DEVNULL, cwd=ROOT) == 0


def missing_packages() -> list[str]:
    missing = []
    for library, package in SYSTEM_LIBRARIES.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    return missing


def install_system_libraries() -> None:
    missing = missing_packages() if sys.platform == "linux" else []
    if not missing:
        return
    if not shutil.which("apt-get"):
        say(f"The window or the sound may need your system's packages for: {' '.join(missing)}")
        return
    is_root = sys.platform != "win32" and os.geteuid() == 0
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


def python_of(venv: Path) -> Path:
    return venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def recipe() -> str:
    """Return a digest of all that decides what a set-up installs."""
    # The folder counts too: a moved checkout must not go on running the code at its old place.
    content = PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    return hashlib.sha256(content).hexdigest()


def last_set_up(venv: Path) -> tuple[str, set[str]]:
    """Return the recipe and the extras of the last set-up. The recipe is "" if it did not end."""
    try:
        digest, *extras = (venv / "installed").read_text().split(" ")
    except (OSError, ValueError):
        return "", set()
    return digest, set(extras) & {*EXTRAS, "freeze"}


def note_set_up(venv: Path, digest: str, extras: set[str]) -> None:
    (venv / "installed").write_text(" ".join([digest, *sorted(extras)]))


def make_venv(venv: Path) -> None:
    """Make the environment anew, unless the one that is there has a pip that runs."""
    python = python_of(venv)
    if python.exists() and succeeds(python, "-c", "import pip._internal.commands.install"):
        return
    if not succeeds(sys.executable, "-m", "venv", "--clear", venv):
        advice = " On Debian and Ubuntu: sudo apt-get install -y python3-venv"
        sys.exit(f"Cannot make {venv}.{advice if sys.platform == 'linux' else ''}")


def install_python_packages(venv: Path, wanted: Sequence[str] = ()) -> None:
    """Install what counting needs, the `wanted` extras, and those that were asked for before."""
    python, (digest, had) = python_of(venv), last_set_up(venv)
    extras = had | set(wanted)
    if python.exists() and (digest, had) == (recipe(), extras):
        return
    if reason := installing.obstacle(venv, with_pytorch="train" in extras):
        sys.exit(reason)
    if not os.access(venv if venv.exists() else ROOT, os.W_OK):
        sys.exit(f"Cannot write in {ROOT}. Copy Tussis to a folder of your own.")
    named = f", with the extras {', '.join(sorted(extras))}" if extras else ""
    say(f"Setting up {venv}{named}. This takes a few minutes, once.")
    if "train" in extras - had:
        say("The extra train brings PyTorch, which takes 0.6 GB, and about 5 GB on Linux.")
    make_venv(venv)
    note_set_up(venv, "", had)
    installing.forget_half_installed(venv)
    versions: list[object] = ["--constraint", PINS]
    if not installing.pins_fit():
        say("The pinned packages have no builds for this system, so it gets the newest that do.")
        versions = ["--prefer-binary"]
    pip = (python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile")
    if not succeeds(*pip, *versions, "-e", f".[{','.join(sorted(extras))}]" if extras else "."):
        sys.exit(
            "The packages could not be installed, and pip says why above. "
            "When that is put right, the same command goes on from here."
        )
    # A file that does not compile is one that this Python never imports.
    succeeds(python, "-W", "ignore", "-m", "compileall", "-qq", "-j0", "-x", NEVER_IMPORTED, venv)
    note_set_up(venv, recipe(), extras)


def prepared_command(arguments: list[str]) -> list[str]:
    """Install what `arguments` need, and return the command to run. `install` has none."""
    first, rest = "".join(arguments[:1]), arguments[1:]
    if first == "install":
        if unknown := set(rest) - set(EXTRAS):
            sys.exit(f"There is no extra {min(unknown)}. There are: {', '.join(EXTRAS)}.")
        install_python_packages(VENV, rest)
        return []
    if first in FREEZING:
        install_python_packages(FREEZER_VENV, ["freeze"])
        os.chdir(ROOT)
        return [str(python_of(FREEZER_VENV)), "-m", FREEZING[first], *rest]
    if first == "test":
        install_python_packages(VENV, EXTRAS)
        os.chdir(ROOT)
        # Side by side, the tests gain nothing unless each keeps to one core.
        os.environ.setdefault("OMP_NUM_THREADS", "1")
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        whole = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
        return [str(python_of(VENV)), "-m", "pytest", *(rest or whole)]
    install_python_packages(VENV)
    return [str(python_of(VENV)), "-P", "-m", "tussis", *arguments]


def main(arguments: list[str]) -> int:
    if reason := installing.python_obstacle():
        sys.exit(reason)
    try:
        install_system_libraries()
        command = prepared_command(arguments)
    except KeyboardInterrupt:
        say("The set-up was interrupted. The same command goes on from here.")
        return 130
    if not command:
        return 0
    if os.name != "nt":
        os.execv(command[0], command)
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
