"""Previewing label files that leave a doubt, importing them as answered, and saying how it went."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from tussis.app import preferences
from tussis.app.files import import_marks, recordings
from tussis.app.files.import_marks import Imported, LabelChoice, Prepared, Undecided
from tussis.app.files.label_answers import layout_of
from tussis.app.window.workbench import Workbench
from tussis.formats import labels
from tussis.formats.labels import Answers
from tussis.formats.labels.draft import Draft
from tussis.study.edits.annotations import in_doubt
from tussis.study.errors import TussisError
from tussis.study.progress import Progress
from tussis.study.signal.sound import Sound
from tussis.study.study import Study
from tussis.study.wording import counted
from tussis.widgets.dialogs.dialog import choose_paths
from tussis.widgets.dialogs.import_marks import Decision, ImportMarksDialog, Subject

_PATTERNS = " ".join(dict.fromkeys(f"*{s}" for f in labels.REGISTRY.values() for s in f.suffixes))


def tell_of_imports(bench: Workbench, imports: Sequence[Imported], *, seen: bool = False) -> None:
    """Say what was taken. What was left out goes in the banner, unless the user has `seen` it."""
    if not imports:
        return
    accounts = [each.account() for each in imports]
    if len(imports) > 1:
        new, coughs = sum(each.new for each in imports), sum(e.draft.coughs for e in imports)
        files = counted(len(imports), "label file")
        bench.said.emit(f"{files} give {counted(coughs, 'cough')}: {counted(new, 'new mark')}.")
    else:
        bench.said.emit(accounts[0])
    for each, account in list(zip(imports, accounts, strict=True))[1 if seen else 0 :]:
        if each.draft.omissions():
            bench.failed.emit(account)


def _likeness(waiting: Undecided) -> object:
    """Return what files have in common if one answer can hold for them all."""
    table = waiting.file.table
    return layout_of(waiting.file) or (len(table.grid.titles) if table else 0)


class _Preview:
    """One preview, for the first of some like files. `later` wait for a preview of their own."""

    def __init__(
        self,
        bench: Workbench,
        window: QWidget,
        folder: Path,
        waiting: Sequence[Undecided],
    ) -> None:
        self._bench, self._window, self._folder, self._rater = bench, window, folder, bench.rater
        groups = defaultdict(list)
        for each in waiting:
            groups[_likeness(each)].append(each)
        self._like, *others = groups.values()
        self._later = [each for group in others for each in group]

    def open(self, *, of_colleague: bool = False) -> None:
        first = self._like[0]
        recording = first.owner.recording

        def work(progress: Progress) -> tuple[Sound | None, list[Draft]]:
            drafts = [each.drafted(each.answers) for each in self._like[1:]]
            # The marks can be judged without their sound, if it is not to be had.
            with Study(self._folder, self._rater) as study, suppress(TussisError):
                return recordings.open_signals(
                    study, recording, progress, motion=False
                ).sound, drafts
            return None, drafts

        def show(found: tuple[Sound | None, list[Draft]]) -> None:
            names = [label.name for label in first.labels]
            subject = Subject(first.drafted, first.answers, names, self._rater, *found)
            dialog = ImportMarksDialog(
                self._window, subject, self._apply, of_colleague=of_colleague
            )
            dialog.rejected.connect(self._go_on)
            dialog.open()

        self._bench.jobs.start("Reading labels", work, show)

    def _go_on(self) -> None:
        ask_about_labels(self._bench, self._window, self._folder, self._later)

    def _apply(self, decision: Decision) -> None:
        (first, *rest), answers = self._like, decision.answers
        import_marks.check(shown := first.drafted(answers), first)
        choice = LabelChoice(rater=decision.rater)
        # The name under which a file has its recording is true of that file alone.
        shared, again, faults = replace(answers, labels_of=""), list[Undecided](), list[str]()

        def others() -> Iterator[tuple[Undecided, Prepared]]:
            for each in rest:
                try:
                    found = each.drafted(shared)
                    is_new = not found.plan.keys() <= shared.plan.keys()
                    is_new = is_new and in_doubt(found.annotations, each.labels)
                    if found.questions or is_new or found.lone_rater != shown.lone_rater:
                        again.append(each._replace(answers=shared))
                        continue
                    import_marks.check(found, each)
                    yield each, Prepared(found, shared)
                except TussisError as error:
                    faults.append(str(error))

        def work(_: Progress) -> list[Imported]:
            ready = [(first, Prepared(shown, answers, decision.remember)), *others()]
            with Study(self._folder, self._rater) as study:
                return [
                    import_marks.store_labels(
                        study, each.owner.recording, prepared, choice, reviewed=decision.reviewed
                    )
                    for each, prepared in ready
                ]

        def done(imports: list[Imported]) -> None:
            if self._bench.study:
                self._bench.study.refresh()
            tell_of_imports(self._bench, imports, seen=True)
            for fault in faults:
                self._bench.failed.emit(fault)
            self._later = again + self._later
            self._go_on()

        self._bench.jobs.start("Importing labels", work, done)


def ask_about_labels(
    bench: Workbench, window: QWidget, folder: Path, waiting: Sequence[Undecided]
) -> None:
    """Show one preview for each kind of file, in turn."""
    if waiting:
        _Preview(bench, window, folder, waiting).open()


class ImportMarksController:
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        self._bench, self._window = bench, window

    def of_colleague(self) -> None:
        """Ask for a label file, and preview it as another rater's work on the open recording."""
        bench, study, recording = self._bench, self._bench.study, self._bench.recording
        assert study is not None
        assert recording is not None
        study.check_placed(recording)
        folder, rater = study.folder, bench.rater

        def chosen(paths: list[Path]) -> None:
            def work(_: Progress) -> Undecided:
                with Study(folder, rater) as own:
                    return import_marks.read_for(own, recording, paths[0], Answers())

            def show(waiting: Undecided) -> None:
                _Preview(bench, self._window, folder, [waiting]).open(of_colleague=True)

            bench.jobs.start("Reading labels", work, show)

        mode, start = QFileDialog.FileMode.ExistingFile, preferences.recall("last folder", "")
        kinds = f"Labels ({_PATTERNS});;All files (*)"
        choose_paths(self._window, "A colleague's labels", mode, chosen, start=start, kinds=kinds)
