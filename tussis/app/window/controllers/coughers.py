"""Saying who coughed, and going through the app's suggestions."""

from PySide6.QtWidgets import QWidget

from tussis.app import preferences
from tussis.app.models import coughers
from tussis.app.window.controllers.selection import SelectionController
from tussis.app.window.workbench import Workbench
from tussis.detectors.coughers import DEFAULT_CLASSIFIER, DEFAULT_EMBEDDING
from tussis.study.edits import descriptions
from tussis.study.errors import NotApplicableError
from tussis.study.records import PATIENT, UNKNOWN, Mark
from tussis.study.wording import counted
from tussis.widgets.dialogs.coughers import CougherDialog, CougherMethodDialog

_METHOD = "cougher method"


def _method() -> tuple[str, str]:
    embedding, classifier = preferences.recall(_METHOD, (DEFAULT_EMBEDDING, DEFAULT_CLASSIFIER))
    return embedding, classifier


class CoughersController:
    def __init__(self, bench: Workbench, window: QWidget, selection: SelectionController) -> None:
        self._bench, self._window, self._selection = bench, window, selection

    def _selected(self) -> list[Mark]:
        if not (coughs := [mark for mark in self._bench.selected_marks() if mark.is_cough]):
            raise NotApplicableError("Select a cough first.")
        return coughs

    def assign(self, name: str = PATIENT) -> None:
        descriptions.assign_cougher(self._bench.opened()[0], self._selected(), name)

    def ask_name(self) -> None:
        (study, recording), coughs = self._bench.opened(), self._selected()
        own = (each for each in study.recordings() if each.subject == recording.subject)
        used = sorted(
            {m.cougher for each in own for m in study.marks(each)} - {"", PATIENT, UNKNOWN}
        )
        names = list(dict.fromkeys([*used, coughers.SOMEONE_ELSE, UNKNOWN, PATIENT]))

        def apply(name: str) -> None:
            spelt = next((known for known in names if known.casefold() == name.casefold()), name)
            descriptions.assign_cougher(study, coughs, spelt)

        CougherDialog(self._window, names, apply).open()

    def suggest(self) -> None:
        bench, method = self._bench, _method()
        study, recording = bench.opened()

        def done(suggested: list[Mark]) -> None:
            if bench.shows(study):
                bench.select()
            bench.said.emit(coughers.store(study, suggested))

        bench.in_background(
            study,
            "Telling the coughers apart",
            lambda own, progress: coughers.suggestions(own, recording.subject, *method, progress),
            done,
        )

    def step(self) -> None:
        self._selection.step(1, lambda mark: mark.suggested and not mark.is_patients)

    def confirm(self) -> None:
        """Confirm the suggestions on the selected marks, or else on the whole recording."""
        bench = self._bench
        if not (marks := [m for m in bench.selected_marks() or bench.work.marks if m.suggested]):
            raise NotApplicableError("There is no suggestion to confirm.")
        descriptions.confirm_coughers(bench.opened()[0], marks)
        bench.said.emit(f"Confirmed {counted(len(marks), 'suggestion')}.")

    def choose_method(self) -> None:
        CougherMethodDialog(
            self._window, *_method(), lambda *chosen: preferences.remember(_METHOD, chosen)
        ).open()
