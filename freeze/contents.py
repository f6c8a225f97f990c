"""What goes into the application, and what stays out."""

import json
import re
from collections.abc import Iterable
from pathlib import Path, PurePath

ROOT = Path(__file__).resolve().parents[1]
_PACKAGE = ROOT / "tussis"

LEFT_OUT_MODULES = [
    # The extras, and what only installs packages.
    *("distributed", "librosa", "onnx", "torch", "pip", "pkg_resources", "setuptools"),
    # Parts of the libraries that Tussis never reaches, though their own imports name them.
    *("pyarrow.flight", "pyarrow._flight", "pyarrow._s3fs", "pyarrow.substrait"),
    *("pyarrow.tests", "pyqtgraph.examples", "pyqtgraph.opengl", "readline", "tkinter"),
    *("PySide6.QtDBus", "PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick"),
]
_LEFT_OUT_FILES = re.compile(
    "|".join(
        [
            # Arrow's clients for servers, and the copies of its libraries under other names.
            r"arrow_(python_)?(flight|s3)|^pyarrow/libarrow\w+\.so(\.\d+\.\d+\.\d+)?$",
            # What only a compiler or the libraries' own tests read.
            r"^(pyarrow|sklearn)/(.*/)?(include|src|tests|images)/|\.(pxd|pxi|pyx|tp|lib)$",
            r"^tussis\.egg-info/",
            # onnxruntime's library for C programs. The Python module holds the same code.
            r"libonnxruntime\.(so|\d)",
            # Tussis speaks English, draws without OpenGL, and has a style of its own.
            r"^PySide6/(Qt/)?translations/|opengl32sw|qgtk3",
            # Qt's plug-ins for devices without a desktop, and for photographs.
            r"/plugins/(egldeviceintegrations|generic)/|q(eglfs|linuxfb|vnc|vkkhr|tiff|webp)",
            # Every Linux desktop has these, and they must fit its drivers, fonts and sound.
            r"^lib(asound|dbus-1|fontconfig|freetype|gcc_s|mvec|stdc\+\+)\.so",
            r"^lib(X11|X11-xcb|glib-2\.0|gthread-2\.0)\.so",
        ]
    )
)


def _name(source: Path) -> str:
    return ".".join(source.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def compiled_modules() -> list[str]:
    """Name the modules of Tussis that numba compiles."""
    return [_name(path) for path in _PACKAGE.rglob("*.py") if b"@njit" in path.read_bytes()]


def modules() -> list[str]:
    """Name every module of Tussis, since commands and detectors are imported by their names."""
    # So is tzdata, by zoneinfo.
    return [*sorted(map(_name, _PACKAGE.rglob("*.py"))), "tzdata"]


def resources() -> list[tuple[str, str]]:
    """List every file of the package that is not code, with its folder in the application."""
    files = (path for path in _PACKAGE.rglob("*") if path.suffix not in (".py", ".pyc"))
    return [(str(path), str(path.parent.relative_to(ROOT))) for path in files if path.is_file()]


def is_needed(name: str, source: str, kind: str) -> bool:
    """Say whether a file that PyInstaller has found is kept. `name` is its place in the folder."""
    return not _LEFT_OUT_FILES.search(PurePath(name).as_posix())


def icon(folder: Path) -> str:
    """Write the icon in the format of Windows into `folder`, and return its path."""
    from PySide6.QtGui import QImage

    path = str(folder / "tussis.ico")
    if not QImage(str(_PACKAGE / "resources" / "icon.svg")).save(path):
        raise OSError(f"Qt could not write {path}.")
    return path


def note_sources(folder: Path, entries: Iterable[tuple[str, str, str]]) -> None:
    """Write down where the application's files came from, so that their licences can be found."""
    sources = sorted({source for _, source, kind in entries if source and kind != "SYMLINK"})
    (folder / "sources.json").write_text(json.dumps(sources), encoding="utf-8")


def noted_sources(folder: Path) -> set[Path]:
    return set(map(Path, json.loads((folder / "sources.json").read_text(encoding="utf-8"))))
