"""Showing how a label file is read, and letting the user say otherwise."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QScrollBar, QWidget

from tussis.formats.labels import Answers
from tussis.formats.labels.answers import DECIMALS, SINGLE, TIMES
from tussis.formats.labels.draft import Draft
from tussis.formats.labels.encodings import ENCODINGS
from tussis.formats.labels.whose import title_of
from tussis.study.edits.annotations import Annotation, Plan, tally
from tussis.study.errors import TussisError
from tussis.study.signal.sound import Sound
from tussis.study.wording import counted
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.dialogs.label_preview import ColumnTable, MarksPlot
from tussis.widgets.dialogs.spellings import SpellingList
from tussis.widgets.parts import column, heading, label, row

_MOST_QUESTIONS = 3
# Where each kind of question is answered.
_HINTS = {
    "column": "Choose what it holds, under its title.",
    "spelling": "Choose what each becomes, in the list.",
    "sheet": "Choose whose rows to take, in “Rows of”.",
    "times": "Choose which, in “Times”.",
    "began": "Cancel to correct the recording's start, or choose in “Times”.",
    "decimal": "Choose which, in “Numbers”.",
    "encoding": "Choose which, in “Text”.",
}


class Subject(NamedTuple):
    """What is previewed. `drafted` reads the file anew, and it stands for those `alike`."""

    drafted: Callable[[Answers], Draft]
    answers: Answers
    labels: Sequence[str]
    user: str
    sound: Sound | None
    alike: Sequence[Draft]


class Decision(NamedTuple):
    """The user's answers. `rater` is a colleague's name, or empty."""

    answers: Answers
    remember: bool
    rater: str
    reviewed: bool


class ImportMarksDialog(Dialog):
    """Previews a label file: the role of each column, the meaning of each spelling, the marks."""

    def __init__(
        self,
        parent: QWidget,
        subject: Subject,
        apply: Callable[[Decision], None],
        *,
        of_colleague: bool = False,
    ) -> None:
        super().__init__(parent, "Import labels", lambda: apply(self._decision()))
        self._subject, self._of_colleague = subject, of_colleague
        self._answers, self._fault = subject.answers, ""
        self._draft = found = subject.drafted(subject.answers)
        self._marks: list[Annotation] = []
        self.questions, self.summary = label(wrap=True), heading()
        self.remarks = label(faint=True, wrap=True)
        self.list, self.plot = SpellingList(subject.labels), MarksPlot(subject.sound)
        self.list.itemChanged.connect(self._take_plan)
        self.scroll_bar = QScrollBar(Qt.Orientation.Horizontal)
        self.scroll_bar.setAccessibleName("Mark to show")
        self.scroll_bar.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.scroll_bar.valueChanged.connect(self._show_marks)
        self.table = ColumnTable(found.file.table.grid) if found.file.table else None
        self.sheet = self._choice("Rows of", "labels_of", {})
        self.times = self._choice("Times", "times", TIMES)
        self.decimal = self._choice("Numbers", "decimal", DECIMALS)
        self.encoding = self._choice("Text", "encoding", ENCODINGS)
        self._make_credit(found)
        self.remember = QCheckBox("Read files with this header in the same way")
        self.remember.setChecked(True)

        more = f", and {counted(len(subject.alike), 'file')} like it" if subject.alike else ""
        below = row(self.list, column(self.plot, self.scroll_bar))
        below.setStretch(0, 2)
        below.setStretch(1, 3)
        choices = row(self.sheet, self.times, self.decimal, self.encoding)
        choices.addStretch()
        self.lay_out(
            heading(f"{found.file.path.name[:70]}{more}"),
            self.questions,
            *([self.table] if self.table else []),
            choices,
            below,
            self.summary,
            self.remarks,
            row(label("Marked by"), self.rater, self.reviewed, self.remember),
        )
        self.body.setStretchFactor(below, 1)
        if self.table:
            self.table.chosen.connect(self._give_role)
            self.body.setStretchFactor(self.table, 1)
        self.times.setVisible(bool(self.table))
        self.decimal.setVisible(any(q.topic == "decimal" for q in found.questions))
        self.encoding.setVisible(bool(found.file.encoding.name))
        self.remember.setVisible(bool(found.file.header))
        self.ok.setText("Import")
        self._show(spellings=True)
        self.resize(940, 660 if self.table else 480)
        if of_colleague:
            self.rater.setFocus()

    def _make_credit(self, found: Draft) -> None:
        named = "" if found.lone_rater == self._subject.user else found.lone_rater
        self.rater = QLineEdit(named)
        self.rater.setAccessibleName("Marked by")
        self.rater.setPlaceholderText("Your colleague's name" if self._of_colleague else "You")
        self.reviewed = QCheckBox("They have marked every cough")
        self.reviewed.setEnabled(bool(named))
        self.rater.textChanged.connect(lambda text: self.reviewed.setEnabled(bool(text.strip())))

    def _choice(self, name: str, field: str, choices: Mapping[str, str]) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(name)
        self._fill(box, choices, getattr(self._answers, field))
        box.activated.connect(lambda _: self._answer(**{field: box.currentData()}))
        return box

    @staticmethod
    def _fill(box: QComboBox, choices: Mapping[str, str], chosen: str) -> None:
        box.clear()
        for value, title in {"": "automatic", **choices}.items():
            box.addItem(f"{box.accessibleName()}: {title[:40]}", value)
        box.setCurrentIndex(max(box.findData(chosen), 0))

    def _give_role(self, index: int, role: str) -> None:
        assert self._draft.file.table is not None
        grid = self._draft.file.table.grid
        columns = {
            key: other
            for key, other in self._answers.columns.items()
            if grid.index(key) != index and not (other == role and role in SINGLE)
        }
        self._answer(columns=columns | {grid.key(index): role})

    def _take_plan(self) -> None:
        self._answer(spellings=False, plan=self._answers.plan | self.list.plan())

    def _answer(self, *, spellings: bool = True, **said: Any) -> None:
        self._answers, self._fault = replace(self._answers, **said), ""
        try:
            self._draft = self._subject.drafted(self._answers)
        except TussisError as error:
            path = self._draft.file.path
            self._fault = str(error).replace(str(path), path.name)
        self._show(spellings=spellings)

    def _show(self, *, spellings: bool) -> None:
        found = self._draft
        self.problem.hide()
        asked = [f"{each.text} {_HINTS[each.topic]}" for each in found.questions]
        asked = [self._fault] if self._fault else asked
        self.questions.setText("\n".join(f"⚠  {text}" for text in asked[:_MOST_QUESTIONS]))
        self.questions.setVisible(bool(asked))
        if self._fault:
            self.summary.setText("Nothing can be imported so.")
            return
        if self.table and found.file.table:
            self.table.show_cells(found.file.table.grid)
            self.table.show_roles(found.file.table.roles.of, {q.column for q in found.questions})
        titles = {title: title for title in map(title_of, found.file.sheets) if title}
        self._fill(self.sheet, titles, self._answers.labels_of)
        self.sheet.setVisible(bool(titles))
        if spellings:
            self._show_spellings()
        self.summary.setText(f"As it stands, {found.headline()}" if asked else found.headline())
        self.remarks.setText(" ".join(filter(None, (found.omissions(), *found.remarks))))
        self._marks = sorted(Annotation(*a[:2], found.plan[a.written] or "") for a in found.kept)
        self.scroll_bar.setRange(0, max(len(self._marks) - 1, 0))
        self._show_marks()

    def _show_spellings(self) -> None:
        """List the spellings of the like files too, as long as they are read in the same way."""
        is_same = replace(self._answers, plan={}) == replace(self._subject.answers, plan={})
        alike = [each for each in self._subject.alike if is_same and not each.questions]
        plan: Plan = {}
        for each in (self._draft, *alike):
            plan |= {written: plan.get(written) or name for written, name in each.plan.items()}
        every = (a for each in (self._draft, *alike) for a in each.annotations)
        self.list.show_plan(tally(every), plan | self._answers.plan)

    def _show_marks(self) -> None:
        marks = self._marks
        self.plot.show_marks(marks, marks[self.scroll_bar.value()].start if marks else 0)

    def _decision(self) -> Decision:
        answers = replace(self._answers, plan=self._answers.plan | self.list.plan())
        # The list as it stands is an answer, but not while it leaves every code without meaning.
        asked = [
            q for q in self._draft.questions if q.topic != "spelling" or not self._draft.coughs
        ]
        if self._fault or asked:
            raise TussisError("Answer the question at the top first.")
        rater = " ".join(self.rater.text().split())
        has_raters = len({each.rater for each in self._draft.kept}) > 1
        if self._of_colleague and rater in ("", self._subject.user) and not has_raters:
            raise TussisError("Give your colleague's name, so that their work is kept apart.")
        reviewed = self.reviewed.isChecked() and bool(rater) and not has_raters
        return Decision(answers, self.remember.isChecked(), rater, reviewed)
