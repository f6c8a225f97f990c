"""Importing a label file into one recording: sure, ask, or refuse."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from tussis.app.files import label_answers
from tussis.formats import labels
from tussis.formats.labels import Answers
from tussis.formats.labels.answers import listed
from tussis.formats.labels.draft import Draft, draft
from tussis.formats.labels.whose import Owner
from tussis.study.edits import import_marks
from tussis.study.edits.annotations import check_rivals, in_doubt, tally
from tussis.study.errors import TussisError
from tussis.study.records import Label, Recording
from tussis.study.study import Study
from tussis.study.wording import counted


class Undecided(NamedTuple):
    """A label file and all that is needed to draft its import again, without the study.

    `answers` are those given or remembered so far, and `labels` are the study's.
    """

    owner: Owner
    file: labels.LabelFile
    answers: Answers
    labels: list[Label]

    def drafted(self, answers: Answers) -> Draft:
        return draft(self.file.answered(answers), answers, self.owner, self.labels)


class Prepared(NamedTuple):
    """An import that leaves no question. With `is_lesson`, its answers hold for like files."""

    draft: Draft
    answers: Answers
    is_lesson: bool = False


class Imported(NamedTuple):
    """An import that is done, with the number of marks that were `new`, and the study's labels."""

    draft: Draft
    new: int
    labels: list[Label]

    def account(self) -> str:
        """Say what was taken, what was left out and why, and what was assumed."""
        found, again = self.draft, len(self.draft.kept) - self.new
        repeated = f"Not added again: {counted(again, 'mark')}." if again else ""
        parts = (found.headline(), repeated, found.omissions(), *found.remarks)
        return f"{found.file.path.name}: {' '.join(filter(None, parts))}"


@dataclass(frozen=True)
class LabelChoice:
    """What to take from a label file, and as whose work if not the user's own.

    A file that leaves any doubt is handed to `postpone`, if given, and is not imported. `tell` is
    called after each import.
    """

    answers: Answers = field(default_factory=Answers)
    rater: str = ""
    postpone: Callable[[Undecided], object] | None = None
    tell: Callable[[Imported], object] | None = None


def read_for(study: Study, recording: Recording, path: Path, given: Answers) -> Undecided:
    """Read a label file with the `given` answers, and those that the study has for its header."""
    file = labels.read(path, given)
    if (answers := label_answers.recalled(study, file, given)) != given:
        file = file.answered(answers)
    return Undecided(Owner(recording, study.recordings()), file, answers, study.labels())


def check(found: Draft, waiting: Undecided, *, tiers_chosen: bool = False) -> None:
    """Refuse a draft that has a question, or that the import would refuse."""
    path = found.file.path
    if found.questions:
        asked = [f"{question.text} {question.advice}" for question in found.questions]
        raise TussisError(f"{path} is not imported. " + "\n  ".join(asked))
    try:
        import_marks.check_fit(found.kept, waiting.owner.recording.seconds)
        if not tiers_chosen:
            check_rivals(found.annotations, found.plan, waiting.labels)
        import_marks.labels_of(found.plan, waiting.labels)
    except TussisError as error:
        raise TussisError(f"{path}: {error}") from error


def _check_tiers(found: Draft, answers: Answers) -> None:
    tiers = dict.fromkeys(each.tier for each in found.annotations)
    if tiers and (absent := [tier for tier in answers.tiers if tier not in tiers]):
        named = ", ".join(f"“{tier}”" for tier in tiers if tier)
        raise TussisError(
            f"{found.file.path} has no labels on a tier “{absent[0]}”. "
            + (f"Choose from {named}." if named else "It has no tiers, so leave out --tier.")
        )


def _lone_colleague(study: Study, found: Draft) -> str:
    """Return the one rater that a plain table names, unless that is the user."""
    return "" if found.is_own_export or found.lone_rater == study.rater else found.lone_rater


def _needs_a_look(study: Study, found: Draft, waiting: Undecided) -> bool:
    """Say whether the window should show the preview first."""
    if found.questions:
        return True
    written = set(tally(found.annotations))
    done = import_marks.imported(study, waiting.owner.recording, found.annotations)
    if done:
        # The same file again is a wish for what was left out of it.
        return bool(written - done)
    is_new = not written <= waiting.answers.plan.keys()
    return bool(_lone_colleague(study, found)) or (
        is_new and in_doubt(found.annotations, waiting.labels)
    )


def _is_lesson(waiting: Undecided, given: Answers) -> bool:
    """Say whether the answers settle a question. Others, such as a tier, are for this file only."""
    if given.columns or given.times or given.decimal or given.encoding:
        return True
    bare = replace(waiting.answers, renames={}, tiers=())
    return bool((given.renames or given.tiers) and waiting.drafted(bare).questions)


def prepare_labels(
    study: Study, recording: Recording, path: Path | None, choice: LabelChoice
) -> Prepared | None:
    """Read a label file and plan its import. Stores nothing, but refuses what the import would."""
    if not path:
        return None
    waiting = read_for(study, recording, path, choice.answers)
    found = draft(waiting.file, waiting.answers, waiting.owner, waiting.labels)
    if choice.postpone and _needs_a_look(study, found, waiting):
        choice.postpone(waiting)
        return None
    if not found.questions:
        _check_tiers(found, choice.answers)
    check(found, waiting, tiers_chosen=bool(choice.answers.tiers))
    if waiting.answers != choice.answers:
        found.remarks.append("It is read as was said for an earlier file with this header.")
    if not choice.rater and (colleague := _lone_colleague(study, found)):
        found.remarks.append(f"It names the rater {listed([colleague])}, but the marks are yours.")
    return Prepared(found, waiting.answers, _is_lesson(waiting, choice.answers))


def store_labels(
    study: Study,
    recording: Recording,
    prepared: Prepared,
    choice: LabelChoice,
    *,
    reviewed: bool = False,
) -> Imported:
    """Carry out an import. With `reviewed`, the rater in `choice` has marked every cough."""
    found, known = prepared.draft, study.labels()
    as_written = found.is_own_export and choice.rater in ("", found.lone_rater)
    credit = import_marks.Credit(choice.rater, as_written, reviewed and bool(choice.rater))
    if prepared.is_lesson:
        label_answers.remember(study, found.file, prepared.answers, found.plan)
    new = import_marks.import_marks(study, recording, found.annotations, found.plan, credit)
    outcome = Imported(found, new, known)
    if choice.tell:
        choice.tell(outcome)
    return outcome
