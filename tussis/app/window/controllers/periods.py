"""Sleep and excluded time: drawing, typing, importing and suggesting them."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from tussis.app import preferences
from tussis.app.files import periods as sources
from tussis.app.window.workbench import Workbench
from tussis.formats import period_times, plain_tables
from tussis.study.edits.periods import Entered, add_periods, remove_periods, title_of
from tussis.study.edits.visits import shown_name
from tussis.study.errors import NotApplicableError
from tussis.study.records import Period, PeriodKind, Recording
from tussis.study.spans import Span, subtract, total
from tussis.study.study import Study
from tussis.study.wording import counted, length
from tussis.widgets.dialogs.dialog import TableDialog, choose_paths
from tussis.widgets.dialogs.period import PeriodDialog
from tussis.widgets.panels.periods import PeriodsPanel
from tussis.widgets.tracks.overview import OverviewBar

_KINDS = f"Tables ({' '.join(f'*{suffix}' for suffix in plain_tables.SUFFIXES)});;All files (*)"
# Time that is drawn is more often sleep if it is this long, and else something to exclude.
_LIKELY_SLEEP = 3 * 3600.0


class PeriodsController:
    def __init__(
        self, bench: Workbench, window: QWidget, panel: PeriodsPanel, overview: OverviewBar
    ) -> None:
        self._bench, self._window, self._panel, self._overview = bench, window, panel, overview
        self._suggested: list[Entered] = []
        self._picked: list[Period | Entered] = []
        bench.on(bench.recording_changed, lambda: self._suggest([]))
        bench.on(overview.span_drawn, self.add)
        bench.on(panel.table.picked, self._pick)
        bench.on(panel.table.doubleClicked, lambda _: self.edit())
        for signal in (bench.work_changed, panel.shown):
            bench.on(signal, self._show)

    def _show(self) -> None:
        if not (self._panel.isVisible() and self._bench.recording):
            return
        study, recording = self._bench.opened()
        stored = study.periods(recording, "asleep", "awake", "excluded")
        sleep, excluded = study.time_in(recording, "asleep"), study.excluded(recording)
        totals = "No sleep is marked, so there is no awake rate."
        if sleep or study.periods(recording, "awake"):
            totals = f"Asleep for {length(total(subtract(sleep, excluded)))}."
        totals += f" Excluded: {length(total(excluded))}." if excluded else ""
        self._panel.set_periods([*stored, *self._suggested], totals)

    def _suggest(self, suggested: list[Entered]) -> None:
        self._suggested, self._picked = suggested, []
        self._overview.set_suggested([each.span for each in suggested])
        self._show()

    def _pick(self, picked: list[Period | Entered]) -> None:
        self._picked = picked
        if picked:
            span = picked[0].span
            self._bench.timeline.show(span.widened(0.15 * span.seconds))

    def _chosen(self) -> list[Period | Entered]:
        if not (chosen := [each for each in self._picked if each in self._panel.table.items]):
            raise NotApplicableError("Select a period in the table first.")
        return chosen

    def add(self, drawn: Span | None = None) -> None:
        """Ask for a new period, beginning with the span that is drawn or selected."""
        span = drawn or self._bench.timeline.selection
        self._ask("excluded" if span and span.seconds < _LIKELY_SLEEP else "asleep", span)

    def edit(self) -> None:
        old = self._chosen()[0]
        self._ask(old.kind, old.span, old)

    def _ask(
        self, kind: PeriodKind, span: Span | None, old: Period | Entered | None = None
    ) -> None:
        study, recording = self._bench.decoded()
        shown = period_times.written(recording, span) if span else ("", "")

        def apply(kind: PeriodKind, start: str, end: str, reason: str) -> None:
            meant = recording.whole if kind == "awake" else span
            # Times that were left alone keep their fractions of a second.
            if not meant or (kind != "awake" and (start, end) != shown):
                meant = period_times.span_of(recording, start, end, elapsed=not recording.began)
            replaced = [old] if isinstance(old, Period) else []
            add_periods(study, [Entered(recording, kind, meant, reason)], replaced)
            if self._bench.shows(study, recording):
                self._bench.timeline.select(None)
                self._suggest([each for each in self._suggested if each != old])

        fields = (kind, *shown, old.reason if old else "")
        PeriodDialog(self._window, fields, apply, has_clock=bool(recording.began)).open()

    def remove(self) -> None:
        chosen = self._chosen()
        remove_periods(self._bench.opened()[0], [e for e in chosen if isinstance(e, Period)])
        self._suggest([each for each in self._suggested if each not in chosen])

    def suggest(self) -> None:
        bench, (study, recording) = self._bench, self._bench.decoded()

        def done(found: list[Entered]) -> None:
            self._suggest(found)
            advice = "Check them against the diary. They count only once you confirm them."
            nothing = "Nothing more looks like two hours of sleep, or an hour off the body."
            bench.said.emit(advice if found else nothing)

        bench.tie_to_recording(
            bench.in_background(
                study,
                "Looking for sleep",
                lambda own, progress: sources.suggested(own, recording, progress),
                done,
            )
        )

    def confirm(self) -> None:
        """Store the selected suggestions, or with none selected all of them."""
        chosen = [each for each in self._suggested if each in self._picked] or self._suggested
        if not chosen:
            raise NotApplicableError("Nothing is suggested.")
        add_periods(self._bench.opened()[0], chosen)
        self._suggest([each for each in self._suggested if each not in chosen])

    def import_diary(self) -> None:
        study, recording = self._bench.opened()

        def chosen(paths: list[Path]) -> None:
            self._bench.guard(self._preview, study, recording, paths[0])

        mode, start = QFileDialog.FileMode.ExistingFile, preferences.recall("last folder", "")
        choose_paths(self._window, "Import a diary", mode, chosen, start=start, kinds=_KINDS)

    def _preview(self, study: Study, recording: Recording, path: Path) -> None:
        found = sources.from_diary(study, path, study.recordings(), recording)
        rows = [
            (
                shown_name(study, each.recording),
                *period_times.written(each.recording, each.span.within(each.recording.whole)),
                title_of(each),
            )
            for each in found.entered
        ]

        def apply() -> None:
            added = counted(len(add_periods(study, found.entered)), "period")
            self._bench.said.emit(f"Added {added}. One undo takes them back.")

        titles = ("Recording", "From", "To", "What")
        TableDialog(self._window, f"Import {path.name}", titles, rows, apply, found.remark).open()
