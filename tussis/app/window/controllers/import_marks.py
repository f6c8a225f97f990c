"""Asking what the tiers and spellings of label files mean, and importing them so."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from tussis.app.files.import_marks import Undecided
from tussis.app.window.workbench import Workbench
from tussis.study.edits import import_marks
from tussis.study.edits.annotations import Plan, check_rivals, suggest, tally
from tussis.study.progress import Progress
from tussis.study.study import Study
from tussis.study.wording import counted
from tussis.widgets.dialogs.import_marks import ImportMarksDialog


def ask_about_labels(
    bench: Workbench, window: QWidget, folder: Path, waiting: Sequence[Undecided]
) -> None:
    """Ask once what the spellings of all these files mean, since they mostly spell alike."""
    labels, rater = waiting[-1].labels, bench.rater
    every = [annotation for each in waiting for annotation in each.annotations]

    def done(count: int) -> None:
        if bench.study:
            bench.study.refresh()
        bench.said.emit(f"Imported {counted(count, 'new mark')}.")

    def apply(plan: Plan) -> None:
        import_marks.labels_of(plan, labels)
        for each in waiting:
            check_rivals(each.annotations, plan, labels)
            kept = [a for a in each.annotations if plan[a.written]]
            import_marks.check_fit(kept, each.recording.seconds)

        def work(_: Progress) -> int:
            with Study(folder, rater) as study:
                return sum(
                    import_marks.import_marks(study, each.recording, each.annotations, plan)
                    for each in waiting
                )

        bench.jobs.start("Importing labels", work, done)

    suggested: Plan = {}
    for each in waiting:
        for written, name in suggest(each.annotations, labels).items():
            suggested[written] = suggested.get(written) or name
    paths = {each.path for each in waiting}
    source = waiting[0].path.name if len(paths) == 1 else counted(len(paths), "label file")
    names = [label.name for label in labels]
    ImportMarksDialog(window, source, tally(every), suggested, names, apply).open()
