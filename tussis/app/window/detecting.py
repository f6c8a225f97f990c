"""The detectors' lanes: their scans, their thresholds, and which one is under review."""

from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from tussis.app import scanning
from tussis.app.window.jobs import Job, report
from tussis.app.window.workbench import Workbench
from tussis.detectors.models import Model, load_model, shipped
from tussis.study import review
from tussis.study.errors import TussisError
from tussis.study.progress import Cancelled, Progress, part_of
from tussis.study.scan import Scan
from tussis.study.study import Study
from tussis.study.wording import counted
from tussis.widgets.overlay import Lane

# A slider sends many values a second; only the one that it rests on goes to the history.
_SAVE_AFTER_MS = 300


class Detecting(QObject):
    changed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self.models: dict[str, Model] = {}
        self.lanes: dict[str, Lane] = {}
        self._active = ""
        self._scans: dict[str, Job] = {}
        self._unsaved: dict[str, float] = {}
        self._saver = QTimer(self, singleShot=True, interval=_SAVE_AFTER_MS)
        bench.on(self._saver.timeout, self.save_thresholds)
        bench.on(bench.study_closing, self.save_thresholds)
        bench.on(bench.study_changed, self._load_models)
        bench.on(bench.recording_changed, self._reset)
        bench.on(bench.signals_changed, self._scan_shown)
        bench.on(bench.work_changed, self._settle_all)

    @property
    def lane(self) -> Lane | None:
        """The one under review: the last that was used, or else the first with a scan."""
        ready = {model: lane for model, lane in self.lanes.items() if lane.shown and lane.scan}
        return ready.get(self._active) or next(iter(ready.values()), None)

    def activate(self, model: str) -> None:
        self._active = model
        self.changed.emit()

    def _load_models(self) -> None:
        models = [load_model(name) for name in shipped()] if self._bench.study else []
        self.models = {model.file.id: model for model in models}

    def _reset(self) -> None:
        study, recording = self._bench.study, self._bench.recording
        self.lanes, self._scans = {}, {}
        if study and recording:
            for key, model in self.models.items():
                lacking = scanning.lacks(model, recording)
                self.lanes[key] = Lane(
                    key,
                    model.file.name.upper() if len(model.file.name) <= 3 else model.file.name,
                    self._unsaved.get(key, scanning.threshold_of(study, model)),
                    model.file.threshold,
                    shown=not lacking and study.setting(f"show {key}", True),
                    status=f"Needs {lacking}, which this recording has not" if lacking else "",
                )
        self.changed.emit()

    def _update(self, model: str, lane: Lane) -> None:
        self.lanes[model] = lane
        self.changed.emit()

    def _settled(self, lane: Lane) -> Lane:
        work = self._bench.work
        if not lane.scan:
            return lane
        return replace(lane, settled=review.settled(lane.scan, [*work.marks, *work.rejections]))

    def _settle_all(self) -> None:
        self.lanes = {model: self._settled(lane) for model, lane in self.lanes.items()}
        self.changed.emit()

    def _scan_shown(self) -> None:
        for model, lane in self.lanes.items():
            if lane.shown and not lane.scan:
                self._scan(model)

    def rescan(self) -> None:
        for model, lane in self.lanes.items():
            if lane.shown:
                self._scan(model, afresh=True)

    def _scan(self, key: str, *, afresh: bool = False) -> None:
        bench, model = self._bench, self.models[key]
        _, recording = bench.opened()
        if scanning.lacks(model, recording) or self._scans.get(key) in bench.jobs.running:
            return

        def work(study: Study, progress: Progress) -> Scan:
            return scanning.scan_recording(study, recording, model, progress, afresh=afresh)

        def done(scan: Scan) -> None:
            self._update(key, self._settled(replace(self.lanes[key], scan=scan, status="")))

        def stopped(error: Exception) -> None:
            why = "cancelled" if isinstance(error, Cancelled) else "stopped by an error"
            status = f"The scan was {why}. Detect ▸ Scan again starts it anew."
            self._update(key, replace(self.lanes[key], status=status))
            report(error)

        self._update(key, replace(self.lanes[key], status="Scanning…"))
        self._scans[key] = bench.tie_to_recording(
            bench.in_background("Scanning", work, done, stopped)
        )

    def scan_study(self) -> None:
        """Fill the cache, so that every recording opens with its proposals ready."""
        models = [self.models[key] for key, lane in self.lanes.items() if lane.shown]

        def work(study: Study, progress: Progress) -> tuple[int, list[TussisError]]:
            pairs = [(r, m) for r in study.recordings() for m in models if not scanning.lacks(m, r)]
            scanned, errors = set(), []
            for index, (recording, model) in enumerate(pairs):
                try:
                    scanning.scan_recording(
                        study, recording, model, part_of(progress, index, len(pairs))
                    )
                    scanned.add(recording.id)
                except TussisError as error:
                    errors.append(error)
            return len(scanned), errors

        def done(outcome: tuple[int, list[TussisError]]) -> None:
            self._bench.said.emit(f"Scanned {counted(outcome[0], 'recording')}.")
            for error in outcome[1]:
                self._bench.failed.emit(str(error))

        self._bench.in_background("Scanning all recordings", work, done)

    def set_threshold(self, model: str, threshold: float) -> None:
        self._active, self._unsaved[model] = model, threshold
        self._saver.start()
        self._update(model, replace(self.lanes[model], threshold=threshold))

    def save_thresholds(self) -> None:
        self._saver.stop()
        while self._unsaved and self._bench.study:
            model, threshold = self._unsaved.popitem()
            scanning.save_threshold(self._bench.study, self.models[model], threshold)

    def set_shown(self, model: str, shown: bool) -> None:
        self._update(model, replace(self.lanes[model], shown=shown))
        self._bench.opened()[0].set_setting(f"show {model}", shown)
        self._scan_shown()
