"""The window's start, and a day against a minute. On Linux, with a screen such as Xvfb's."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from benchmarks import days, long_material
from benchmarks.long_material import DAY, FOLDER, MINUTE
from tussis.app.files.add_files import add_recording
from tussis.formats.pairing import Files
from tussis.study.study import Study

# Ends the process once the first paint is over.
_AT_FIRST_PAINT = """
import os, sys
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication
class Watcher(QObject):
    def eventFilter(self, target, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: os._exit(0))
        return False
def watched(run=QApplication.exec):
    QApplication.instance().installEventFilter(watcher := Watcher())
    return run()
QApplication.exec = staticmethod(watched)
"""
_BARE = """
import pyqtgraph
application = QApplication([])
window = pyqtgraph.PlotWidget()
window.resize(1366, 730)
window.show()
application.exec()
"""
_TUSSIS = "from tussis.__main__ import main; main()"


def _started(script: str) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", _AT_FIRST_PAINT + script], check=True)
    return time.perf_counter() - began


def start() -> None:
    bare, ours = np.median([(_started(_BARE), _started(_TUSSIS)) for _ in range(7)], axis=0)
    print(f"First window: {ours:.2f} s; bare {bare:.2f} s; ratio {ours / bare:.2f}", flush=True)


def _probe(kind: str, folder: Path) -> dict[str, float]:
    began, command = time.time(), [sys.executable, "-m", "benchmarks.window_probe"]
    found: dict[str, float] = json.loads(subprocess.check_output([*command, kind, folder]))
    if "painted at" in found:
        found = {"from start to signals painted, s": found.pop("painted at") - began} | found
    return found


def day() -> None:
    """Each study is newly made, so that its overviews and its scan are still to do."""
    runs = [[_probe("study", long_material.study(s)) for s in (MINUTE, DAY)] for _ in range(5)]
    print(f"{'':36}{'minute':>9}{'day':>9}{'ratio':>7}")
    for name in runs[0][0]:
        short, long = (statistics.median(run[side][name] for run in runs) for side in (0, 1))
        print(f"{name:36}{short:9.2f}{long:9.2f}{long / short:7.2f}", flush=True)


def count() -> None:
    """A composite day with 1,200 coughs. It needs a computer without a sound device."""
    with tempfile.TemporaryDirectory() as folder:
        with Study(Path(folder), "benchmark", create=True) as study:
            add_recording(study, Files("day", days.day("evaluate", 1200).path))
        print(_probe("count", Path(folder)))


def compressed() -> None:
    """A day of MP3, whose decoded copy takes 15 GB for as long as this runs."""
    source = long_material.mp3(DAY)
    with tempfile.TemporaryDirectory(dir=FOLDER) as folder:
        print(_probe("compressed", Path(shutil.copy(source, folder))))


def hundred() -> None:
    shutil.rmtree(folder := FOLDER / "hundred", ignore_errors=True)
    samples, rate = soundfile.read(long_material.sound(MINUTE), dtype="int16")
    with Study(folder, "benchmark", create=True) as study:
        for number in range(100):
            soundfile.write(path := folder / f"{number}.wav", np.roll(samples, 999 * number), rate)
            add_recording(study, Files(path.stem, path, long_material.motion(MINUTE)))
    print(_probe("many", folder))


def main() -> None:
    parts = {part.__name__: part for part in (start, day, count, compressed, hundred)}
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"TUSSIS_HOME": home, "OPENBLAS_NUM_THREADS": "1"}
        if not os.environ.get("DISPLAY"):
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        for name in sys.argv[1:] or parts:
            parts[name]()


if __name__ == "__main__":
    main()
