"""The study's method: its dialog, and keeping the window to it while it is fixed."""

from functools import partial

from PySide6.QtWidgets import QWidget

from tussis.app.models import method, versions
from tussis.app.window.controllers.lanes import LanesController
from tussis.app.window.workbench import Workbench
from tussis.study.edits.visits import earliness
from tussis.study.errors import NotApplicableError
from tussis.study.results.conventions import Conventions
from tussis.study.results.method import Method
from tussis.widgets.dialogs.method import MethodDialog


class MethodController:
    def __init__(self, bench: Workbench, window: QWidget, lanes: LanesController) -> None:
        self._bench, self._window, self._lanes = bench, window, lanes
        bench.on(lanes.changed, self._keep_threshold)
        bench.on(bench.study_changed, self._lend_thresholds)

    def _lend_thresholds(self) -> None:
        def threshold_of(model: str) -> float | None:
            return lane.threshold if (lane := self._lanes.by_model.get(model)) else None

        if self._bench.study:
            self._bench.study.threshold_of = threshold_of

    @property
    def _fixed(self) -> Method | None:
        return Method.of(self._bench.study) if self._bench.study else None

    def _keep_threshold(self) -> None:
        fixed = self._fixed
        lane = fixed and self._lanes.by_model.get(fixed.model)
        if fixed and lane and lane.threshold != fixed.threshold:
            self._lanes.set_threshold(fixed.model, fixed.threshold)
            self._bench.said.emit(
                f"The study's method fixes the threshold at {fixed.threshold:.2f}."
            )

    def take_up(self) -> None:
        """Put the fixed method's model under review, as Count begins."""
        fixed = self._fixed
        if fixed and (lane := self._lanes.by_model.get(fixed.model)) and not lane.lacking:
            if not lane.shown:
                self._lanes.set_shown(fixed.model, True)
            self._lanes.activate(fixed.model)

    def check_free(self) -> None:
        if self._fixed:
            raise NotApplicableError("The study's method is fixed, so its model stays as it is.")

    def edit(self) -> None:
        study, _ = self._bench.opened()
        self._lanes.save_tunings()

        def save(conventions: Conventions, name: str | None) -> None:
            study.check_writable()
            method.fix(study, conventions, name) if name else conventions.save(study)

        models = {name: versions.find(study, name) for name in versions.lineup(study)}
        MethodDialog(
            self._window,
            Conventions.of(study),
            Method.of(study),
            visits=sorted({each.visit for each in study.recordings()}, key=earliness),
            groups=sorted({each.group for each in study.recordings()}),
            models={
                name: f"{model.file.id}, at {versions.tuning_of(study, model).threshold:.2f}"
                for name, model in models.items()
            },
            save=save,
            release=partial(method.release, study),
        ).open()
