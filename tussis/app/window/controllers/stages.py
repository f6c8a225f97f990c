"""Saying how many of a study's recordings are left to count."""

import time

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QLabel

from tussis.app.window.workbench import Workbench
from tussis.study.results.stage import Stage, stage_of, tally

# It waits until the keys rest, and then takes a little of each frame.
_AFTER_MS, _BETWEEN_MS, _SECONDS_A_GO = 300, 20, 0.01


class StagesController(QObject):
    def __init__(self, bench: Workbench, label: QLabel) -> None:
        super().__init__(bench)
        self._bench, self._label = bench, label
        self._stages: list[Stage] = []
        self._timer = QTimer(self, singleShot=True)
        bench.on(self._timer.timeout, self._go_on)
        bench.on(bench.study_changed, label.hide)
        bench.on(bench.work_changed, self._wait)

    def _wait(self) -> None:
        self._stages = []
        self._timer.start(_AFTER_MS) if self._bench.study else self._timer.stop()

    def _go_on(self) -> None:
        if not (study := self._bench.study):
            return
        until, every = time.monotonic() + _SECONDS_A_GO, study.recordings()
        for recording in every[len(self._stages) :]:
            if time.monotonic() > until:
                self._timer.start(_BETWEEN_MS)
                return
            self._stages.append(stage_of(study, recording))
        self._label.setText(tally(self._stages))
        self._label.setVisible(len(every) > 1)
