"""The detectors' lanes: their scans, their settings, and which one is under review."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from tussis.app.models import generation, versions
from tussis.app.models.versions import Sliders
from tussis.app.scans import study_scans
from tussis.app.window.jobs import Job, report
from tussis.app.window.workbench import Workbench
from tussis.detectors import shipped, threads
from tussis.detectors.kinds import title
from tussis.detectors.model import Model
from tussis.detectors.models import from_file, placed
from tussis.study.arrays import Flags
from tussis.study.progress import Cancelled, Progress, part_of
from tussis.study.scans.scan import Scan
from tussis.study.scans.undecided import settled
from tussis.study.spans import held
from tussis.study.study import Study
from tussis.study.wording import counted, length
from tussis.widgets.overlay import Lane, Work

# A slider sends many values a second; only the one that it rests on goes to the history.
_SAVE_AFTER_MS = 300
_NOT_READ = "The recording has not been read. Count ▸ Detectors ▸ Scan again starts anew."


@dataclass
class _Attempt:
    """The last scan that was started for a lane, and the last that ended, on its own clock."""

    key: object = None
    job: Job | None = None
    scan: Scan | None = None
    # What `settled` was last asked, and its answer.
    _settled: tuple[Scan, Work, Flags] | None = None

    def settled(self, scan: Scan, work: Work) -> Flags:
        """Say which proposals are settled. If decisions were only added, only those are tried."""
        flags = None
        if self._settled and self._settled[0] is scan:
            _, before, known = self._settled
            marks = work.marks.added_since(before.marks)
            rejections = work.rejections.added_since(before.rejections)
            if marks is not None and rejections is not None:
                flags = known | settled(scan, marks, rejections) if marks or rejections else known
        flags = settled(scan, work.marks, work.rejections) if flags is None else flags
        self._settled = (scan, work, flags)
        # Nobody is asked about time that does not count, or that cannot be heard.
        unheard = [*work.excluded, *work.silenced]
        return flags | held(scan.columns[2], unheard) if unheard else flags


def _ready(scan: Scan) -> str:
    return f"The first {length(round(len(scan.curve) * scan.step))} are ready."


class LanesController(QObject):
    changed = Signal()
    _previewed = Signal(str, object, object)

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self.models: dict[str, Model] = {}
        self.by_model: dict[str, Lane] = {}
        self._last_used = ""
        self._lineup: dict[str, str] | None = None
        self._attempts: dict[str, _Attempt] = {}
        self._unsaved: dict[str, Sliders] = {}
        self._saver = QTimer(self, singleShot=True, interval=_SAVE_AFTER_MS)
        bench.on(self._saver.timeout, self.save_tunings)
        self._previewed.connect(self._show_preview, Qt.ConnectionType.QueuedConnection)
        bench.on(bench.study_closing, self.save_tunings)
        bench.on(bench.study_changed, self._load_models)
        bench.on(bench.recording_changed, self._reset)
        bench.on(bench.signals_changed, self._follow_signals)
        bench.on(bench.work_changed, self._catch_up)
        bench.on(bench.clocks_changed, self._place_scans)

    @property
    def active(self) -> Lane | None:
        """The lane under review: the last that was used, or else the first with a scan."""
        ready = {model: lane for model, lane in self.by_model.items() if lane.shown and lane.scan}
        return ready.get(self._last_used) or next(iter(ready.values()), None)

    @property
    def unfinished(self) -> bool:
        """Whether a lane in sight may have proposals that are not there yet."""
        return any(lane.shown and lane.status for lane in self.by_model.values())

    def activate(self, model: str) -> None:
        self._last_used = model
        self.changed.emit()

    def _load_models(self) -> None:
        self.save_tunings()
        study, self.models = self._bench.study, {}
        self._lineup = versions.lineup(study) if study else None
        for name in self._lineup or ():
            self._bench.guard(self._load_model, study, name)

    def _load_model(self, study: Study, name: str) -> None:
        model = versions.find(study, name)
        self.models[model.file.id] = model

    def _reset(self) -> None:
        self.save_tunings()
        self.by_model, self._attempts = {}, {}
        self._catch_up()

    def _follow_signals(self) -> None:
        """Scan the signals that have come. If their reading has stopped, drop all proposals."""
        if not self._bench.signals:
            for attempt in self._attempts.values():
                if attempt.job:
                    attempt.job.drop()
            self._attempts = {}
            self.by_model = {
                key: replace(self._new_lane(self.models[key]), status=_NOT_READ)
                for key in self.by_model
            }
        self._catch_up()

    def _wanted(self, model: Model) -> bool:
        """Say whether a model's lane is on. At first only the default and the study's own are."""
        study, file = self._bench.opened()[0], model.file
        is_default = file.detector == generation.default_name(study)
        at_first = is_default or file.id in versions.in_use(study).values()
        return bool(study.setting(f"show {file.id}", at_first))

    def _new_lane(self, model: Model) -> Lane:
        (study, recording), file = self._bench.opened(), model.file
        lacking, own = study_scans.lacks(model, recording), versions.in_use(study).values()
        has_namesake = file.name in shipped.by_name(shipped.NEWEST) and file.id in own
        return Lane(
            file.id,
            title(file.name) + (" (yours)" if has_namesake else ""),
            versions.tuning_of(study, model).threshold,
            file.threshold,
            bank=model.bank,
            lacking=lacking,
            uses_motion=model.uses_motion,
            shown=not lacking and self._wanted(model),
        )

    def _catch_up(self) -> None:
        """Bring the lanes in line with the study, and start the scans that they lack."""
        bench = self._bench
        if bench.study and bench.recording:
            if versions.lineup(bench.study) != self._lineup:
                self._load_models()
            models = {} if bench.blind == "proposals" else self.models
            self.by_model = {
                k: self.by_model.get(k) or self._new_lane(m) for k, m in models.items()
            }
            for key, lane in self.by_model.items():
                if lane.shown and bench.signals:
                    self._scan(key)
        self._place_scans()

    def _place_scans(self) -> None:
        bench = self._bench
        for key, lane in self.by_model.items():
            if lane.shown and key in self._attempts and (own := self._attempts[key].scan):
                scan = placed(self.models[key], own, bench.clocks.time_map, bench.timeline.whole)
                flags = self._attempts[key].settled(scan, bench.work)
                self.by_model[key] = replace(lane, scan=scan, settled=flags)
        self.changed.emit()

    def rescan(self) -> None:
        if not self._bench.signals:
            self._bench.set_recording(self._bench.opened()[1])
            return
        for key, lane in self.by_model.items():
            if lane.shown:
                self._scan(key, afresh=True)
        self.changed.emit()

    def _scan(self, key: str, *, afresh: bool = False) -> None:
        """Start a lane's scan, unless one is running. When that ends, this is called again."""
        bench, model = self._bench, self.models[key]
        (study, recording), attempt = bench.opened(), self._attempts.setdefault(key, _Attempt())
        wanted = (study_scans.scan_key(study, recording, model), bench.partial)
        signals = bench.signals
        assert signals is not None
        beginning = signals.sound if bench.partial else None
        if beginning and model.uses_motion:
            self.by_model[key] = replace(self.by_model[key], status="Waiting for the whole sound…")
            return
        if attempt.job in bench.jobs.running or (attempt.key == wanted and not afresh):
            return

        def work(own: Study, progress: Progress) -> Scan:
            # One core is left for drawing, unless there is decoding to do as well.
            if not study_scans.is_decoded_as_read(signals.sound):
                threads.allow(max(threads.cores() - 1, 1))
            if beginning:
                return study_scans.scan_beginning(model, beginning, progress)
            for preview in study_scans.previews(own, recording, model, signals, progress):
                self._previewed.emit(key, attempt, preview)
            return study_scans.scan_on_own_clock(
                own, recording, model, progress, afresh=afresh, opened=signals
            )

        def done(scan: Scan) -> None:
            attempt.scan = scan
            self._set_status(key, f"Decoding… {_ready(scan)}" if beginning else "")

        def stopped(error: Exception) -> None:
            why = "cancelled" if isinstance(error, Cancelled) else "stopped by an error"
            self._set_status(
                key, f"The scan was {why}. Count ▸ Detectors ▸ Scan again starts it anew."
            )
            report(error)

        attempt.key, self.by_model[key] = wanted, replace(self.by_model[key], status="Scanning…")
        attempt.job = bench.tie_to_recording(
            bench.in_background(study, "Scanning", work, done, stopped)
        )
        attempt.job.is_patient = True

    def _show_preview(self, key: str, attempt: _Attempt, scan: Scan) -> None:
        if self._attempts.get(key) is attempt:
            attempt.scan = scan
            self._set_status(key, f"Scanning… {_ready(scan)}")

    def _set_status(self, key: str, status: str) -> None:
        if key in self.by_model:
            self.by_model[key] = replace(self.by_model[key], status=status)
        self._catch_up()

    def scan_study(self) -> None:
        """Fill the cache, so that every recording opens with its proposals ready."""
        models = [self.models[key] for key in self.models if self._wanted(self.models[key])]

        def work(study: Study, progress: Progress) -> dict[str, str]:
            """Return what went wrong with each recording, or "" where nothing did."""
            faults: dict[str, str] = {}
            for index, model in enumerate(models):
                step = part_of(progress, index, len(models))
                for recording, outcome in study_scans.scan_study(study, model, progress=step):
                    fault = "" if isinstance(outcome, Scan) else str(outcome)
                    faults[recording.id] = faults.get(recording.id) or fault
            return faults

        def done(faults: dict[str, str]) -> None:
            scanned = list(faults.values()).count("")
            self._bench.said.emit(f"Scanned {counted(scanned, 'recording')}.")
            for fault in filter(None, faults.values()):
                self._bench.failed.emit(fault)

        self._bench.in_background(self._bench.opened()[0], "Scanning all recordings", work, done)

    def set_threshold(self, key: str, threshold: float) -> None:
        self._retune(replace(self.by_model[key], threshold=threshold))
        self.changed.emit()

    def set_templates(self, key: str, count: int) -> None:
        self.models[key] = from_file(self.models[key].file, count)
        self._retune(replace(self.by_model[key], bank=self.models[key].bank))
        self._catch_up()

    def _retune(self, lane: Lane) -> None:
        self._last_used, self.by_model[lane.model] = lane.model, lane
        self._unsaved[lane.model] = Sliders(lane.threshold, lane.bank.used if lane.bank else None)
        self._saver.start()

    def save_tunings(self) -> None:
        self._saver.stop()
        unsaved = [(self.models[key], tuning) for key, tuning in self._unsaved.items()]
        self._unsaved = {}
        for model, tuning in unsaved:
            versions.save_tuning(self._bench.opened()[0], model, tuning)

    def set_shown(self, key: str, shown: bool) -> None:
        self.by_model[key] = replace(self.by_model[key], shown=shown)
        self._catch_up()
        self._bench.opened()[0].set_setting(f"show {key}", shown)
