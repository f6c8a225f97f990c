"""Training and adapting detectors while annotation goes on."""

from functools import partial
from itertools import accumulate

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from tussis.app import extras
from tussis.app.models import generation, train, trial_process, versions
from tussis.app.models.trial import Request, Trial
from tussis.app.window.controllers.lanes import LanesController
from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.jobs import Job
from tussis.app.window.workbench import Workbench
from tussis.detectors import learning
from tussis.detectors.adapting import adapt
from tussis.detectors.kinds import KINDS, title
from tussis.detectors.model_file import ModelFile
from tussis.study.datasets.holdout import FEWEST_COUGHS, census
from tussis.study.datasets.labelled import Labelled
from tussis.study.errors import NotApplicableError, TussisError
from tussis.study.progress import Cancelled, Progress
from tussis.study.scans.model_comparison import Disagreement
from tussis.study.scoring import TOLERANCE
from tussis.study.spans import Span
from tussis.study.study import Study
from tussis.study.wording import clock, counted
from tussis.widgets.dialogs.templates import TemplatesDialog
from tussis.widgets.dialogs.train import Choice, TrainDialog
from tussis.widgets.dialogs.trial import TrialDialog


class TrainController(QObject):
    _point = Signal(float, object)

    def __init__(
        self,
        bench: Workbench,
        window: QWidget,
        lanes: LanesController,
        playback: PlaybackController,
    ) -> None:
        super().__init__(bench)
        self._bench, self._window = bench, window
        self._lanes, self._playback = lanes, playback
        self._job: Job | None = None
        self._fetching: Job | None = None
        self.dialog: TrialDialog | None = None
        self._point.connect(self._add_point)
        bench.jobs.changed.connect(self._show_progress)
        bench.study_closing.connect(self._leave)

    @property
    def at_stake(self) -> TrialDialog | None:
        """The dialog of a training that is running, or waits to be adopted."""
        return self.dialog if self._job else None

    def offer(self) -> str:
        """Return an invitation to train on motion, if there are enough coughs and no such model."""
        study = self._bench.study
        if not study or any(
            KINDS[d].learns_from[0] == "motion" for d in versions.in_use(study) if d in KINDS
        ):
            return ""
        totals = accumulate(study.standing(r).coughs for r in study.recordings() if r.motion_path)
        enough = any(total >= FEWEST_COUGHS for total in totals)
        return "Enough coughs are marked to find them in the motion too." if enough else ""

    def ask(self, detector: str = "rocket") -> None:
        study, _ = self._bench.opened()
        if self._bench.blind:
            raise NotApplicableError("Training takes all raters' work. Leave blind mode first.")
        if self.dialog:
            self.dialog.raise_()
            raise NotApplicableError("Finish or cancel the training that is open first.")
        names = [recording.name for recording in study.recordings()]
        describe, start = partial(self._describe, study), partial(self._start, study)
        TrainDialog(
            self._window,
            names,
            detector,
            describe,
            start,
            can_fetch=self._can_fetch,
            fetch=self._fetch,
        ).open()

    def _is_fetching(self) -> bool:
        return self._fetching in self._bench.jobs.running

    def _can_fetch(self, detector: str) -> bool:
        is_wanted = extras.is_missing_for(detector) and not self._is_fetching()
        return is_wanted and not extras.obstacle(extras.TRAIN)

    def _fetch(self) -> None:
        self._fetching = self._bench.jobs.start(
            "Fetching PyTorch",
            partial(extras.fetch, extras.TRAIN),
            lambda _: self._bench.said.emit("PyTorch is installed. Networks can now be trained."),
        )

    def _work(self, study: Study, choice: Choice) -> list[Labelled]:
        chosen = (
            r
            for r in study.recordings()
            if r.name in choice.recordings and r.has(KINDS[choice.detector].learns_from[0])
        )
        return [work for recording in chosen if (work := train.work_on(study, recording)).vouched()]

    def _describe(self, study: Study, choice: Choice) -> str:
        """Say how many examples of each kind there are, or raise what prevents training."""
        if extras.is_missing_for(choice.detector):
            if self._is_fetching():
                raise TussisError("PyTorch is being fetched. The status bar shows how far it is.")
            raise TussisError(extras.obstacle(extras.TRAIN) or extras.offer(extras.TRAIN))
        if choice.exported:
            with train.reading_set(choice.exported) as found:
                about = found.provenance
                windows, subjects = (
                    counted(about["positives"], "cough window"),
                    len(about["splits"]),
                )
                others = f"{about['negatives']:,} others"
                return f"{windows} and {others}, of {counted(subjects, 'subject')}."
        work = self._work(study, choice)
        by_silence = KINDS[choice.detector].learns_from == ("motion",) and any(
            each.recording.has_both and each.signals.time_map.anchors for each in work
        )
        learning.check_counts(choice.detector, counts := census(work), by_silence=by_silence)
        kinds = [
            counted(counts.coughs, "cough"),
            *(f"{n:,} {name}" for name, n in counts.other_marks.most_common(6)),
        ]
        text = (
            f"{', '.join(kinds)}, {counts.rejections:,} rejected, and "
            f"{clock(counts.cough_free_seconds, 0)} without coughs, "
            f"of {counted(counts.subjects, 'subject')}."
        )
        text += (
            " It also learns from aligned time that sounds free of coughs." if by_silence else ""
        )
        loose = train.unaligned(work)
        if loose and "motion" in KINDS[choice.detector].learns_from:
            text += f"\n⚠ Not aligned, so taken to be in step: {', '.join(loose[:5])}."
        return text

    def _start(self, study: Study, choice: Choice) -> None:
        if not self._bench.shows(study):
            raise TussisError("Another study has been opened meanwhile. Cancel, and begin again.")
        self._describe(study, choice)
        options = generation.building_on(
            study, choice.options(study.setting("tolerance", TOLERANCE))
        )
        names = (
            None if choice.exported else [each.recording.name for each in self._work(study, choice)]
        )
        request = Request(
            study.folder, choice.exported or study.folder, names, choice.detector, options
        )
        self.dialog = dialog = TrialDialog(self._window, title(choice.detector))
        dialog.finished.connect(self._close)
        self._bench.on(dialog.place_picked, self._go_to)

        def done(trial: Trial) -> None:
            if self.dialog is dialog:
                dialog.show_comparison(trial.comparison, lambda: self._adopt_trained(study, trial))

        def stopped(error: Exception) -> None:
            if self.dialog is dialog:
                self._job = None
                dialog.close() if isinstance(error, Cancelled) else dialog.show_failure(str(error))

        self._job = self._bench.jobs.start(
            f"Training {title(choice.detector)}",
            lambda progress: trial_process.run_apart(request, progress, self._point.emit),
            done,
            stopped,
        )
        dialog.show()

    def _leave(self) -> None:
        if self.at_stake:
            self._bench.said.emit("The training was dropped, since its study was closed.")
        self._close()

    def _close(self) -> None:
        dialog, self.dialog = self.dialog, None
        if self._job:
            self._job.cancelled = True
        if dialog:
            dialog.close()

    def _add_point(self, training_error: float, held_out: float | None) -> None:
        if self.dialog:
            self.dialog.curve.add(training_error, held_out)

    def _show_progress(self) -> None:
        if self.dialog and self._job:
            self.dialog.bar.setValue(round(100 * self._job.share))

    def _go_to(self, place: Disagreement) -> None:
        bench = self._bench
        study, current = bench.opened()
        if not (
            recording := next((r for r in study.recordings() if r.name == place.recording), None)
        ):
            raise NotApplicableError(f"This study has no recording called “{place.recording}”.")
        if recording.id != current.id:
            bench.set_recording(recording)
        self._playback.stop()
        bench.timeline.focus(place.time, 0.4)
        self._playback.audition(Span(place.time, place.time).widened(0.3))

    def _adopt_trained(self, study: Study, trial: Trial) -> None:
        file, f1 = trial.model, trial.comparison.entrants[0].tally.f1 or 0
        coughs = counted(file.card["coughs"], "cough")
        self._adopt(study, file, f"Trained on {coughs}; F1 {f1:.2f} on {trial.comparison.basis}")
        if (model := self._lanes.models.get(file.id)) and model.bank:
            self.show_templates(file.id)

    def _adopt(self, study: Study, file: ModelFile, how: str) -> None:
        versions.adopt(study, file, how)
        if not self._bench.shows(study):
            return
        if file.id in self._lanes.by_model and not self._lanes.by_model[file.id].lacking:
            self._lanes.set_shown(file.id, True)
        self._lanes.activate(file.id)

    def adapt(self) -> None:
        study, _ = self._bench.opened()
        self._lanes.save_tunings()
        tuning = versions.tuning_of(study, versions.find(study))
        base = generation.of(study).models[0]

        def work(own: Study, progress: Progress) -> ModelFile:
            model = adapt(train.labelled(own, detector=train.ADAPT), progress, base=base)
            versions.save_tuning(own, model, tuning)
            return model.file

        def done(file: ModelFile) -> None:
            coughs = counted(file.card["coughs"], "cough")
            how = f"Adapted to {coughs} and {file.card['negatives']:,} others"
            self._adopt(study, file, how)
            self._bench.said.emit(f"{how}. Count ▸ Detectors ▸ Models goes back.")

        self._bench.in_background(study, "Adapting", work, done)

    def show_templates(self, key: str) -> None:
        model = self._lanes.models[key]
        assert model.bank is not None
        card = model.file.card
        coughs = counted(card["coughs"], "synthetic cough" if card["synthetic"] else "cough")
        about = f"Learnt from {coughs}, with the threshold chosen on {card['threshold_chosen_on']}."
        TemplatesDialog(self._window, title(model.file.name), model.bank, about).open()
