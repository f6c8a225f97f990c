"""The study's set of labels."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from math import inf

from tussis.study.errors import TussisError
from tussis.study.records import COUGH, FAR, NOT_SURE, Label, Mark
from tussis.study.study import Study
from tussis.study.wording import counted

_COLOURS = ("#d6336c", "#1098ad", "#66a80f", "#7048e8", "#a1663a")


def spelling(name: str) -> str:
    """Return a name in lower case with single spaces, so that spellings can be compared."""
    return (
        " ".join(re.split(r"[\s_-]+", unicodedata.normalize("NFC", name).casefold())).strip()
        or name.strip()
    )


def tags_in(text: str) -> tuple[str, ...]:
    """Split text into tags at commas and semicolons. "far" and "not sure" may be in any case."""
    tags = filter(None, map(str.strip, re.split("[;,]", text)))
    return tuple(dict.fromkeys(spelling(t) if spelling(t) in (FAR, NOT_SURE) else t for t in tags))


def new_label(name: str, existing: Sequence[Label]) -> Label:
    position = max(label.position for label in existing) + 1
    return Label(name=name, colour=_COLOURS[position % len(_COLOURS)], position=position)


def amend_labels(study: Study, shown: Sequence[Label], edited: Sequence[Label]) -> None:
    """Store the changes from the `shown` labels to the `edited`, and keep others' changes since."""
    study.refresh()
    before, stored = {each.id: each for each in shown}, {each.id: each for each in study.labels()}
    labels = [
        study.amended(before[each.id], each) if each.id in before else each
        for each in edited
        if each.id in stored or each.id not in before
    ]
    order = [each.id for each in edited if each.id in before]
    if order == [key for key in before if key in order]:
        # They were not reordered here, so an order that someone else has given them stays.
        labels.sort(key=lambda each: stored[each.id].position if each.id in stored else inf)
    set_labels(study, [*labels, *(each for key, each in stored.items() if key not in before)])


def set_labels(study: Study, labels: Sequence[Label]) -> None:
    """Make these the study's labels, in this order."""
    names = [spelling(label.name) for label in labels]
    if "" in names or len(set(names)) < len(names):
        raise TussisError("Every label needs a name of its own.")
    if any(name == COUGH != label.id for name, label in zip(names, labels, strict=True)):
        raise TussisError("Only the label that is counted may be called “cough”.")
    dropped = [old for old in study.labels() if old.id not in {label.id for label in labels}]
    for label in dropped:
        if label.id == COUGH:
            raise TussisError(f"“{label.name}” is the label that is counted, so it must stay.")
        uses = sum(
            m.label == label.id for r in study.recordings() for m in study.statements(Mark, r)
        )
        if uses:
            raise TussisError(f"“{label.name}” is on {counted(uses, 'mark')}. Relabel those first.")
    ordered = [replace(label, position=number) for number, label in enumerate(labels, 1)]
    study.edit("Edit labels", put=ordered, remove=dropped)
