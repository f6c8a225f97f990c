"""Measurements inside one process with the real window, for `window_speed`."""

import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tussis.app import preferences
from tussis.app.window.controllers.rater import ALONE
from tussis.app.window.launch import first_window
from tussis.app.window.main_window import MainWindow
from tussis.study.spans import Span
from tussis.study.store import cache


def _until(condition: Callable[[], object]) -> None:
    while not condition():
        QApplication.processEvents()
        time.sleep(0.001)
    QApplication.processEvents()


def _settle(window: MainWindow) -> None:
    QApplication.processEvents()
    _until(lambda: not window.bench.jobs.running and not window.views.tracks.spectrogram.busy)


def _frame(action: Callable[[int], object], count: int = 60) -> float:
    """The median milliseconds from an action until all that it changes is painted."""
    times = []
    for index in range(count):
        began = time.perf_counter()
        action(index)
        QApplication.processEvents()
        QApplication.processEvents()
        times.append(time.perf_counter() - began)
        time.sleep(0.005)
    return 1000 * statistics.median(times)


def _scrolling(window: MainWindow, seconds: float) -> float:
    timeline = window.bench.timeline
    timeline.center_on(timeline.whole.middle, seconds)
    _until(lambda: not window.views.tracks.spectrogram.busy)
    return _frame(lambda index: timeline.pan(0.015 if index // 30 % 2 else -0.015))


def _megabytes(field: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def study(window: MainWindow, folder: Path) -> dict[str, Any]:
    began, bench = time.perf_counter(), window.bench
    window.open_paths([folder])
    _until(lambda: bench.signals)
    found = {"signals painted, ms": 1000 * (time.perf_counter() - began)}
    found["painted at"] = time.time()
    found["frame just after opening, ms"] = _scrolling(window, 30)
    _until(lambda: window.do.lanes.active)
    found["first proposals, s"] = time.perf_counter() - began
    _until(lambda: time.perf_counter() > began + 10 or not bench.jobs.running)
    found["frame amid the scan, ms"] = _scrolling(window, 30)
    _settle(window)
    found["overviews and scan, s"] = time.perf_counter() - began
    found["frame, ms"] = _scrolling(window, 30)
    found["frame at half the recording, ms"] = _scrolling(window, bench.timeline.whole.end / 2)
    bench.timeline.show(Span(0, 30))
    (row,) = (row for row in window.views.detectors.rows.values() if row.switch.isChecked())
    found["slider, ms"] = _frame(lambda index: row.slider.setValue(70 - index))
    row.reset.click()
    _settle(window)
    QTest.keyClick(window, Qt.Key.Key_Return)
    keys = (Qt.Key.Key_Return, Qt.Key.Key_X)
    lane = window.do.lanes.active
    count = min(len(lane.open) if lane else 0, 60)
    before = len(bench.work.marks)
    found["review key, ms"] = _frame(lambda index: QTest.keyClick(window, keys[index % 2]), count)
    assert len(bench.work.marks) > before
    return found | {"most memory, MB": _megabytes("VmHWM")}


def count(window: MainWindow, folder: Path) -> dict[str, Any]:
    """Time the keys of Count, each until all that it changes is stored and painted."""
    window.open_paths([folder])
    _until(lambda: window.do.lanes.active)
    _settle(window)
    QTest.keyClick(window, Qt.Key.Key_C, Qt.KeyboardModifier.ShiftModifier)
    QTest.keyClick(QApplication.activeModalWidget() or window, Qt.Key.Key_Return)
    window.activateWindow()
    _until(window.isActiveWindow)
    _settle(window)
    found = {"tick a sound, ms": _frame(lambda _: QTest.keyClick(window, Qt.Key.Key_1))}
    found["confirm an episode, ms"] = _frame(
        lambda _: QTest.keyClick(window, Qt.Key.Key_Return), 150
    )
    for step, name in ((Qt.Key.Key_2, "doubtful"), (Qt.Key.Key_3, "Check")):
        QTest.keyClick(window, step, Qt.KeyboardModifier.ControlModifier)
        turns, fits = [], []
        for _ in range(8):
            _settle(window)
            found["name a tile, ms"] = _frame(lambda _: QTest.keyClick(window, Qt.Key.Key_C), 9)
            turns.append(_frame(lambda _: QTest.keyClick(window, Qt.Key.Key_Return), 1))
            assert window.views.gallery.cards, "the next page was not ready"
            began = time.perf_counter()
            _settle(window)
            fits.append(1000 * (time.perf_counter() - began))
        found[f"turn a page, {name}, ms"] = statistics.median(turns)
        found[f"work after a page, {name}, ms"] = statistics.median(fits)
    return found


def file(window: MainWindow, path: Path) -> dict[str, Any]:
    """Open a sound file that is in no study yet, and wait until it is scanned."""
    began, bench = time.perf_counter(), window.bench
    window.open_paths([path])
    _until(lambda: bench.signals)
    found = {"beginning painted, s": time.perf_counter() - began}
    _until(lambda: window.do.lanes.active)
    found["first proposals, s"] = time.perf_counter() - began
    _until(lambda: not bench.partial)
    found["whole painted, s"] = time.perf_counter() - began
    later = time.perf_counter() + 3
    _until(lambda: time.perf_counter() > later)
    found["frame amid the scan, ms"] = _scrolling(window, 30)
    _settle(window)
    found["overviews and scan, s"] = time.perf_counter() - began
    found["processor time, s"] = time.process_time()
    found["frame, ms"] = _scrolling(window, 30)
    zoomed = time.perf_counter()
    bench.timeline.show(bench.timeline.whole)
    _settle(window)
    found["spectrogram of the whole, s"] = time.perf_counter() - zoomed
    found["cache, MB"] = cache.size(cache.user_cache()) / 1e6
    return found | {"most memory, MB": _megabytes("VmHWM")}


def many(window: MainWindow, folder: Path) -> dict[str, Any]:
    window.open_paths([folder])
    found = {}
    for number, recording in enumerate(window.bench.opened()[0].recordings(), 1):
        window.bench.set_recording(recording)
        _settle(window)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if number in (10, 50, 100):
            found[f"memory after {number}, MB"] = _megabytes("VmRSS")
    return found


def main() -> None:
    preferences.remember(ALONE, True)
    window = first_window(application := QApplication([]))
    window.resize(1366, 730)
    window.activateWindow()
    _until(window.isActiveWindow)
    probes = {"study": study, "count": count, "file": file, "many": many}
    print(json.dumps(probes[sys.argv[1]](window, Path(sys.argv[2]))))
    window.close()
    application.quit()


if __name__ == "__main__":
    main()
