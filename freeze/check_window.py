"""The window's part of the check. Keys are sent by xdotool, so elsewhere it is only opened."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from freeze.user import User, expect

T = TypeVar("T")

_MAIN, _NAME = "^Synthetic 1", "Your name"
_PATIENCE_SECONDS, _STAYS_OPEN_SECONDS = 300, 20
# From the lower right corner of the dialog of a training to its button Adopt.
_ADOPT = (140, 26)


def _soon(look: Callable[[], T], what: str) -> T:
    """Call `look` until it finds something, and return that."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not (found := look()):
        expect(time.monotonic() < deadline, what)
        time.sleep(1)
    return found


def _xdotool(*words: object) -> str:
    command = ["xdotool", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


def _shown(title: str) -> str:
    search = ("search", "--onlyvisible", "--limit", 1, "--name", title)
    return _soon(lambda: _xdotool(*search), f"a window “{title}” opens")


def _press(title: str, key: str) -> None:
    _xdotool("windowfocus", "--sync", _shown(title), "sleep", 0.5, "key", key, "sleep", 0.5)


def _photograph(path: Path) -> None:
    from PySide6.QtGui import QGuiApplication

    _application = QGuiApplication.instance() or QGuiApplication([])
    path.parent.mkdir(parents=True, exist_ok=True)
    QGuiApplication.primaryScreen().grabWindow(0).save(str(path))


def _give_a_name_if_asked() -> None:
    if _xdotool("getwindowname", _shown(f"{_MAIN}|{_NAME}")) == _NAME:
        for key in ("A", "B", "Return"):
            _press(_NAME, key)
    _shown(_MAIN)


def _count(user: User, study: Path, pictures: Path) -> None:
    def marks() -> int:
        which = ("--format", "audacity", "--recording", "Synthetic 1")
        user.run("export", study, *which, "--out", "marks.txt", "--overwrite")
        return (user.home / "marks.txt").read_bytes().count(b"cough")

    def has_confirmed() -> bool:
        _press(_MAIN, "Return")
        return marks() > before

    before = marks()
    _press(_MAIN, "shift+c")
    _press("^Count$", "Return")
    _soon(has_confirmed, "Count confirms new coughs")
    _photograph(pictures / "count.png")
    _press(_MAIN, "Escape")


def _train(study: Path, pictures: Path) -> None:
    def has_adopted() -> bool:
        if any(study.rglob("rocket-*.tussis-model")):
            return True
        _photograph(pictures / "training.png")
        if size := _xdotool("getwindowgeometry", dialog).partition("Geometry: ")[2]:
            place = (int(side) - back for side, back in zip(size.split("x"), _ADOPT, strict=True))
            _xdotool("mousemove", "--window", dialog, *place, "click", 1, "sleep", 2)
        return False

    _press(_MAIN, "ctrl+t")
    _press("^Train a detector$", "Return")
    dialog = _shown("^Training ")
    _soon(has_adopted, "a model is trained in a second process, and adopted")


def check(user: User, study: Path, pictures: Path) -> None:
    """Open the window on the demo. On Linux also count and train in it, and keep `pictures`."""
    with user.open_window(study) as window:
        try:
            _soon(lambda: window.poll() is not None or "Python" in user.log(), "the window starts")
            expect(window.poll() is None, "the window starts")
            if sys.platform == "linux":
                _give_a_name_if_asked()
                _count(user, study, pictures)
                _train(study, pictures)
            else:
                time.sleep(_STAYS_OPEN_SECONDS)
            expect(window.poll() is None, "the window stays open")
        finally:
            if sys.platform == "linux":
                _photograph(pictures / "last.png")
            window.kill()
