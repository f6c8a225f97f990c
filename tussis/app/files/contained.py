"""The sound, the motion and the marked coughs that one EDF or BDF file can hold together."""

from collections.abc import Sequence
from dataclasses import replace

from tussis.app.files.import_marks import LabelChoice
from tussis.formats import labels as label_files
from tussis.formats import sound
from tussis.formats.motion import seems_motion
from tussis.formats.pairing import Files
from tussis.study.edits.annotations import label_for
from tussis.study.errors import doubts
from tussis.study.records import COUGH, Label
from tussis.study.wording import counted


def _with_annotations(
    files: Files, choice: LabelChoice, labels: Sequence[Label]
) -> tuple[Files, LabelChoice]:
    """Take a file's own annotations if any is a cough, but no sleep stages or the like."""
    path = files.first
    if files.labels or not (path and label_files.format_of(path)):
        return files, choice
    texts = [each.text for sheet in label_files.read(path).sheets for each in sheet.annotations]
    meanings = {text: label_for(text, labels) for text in texts}
    if not any(label and label.id == COUGH for label in meanings.values()):
        doubts.warning(
            "%s has %s, but none says “cough”. To import them, give it as labels too.",
            path,
            counted(len(texts), "annotation"),
        )
        return files, choice
    unknown = {text: "" for text, label in meanings.items() if not label}
    answers = replace(choice.answers, renames=unknown | dict(choice.answers.renames))
    return replace(files, labels=path), replace(choice, answers=answers)


def with_all_in_it(
    files: Files, choice: LabelChoice, labels: Sequence[Label], *, alone: bool
) -> tuple[Files, LabelChoice]:
    """Take all that such a file holds, if it is `alone` in giving a recording its clock."""
    if files.motion and (not alone or files.sound not in (None, files.motion)):
        if sound.is_in_edf(files.motion):
            doubts.warning("%s has sound too, but only its motion is used.", files.motion)
    elif alone and files.first and sound.is_edf_file(files.first):
        if sound.is_in_edf(files.first):
            motion = files.first if seems_motion(files.first) else None
            files = replace(files, sound=files.first, motion=motion)
        return _with_annotations(files, choice, labels)
    return files, choice
