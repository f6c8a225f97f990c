"""Gathering the licences of all that the application holds."""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

from freeze.contents import ROOT

_LICENCE = re.compile(r"licen[cs]e|copying|notice|authors", re.IGNORECASE)


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def _terms(package: metadata.Distribution) -> str:
    """Return the name of a package's licence, from wherever its metadata has it."""
    about = package.metadata
    kinds = [c.split(" :: ")[-1] for c in about.get_all("Classifier", []) if "License ::" in c]
    stated = [*about.get_all("License-Expression", []), *about.get_all("License", [])]
    short = [text for text in stated if text and "\n" not in text]
    return "".join(short[:1]) or "; ".join(kinds) or "see its folder"


def _of_packages(sources: set[Path], folder: Path) -> list[str]:
    """Copy the licence files of each package that gave a file, and return a line for each."""
    lines = []
    for package in metadata.distributions():
        files = {file: Path(str(file.locate())) for file in package.files or ()}
        if package.name == "tussis" or sources.isdisjoint(files.values()):
            continue
        lines.append(f"{package.name} {package.version}: {_terms(package)}")
        for file, path in files.items():
            if _LICENCE.search(str(file)) and path.suffix not in (".py", ".pyc") and path.is_file():
                name = "-".join(part for part in file.parts[1:] or file.parts if part != "licenses")
                _copy(path, folder / package.name / name)
    return lines


def _of_python(folder: Path) -> str:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    texts = [path for place in places if (path := place / "LICENSE.txt").exists()]
    if not texts:
        sys.exit(f"This Python has no LICENSE.txt in {places[0]}, and the application needs it.")
    _copy(texts[0], folder / "Python" / "LICENSE.txt")
    return f"Python {sys.version.split()[0]}: PSF-2.0"


def _of_system_libraries(sources: set[Path], folder: Path) -> list[str]:
    """Copy the copyright file of each Debian package that gave a library, and return its line."""
    libraries = sorted(path for path in sources if path.parts[1:2] in (("lib",), ("usr",)))
    libraries = [path for path in libraries if re.match(r"lib.*\.so", path.name)]
    if not libraries or not shutil.which("dpkg"):
        return [f"{path.name}: a library of the system that built this" for path in libraries]
    patterns = [f"*/{path.parent.name}/{path.name}" for path in libraries]
    found = subprocess.run(["dpkg", "--search", *patterns], capture_output=True, text=True).stdout
    names = sorted({line.split(":")[0] for line in found.splitlines()})
    for name in names:
        if (text := Path("/usr/share/doc", name, "copyright")).exists():
            _copy(text, folder / "system" / f"{name}.txt")
    return [f"{name}: see system/{name}.txt" for name in names]


def write(sources: set[Path], folder: Path) -> None:
    """Fill `folder` with the licences of the files in `sources`, and an index of them."""
    shutil.copytree(ROOT / "freeze" / "licences", folder)
    _copy(ROOT / "LICENSE", folder / "Tussis" / "LICENSE.txt")
    lines = [_of_python(folder), *_of_packages(sources, folder)]
    lines += _of_system_libraries(sources, folder)
    with (folder / "README.txt").open("a", encoding="utf-8") as index:
        index.writelines(f"{line}\n" for line in sorted(lines, key=str.casefold))
