"""The table of subjects, visits and groups."""

from contextlib import suppress
from functools import partial

from PySide6.QtWidgets import QWidget

from tussis.app.files import visit_files
from tussis.app.window.workbench import Workbench
from tussis.study.edits import visits
from tussis.study.edits.visits import Belonging, Pattern
from tussis.study.errors import TussisError
from tussis.study.results.stage import stage_of
from tussis.widgets.dialogs.visits import VisitsDialog, Wanted

_USUAL = (
    *(f"{{subject}}{sign}{{visit}}{end}" for sign in "_- " for end in ("", f"{sign}*")),
    "{subject}/{visit}",
)


class VisitsController:
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        self._bench, self._window = bench, window

    def edit(self) -> None:
        study, _ = self._bench.opened()
        every = visits.listed(study)

        def by_names(text: str) -> Wanted:
            return visit_files.by_names(study, every, Pattern(text))

        def fits(text: str) -> bool:
            """Say whether a pattern gives some subject two visits, and some visit two subjects."""
            with suppress(TussisError):
                pairs = {belonging[:2] for _, belonging in by_names(text)}
                return all(len(set(side)) < len(pairs) for side in zip(*pairs, strict=True))
            return False

        def apply(wanted: Wanted, seeing: list[str] | None) -> None:
            changed = [pair for pair in wanted if pair[1] != Belonging.of(pair[0])]
            visits.set_visits(study, changed)
            visits.hide(study, seeing)

        VisitsDialog(
            self._window,
            [(each, stage_of(study, each).value) for each in every],
            pattern=next(filter(fits, _USUAL), _USUAL[0]),
            seeing=visits.seeing(study),
            rater=study.rater,
            by_names=by_names,
            by_table=partial(visit_files.from_table, recordings=every),
            apply=apply,
        ).open()
