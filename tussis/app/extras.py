"""Fetching the packages that only the training of networks, or a cluster, needs."""

import importlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable
from contextlib import suppress
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from tussis import installing
from tussis.detectors.kinds import KINDS, TRAINING_PACKAGES
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.store.files import is_writable


class Extra(NamedTuple):
    """An extra of `pyproject.toml`. `download` and `disk` are its sizes in megabytes."""

    name: str
    purpose: str
    library: str
    packages: tuple[str, ...]
    download: int
    disk: int


# On Linux, PyTorch brings the libraries for graphics cards with it.
_PYTORCH_SIZES = (2700, 5000) if sys.platform == "linux" else (140, 600)
TRAIN = Extra("train", "Training a network", "PyTorch", TRAINING_PACKAGES, *_PYTORCH_SIZES)
CLUSTER = Extra("cluster", "Scanning on a cluster", "Dask", ("distributed",), 5, 40)

_PINS = Path(__file__).parents[2] / "requirements.txt"
_FETCHED = re.compile(r"\.whl \(([\d.]+) MB\)")
_NO_CONSOLE: int = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def _site_packages() -> Path:
    return Path(sysconfig.get_path("purelib"))


def _is_virtual() -> bool:
    return sys.prefix != sys.base_prefix


def _is_installed(package: str) -> bool:
    folder = _site_packages()
    if _is_virtual() and (folder / package).is_dir():
        # An interrupted fetch leaves a part of the package, which Python would find.
        return any(map(installing.is_whole, folder.glob(f"{package}-*.dist-info")))
    return find_spec(package) is not None


def is_missing(extra: Extra) -> bool:
    return not all(map(_is_installed, extra.packages))


def is_missing_for(detector: str) -> bool:
    """Say whether training `detector` needs the extra `TRAIN`, and that is not installed."""
    return detector in KINDS and KINDS[detector].needs_torch and is_missing(TRAIN)


def _requirements(extra: Extra) -> list[str]:
    """List what the installed Tussis asks for with this extra.

    pip is never asked for `tussis[train]`: an index may know a stranger's package by that name.
    """
    with suppress(metadata.PackageNotFoundError):
        lines = (line.partition(";") for line in metadata.requires("tussis") or ())
        return [wanted for wanted, _, when in lines if f'extra == "{extra.name}"' in when]
    return []


def _size(megabytes: float) -> str:
    return f"{megabytes / 1000:.1f} GB" if megabytes >= 1000 else f"{megabytes:.0f} MB"


def _why_not(extra: Extra) -> str:
    if getattr(sys, "frozen", False):
        then = " A model that is trained there works here too." if extra is TRAIN else ""
        return (
            "This application cannot add it. Start Tussis from its source code instead, with "
            f"“python run.py”.{then}"
        )
    if reason := installing.obstacle(Path(sys.prefix), with_pytorch=extra is TRAIN):
        return reason
    by_hand = f"“pip install .[{extra.name}]” in the folder of Tussis's source code"
    if not is_writable(_site_packages()):
        return f"You may not write in {sys.prefix}. Ask whoever installed Tussis to run {by_hand}."
    if not (_is_virtual() and find_spec("pip") and _requirements(extra)):
        return f"Tussis adds packages only to a virtual environment with pip. Run {by_hand}."
    if (free := shutil.disk_usage(_site_packages()).free / 1e6) < extra.disk:
        return f"It takes {_size(extra.disk)}, and the disk of {sys.prefix} has {_size(free)} free."
    return ""


def obstacle(extra: Extra) -> str:
    """Say why a missing extra cannot be fetched here, and what to do. Return "" if it can be."""
    reason = _why_not(extra)
    return reason and f"{extra.purpose} needs {extra.library}. {reason}"


def offer(extra: Extra) -> str:
    """Say what is missing, and how large it is."""
    return (
        f"{extra.purpose} needs {extra.library}, which is fetched once: about "
        f"{_size(extra.download)} to download, and {_size(extra.disk)} on disk."
    )


def _constraints() -> str:
    """Return the versions to keep to: those that are running, and else a checkout's pins."""
    versions: dict[str, str] = {}
    if _PINS.with_name("run.py").exists() and installing.pins_fit():
        versions.update(re.findall(r"(?m)^([\w.-]+)==(\S+)", _PINS.read_text(encoding="utf-8")))
    versions = {_plain(name): version for name, version in versions.items()}
    # A library that is loaded must not be swapped under this process, and on Windows cannot be.
    for module, packages in metadata.packages_distributions().items():
        if module in sys.modules and module != "tussis" and not module.startswith("_"):
            versions |= {_plain(package): metadata.version(package) for package in packages}
    return "".join(f"{name}=={version}\n" for name, version in versions.items())


def _plain(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _run_pip(arguments: list[str], log: Path, watch: Callable[[], None]) -> int:
    """Run pip with its output in `log`, and return its status. `watch` may raise, to end it."""
    quiet = ["--no-input", "--disable-pip-version-check", "--progress-bar=off"]
    with (
        log.open("wb") as output,
        subprocess.Popen(
            [sys.executable, "-m", "pip", "install", *quiet, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            cwd=log.parent,
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
            creationflags=_NO_CONSOLE,
        ) as pip,
    ):
        try:
            while True:
                watch()
                with suppress(subprocess.TimeoutExpired):
                    return pip.wait(0.2)
        finally:
            pip.kill()


def _cause(said: str) -> str:
    """Pick from pip's output why it failed."""
    # Without a network, pip's last word is that the package does not exist.
    if re.search(r"Retrying \(", said):
        return "The package index cannot be reached. Check the network, or pip's proxy setting."
    errors = re.findall(r"(?mi)^error: (.*\S)", said) or said.strip().splitlines()[-1:]
    return f"pip says: {errors[0][:300]}" if errors else "pip ended without a word."


def fetch(extra: Extra, progress: Progress = unwatched) -> None:
    """Install an extra into this environment. After an interruption, it goes on from there."""
    if reason := obstacle(extra):
        raise TussisError(reason)
    installing.forget_half_installed(Path(sys.prefix))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        log, pins = Path(folder, "pip.log"), Path(folder, "constraints.txt")
        pins.write_text(_constraints(), encoding="utf-8")

        def said() -> str:
            return log.read_text(encoding="utf-8", errors="replace")

        def watch() -> None:
            megabytes = sum(map(float, _FETCHED.findall(said())))
            progress(0.7 * min(megabytes / extra.download, 1))

        arguments = ["--prefer-binary", "--constraint", str(pins), *_requirements(extra)]
        status = _run_pip(arguments, log, watch)
        importlib.invalidate_caches()
        if status or is_missing(extra):
            raise TussisError(f"{extra.library} could not be fetched. {_cause(said())}")
