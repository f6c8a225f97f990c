"""The study's set of labels, and marks that arrive with label names from other programs."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from tussis.study.errors import TussisError
from tussis.study.records import COUGH, Label, Mark, Recording, Setting
from tussis.study.study import Study
from tussis.study.wording import counted

_COLOURS = ("#d6336c", "#1098ad", "#66a80f", "#7048e8", "#a1663a")
# Label files round their times, so a label at the very end may lie just past it.
_ROUNDING = 0.002


class Annotation(NamedTuple):
    """A row of a label file."""

    start: float
    end: float
    text: str


def _spelling(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").split())


def new_label(name: str, existing: Sequence[Label]) -> Label:
    position = max(label.position for label in existing) + 1
    return Label(name=name, colour=_COLOURS[position % len(_COLOURS)], position=position)


def set_labels(study: Study, labels: Sequence[Label]) -> None:
    """Make these the study's labels, in this order."""
    names = [_spelling(label.name) for label in labels]
    if "" in names or len(set(names)) < len(names):
        raise TussisError("Every label needs a name of its own.")
    dropped = [old for old in study.labels() if old.id not in {label.id for label in labels}]
    for label in dropped:
        if label.id == COUGH:
            raise TussisError(f"“{label.name}” is the label that is counted, so it must stay.")
        uses = sum(m.label == label.id for r in study.recordings() for m in study.marks(r))
        if uses:
            raise TussisError(f"“{label.name}” is on {counted(uses, 'mark')}. Relabel those first.")
    ordered = [replace(label, position=number) for number, label in enumerate(labels, 1)]
    study.edit("Edit labels", put=ordered, remove=dropped)


def check_fit(annotations: Sequence[Annotation], seconds: float) -> None:
    """Labels beyond the end are the sign of a wrong file or a wrong unit."""
    for start, end, _ in annotations:
        if (start + end) / 2 > seconds + _ROUNDING:
            raise TussisError(
                f"A label at {start:g} to {end:g} s lies past the end of the recording "
                f"({seconds:g} s). Are these its labels, and are they in seconds?"
            )


def annotation_of(mark: Mark, name: str) -> Annotation:
    """Tags go in brackets after the name, so that a doubtful cough does not come back as sure."""
    return Annotation(
        mark.start, mark.end, f"{name} [{'; '.join(mark.tags)}]" if mark.tags else name
    )


def _name_and_tags(text: str) -> tuple[str, tuple[str, ...]]:
    tagged = re.fullmatch(r"(.+) \[([^][]+)\]", text)
    return (tagged[1], tuple(tagged[2].split("; "))) if tagged else (text, ())


def import_marks(
    study: Study, recording: Recording, annotations: Sequence[Annotation], source: str
) -> int:
    """Add the annotations that are not marked yet, and say how many. No text means a cough.

    The same `source` is imported once: a second time would bring back what was corrected since.
    """
    check_fit(annotations, recording.seconds)
    receipt = Setting(id=f"imported {source} into {recording.id}", value=True)
    if study.setting(receipt.id):
        return 0
    labels = study.labels()
    ids = {"": COUGH, COUGH: COUGH} | {_spelling(label.name): label.id for label in labels}
    present = {(m.label, round(m.start, 6), round(m.end, 6)) for m in study.marks(recording)}
    marks = []
    for start, end, written in annotations:
        text, tags = _name_and_tags(written)
        if _spelling(text) not in ids:
            labels.append(new_label(text.strip(), labels))
            ids[_spelling(text)] = labels[-1].id
        label = ids[_spelling(text)]
        if (key := (label, round(start, 6), round(end, 6))) not in present:
            present.add(key)
            marks.append(
                Mark(
                    recording=recording.id,
                    rater=study.rater,
                    label=label,
                    start=start,
                    end=end,
                    center=(start + end) / 2,
                    origin="imported",
                    tags=tags,
                )
            )
    study.edit(
        f"Import {counted(len(marks), 'mark')}", put=[*labels, *marks, receipt] if marks else []
    )
    return len(marks)
