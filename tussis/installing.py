"""Where the packages of Tussis can be installed, and how an interrupted pip is put right.

`run.py` loads this file before anything is installed, so it uses the standard library only, and
must load on Python 3.8.
"""

from __future__ import annotations

import ctypes
import platform
import shutil
import sys
import sysconfig
from pathlib import Path

# Windows refuses a longer path, unless an administrator has switched long paths on.
MOST_CHARACTERS = 259
# The longest path under site-packages: one of PyTorch's licences, and else a picture of Qt's.
_LONGEST_OF_PYTORCH, _LONGEST_OF_THE_REST = 167, 118
_OLDEST_PYTHON, _NEWEST_PYTHON, _NEWEST_ON_INTEL_MACS = (3, 11), (3, 14), (3, 13)


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in version.split(".")[:2] if part.isdigit())


def _is_intel_mac() -> bool:
    return platform.system() == "Darwin" and platform.machine() != "arm64"


def _is_older_mac() -> bool:
    return platform.system() == "Darwin" and (
        _is_intel_mac() or _numbers(platform.mac_ver()[0]) < (14,)
    )


def python_obstacle() -> str:
    """Say why Tussis cannot be installed for this Python. Return "" if it can."""
    version = platform.python_version()
    newest = _NEWEST_ON_INTEL_MACS if _is_intel_mac() else _NEWEST_PYTHON
    wanted = "Python {}.{} to {}.{}".format(*_OLDEST_PYTHON, *newest)
    if _numbers(version) < _OLDEST_PYTHON:
        return f"Tussis needs {wanted}, and this is {version}."
    if _numbers(version) > newest:
        return (
            f"Tussis needs {wanted}, and this is {version}. onnxruntime, which runs the models, "
            "has no build for it on this system."
        )
    if sysconfig.get_platform() in ("win32", "win-arm64"):
        return (
            "Some packages of Tussis have no build for a 32-bit or an ARM Python on Windows. "
            "Install the Python for 64-bit Windows (x64), which also runs on ARM."
        )
    return ""


def pins_fit() -> bool:
    """Say whether the versions in `requirements.txt` have builds for this system."""
    if platform.system() == "Linux":
        library, version = platform.libc_ver()
        qt_needs = (2, 34) if platform.machine() == "x86_64" else (2, 39)
        return library == "glibc" and _numbers(version) >= qt_needs
    return not _is_older_mac()


def has_short_paths() -> bool:
    """Say whether this is a Windows that refuses paths of over `MOST_CHARACTERS`."""
    if sys.platform == "win32":
        are_long = ctypes.windll.ntdll.RtlAreLongPathsEnabled
        are_long.restype = ctypes.c_ubyte
        return not are_long()
    return False


def obstacle(environment: Path, *, with_pytorch: bool) -> str:
    """Say why the packages cannot go into the virtual `environment`. Return "" if they can."""
    if with_pytorch and _is_older_mac():
        return "PyTorch needs a Mac with Apple silicon and macOS 14 or later."
    longest = _LONGEST_OF_PYTORCH if with_pytorch else _LONGEST_OF_THE_REST
    excess = len(f"{environment}/Lib/site-packages/") + longest - MOST_CHARACTERS
    if excess > 0 and has_short_paths():
        return (
            f"The path {environment} is too long for Windows to hold the files of "
            f"{'PyTorch' if with_pytorch else 'Qt'}, by {excess} of its characters. "
            "Move Tussis to a folder with a shorter path."
        )
    return ""


def is_whole(record: Path) -> bool:
    """Say whether the package of a `.dist-info` folder was installed to the end."""
    # pip writes this file once all of the package is unpacked.
    return (record / "INSTALLER").exists()


def forget_half_installed(environment: Path) -> None:
    """Delete the records of packages that pip did not finish, so that it installs them again."""
    for folder in ("Lib/site-packages", "lib/python*/site-packages"):
        for record in list(environment.glob(f"{folder}/*.dist-info")):
            if not is_whole(record):
                shutil.rmtree(record, ignore_errors=True)
