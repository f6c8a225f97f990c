"""The window's start, and a day against a minute. On Linux, with a screen such as Xvfb's."""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile

from benchmarks import days, long_material
from benchmarks.long_material import DAY, FOLDER, HOUR, MINUTE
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


def _probe(kind: str, folder: Path, **environment: str) -> dict[str, float]:
    began, command = time.time(), [sys.executable, "-m", "benchmarks.window_probe"]
    printed = subprocess.check_output([*command, kind, folder], env=os.environ | environment)
    found: dict[str, float] = json.loads(printed)
    if "painted at" in found:
        found = {"from start to signals painted, s": found.pop("painted at") - began} | found
    return found


def day(seconds: int, repeats: int) -> None:
    """Each study is newly made, so that its overviews and its scan are still to do."""
    runs = [
        [_probe("study", long_material.study(s)) for s in (MINUTE, seconds)] for _ in range(repeats)
    ]
    _compare(runs, "minute", "day")


def _compare(runs: list[list[dict[str, float]]], one: str, other: str) -> None:
    """Print the medians of runs that each measured two things, and their ratios."""
    print(f"{'':36}{one:>9}{other:>9}{'ratio':>7}")
    for name in runs[0][0]:
        short, long = (statistics.median(run[side][name] for run in runs) for side in (0, 1))
        print(f"{name:36}{short:9.2f}{long:9.2f}{long / short:7.2f}", flush=True)


def count() -> None:
    """A composite day with 1,200 coughs. It needs a computer without a sound device."""
    with tempfile.TemporaryDirectory() as folder:
        with Study(Path(folder), "benchmark", create=True) as study:
            add_recording(study, Files("day", days.day("evaluate", 1200).path))
        print(_probe("count", Path(folder)))


def _newly_opened(source: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory(dir=FOLDER) as folder:
        os.link(source, path := Path(folder, source.name))
        return _probe("file", path, TUSSIS_CACHE=str(Path(folder, "cache")))


def compressed(seconds: int, encoded: Callable[[int], Path]) -> None:
    """The same sound as WAV at 16 kHz and compressed at 44.1 kHz, each with an empty cache."""
    sources = long_material.sound(seconds), encoded(seconds)
    _compare([[_newly_opened(source) for source in sources]], "WAV", sources[1].suffix[1:].upper())


def hundred() -> None:
    shutil.rmtree(folder := FOLDER / "hundred", ignore_errors=True)
    samples, rate = soundfile.read(long_material.sound(MINUTE), dtype="int16")
    with Study(folder, "benchmark", create=True) as study:
        for number in range(100):
            soundfile.write(path := folder / f"{number}.wav", np.roll(samples, 999 * number), rate)
            add_recording(study, Files(path.stem, path, long_material.motion(MINUTE)))
    print(_probe("many", folder))


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "start": start,
        "day": lambda: day(HOUR * options.hours, options.runs),
        "count": count,
        "compressed": lambda: compressed(HOUR * options.hours, long_material.mp3),
        "m4a": lambda: compressed(HOUR * options.hours, long_material.m4a),
        "hundred": hundred,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--hours", type=int, default=DAY // HOUR, help="the length of a day")
    parser.add_argument("--runs", type=int, default=3, help="how often `day` is measured")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"TUSSIS_HOME": home, "OPENBLAS_NUM_THREADS": "1"}
        if not os.environ.get("DISPLAY"):
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        for name in options.parts or parts:
            parts[name]()


if __name__ == "__main__":
    main()
