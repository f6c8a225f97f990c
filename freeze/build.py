"""Build the application in `dist/Tussis`."""

import argparse
import shutil
import sys
from pathlib import Path

import PyInstaller.__main__

from freeze import contents, notices, slimming
from freeze.contents import ROOT

_MOST_MEGABYTES = 700


def _megabytes(folder: Path) -> float:
    return sum(path.lstat().st_size for path in folder.rglob("*")) / 1e6


def main() -> None:
    argparse.ArgumentParser(prog="python run.py freeze", description=__doc__).parse_args()
    work, folder = ROOT / "build", ROOT / "dist" / "Tussis"
    places = ["--workpath", str(work), "--distpath", str(folder.parent)]
    recipe = str(ROOT / "freeze" / "tussis.spec")
    PyInstaller.__main__.run([recipe, *places, "--clean", "--noconfirm", "--log-level", "WARN"])
    dropped = slimming.slim(folder) if sys.platform == "linux" else set()
    sources = {path for path in contents.noted_sources(work / "tussis") if path.name not in dropped}
    notices.write(sources, folder / "licences")
    shutil.copyfile(ROOT / "freeze" / "README.txt", folder / "README.txt")
    size = _megabytes(folder)
    print(f"{folder}: {size:.0f} MB")
    if size > _MOST_MEGABYTES:
        sys.exit(f"The application must be at most {_MOST_MEGABYTES} MB.")


if __name__ == "__main__":
    main()
