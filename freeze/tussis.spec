"""PyInstaller's recipe: two executables that share one folder of libraries."""

import sys
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.config import CONF

from freeze import contents

analysis = Analysis(
    [str(contents.ROOT / "freeze" / "start.py")],
    pathex=[str(contents.ROOT)],
    hiddenimports=contents.modules(),
    datas=contents.resources(),
    excludes=contents.LEFT_OUT_MODULES,
    # numba caches compiled code in the user's folder only if it finds the source.
    module_collection_mode=dict.fromkeys(contents.compiled_modules(), "py"),
)
code, icon = PYZ(analysis.pure), contents.icon(Path(CONF["workpath"]))
executables = [
    EXE(
        code,
        analysis.scripts,
        name=name,
        console=has_console,
        exclude_binaries=True,
        icon=icon if sys.platform == "win32" else None,
        upx=False,
    )
    for name, has_console in (("tussis", True), ("tussis-window", False))
]
files = [entry for entry in (*analysis.binaries, *analysis.datas) if contents.is_needed(*entry)]
folder = COLLECT(*executables, files, name="Tussis", upx=False)
contents.note_sources(Path(CONF["workpath"]), [*files, *analysis.pure])
