"""Turning annotations into marks, never twice for one rater."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

from tussis.study.edits import judgements
from tussis.study.edits.annotations import Annotation, Plan, Written, label_for, suggest
from tussis.study.edits.labels import new_label
from tussis.study.errors import TussisError
from tussis.study.records import Label, Mark, Origin, Record, Recording, Reviewed, Setting
from tussis.study.scoring import match
from tussis.study.spans import Span, subtract
from tussis.study.study import Study
from tussis.study.wording import counted

MOST_NEW_LABELS = 500
# Label files round their times, so a label at the very end may lie just past it.
_ROUNDING = 0.002
# Covers times cut to tenths of a second. Two coughs of a bout are further apart.
_SAME = 0.1


def check_fit(annotations: Sequence[Annotation], seconds: float) -> None:
    """Refuse labels beyond the recording's end, which mean a wrong file or a wrong unit."""
    for start, end, *_ in annotations:
        if (start + end) / 2 > seconds + _ROUNDING:
            raise TussisError(
                f"A label at {start:g} to {end:g} s lies past the end of the recording "
                f"({seconds:g} s). Are these its labels, and are they in seconds?"
            )


def labels_of(plan: Plan, existing: Sequence[Label]) -> dict[Written, Label]:
    """Return the label for each spelling that the plan keeps, making new ones if need be."""
    labels, found = list(existing), {}
    for name in dict.fromkeys(filter(None, plan.values())):
        if not (label := label_for(name, labels)):
            labels.append(label := new_label(name, labels))
        found[name] = label
        if len(labels) - len(existing) > MOST_NEW_LABELS:
            raise TussisError(
                f"This would make over {MOST_NEW_LABELS} new labels. Leave out the tiers that "
                "hold free text."
            )
    return {written: found[name] for written, name in plan.items() if name}


def _receipt_key(rater: str, recording: Recording, annotations: Sequence[Annotation]) -> str:
    digest = hashlib.sha256(ascii([a[:5] for a in annotations]).encode()).hexdigest()[:32]
    return f"imported {digest} into {recording.id} by {rater}"


def imported(
    study: Study, recording: Recording, annotations: Sequence[Annotation], rater: str = ""
) -> set[Written]:
    """Return the spellings that were taken from these very annotations before, for this rater."""
    key = _receipt_key(rater or study.rater, recording, annotations)
    return {(tier, text) for tier, text in study.setting(key, [])}


class Credit(NamedTuple):
    """Whose work an import is: that of `rater`, or by default of the study's rater.

    With `as_written`, even a lone rater keeps the name that the file gives. With `reviewed`,
    `rater` vouches for the whole recording, without having seen anyone else's work.
    """

    rater: str = ""
    as_written: bool = False
    reviewed: bool = False


def import_marks(
    study: Study,
    recording: Recording,
    annotations: Sequence[Annotation],
    plan: Plan | None = None,
    credit: Credit | None = None,
) -> int:
    """Add the annotations that their rater has not marked yet, and say how many.

    They go to the rater in `credit`, unless they are by several raters, who then stay apart.
    Each spelling of a file is imported once: again would bring back what was corrected since.
    """
    chosen = suggest(annotations, study.labels()) if plan is None else plan
    # Two imports of one file at the same time must not both find it new.
    return study.atomically(
        lambda: _import(study, recording, annotations, chosen, credit or Credit())
    )


def _import(
    study: Study,
    recording: Recording,
    annotations: Sequence[Annotation],
    plan: Plan,
    credit: Credit,
) -> int:
    rater = credit.rater or study.rater
    done = imported(study, recording, annotations, rater)
    wanted = {a.written for a in annotations} - done
    labels = labels_of({key: plan[key] for key in plan if key in wanted}, study.labels())
    kept = [annotation for annotation in annotations if annotation.written in labels]
    check_fit(kept, recording.seconds)
    raters = {a.rater for a in annotations if plan.get(a.written)}
    # One rater's share of a file of several is taken without what the others made of it.
    is_whole = len(raters) > 1 or (credit.as_written and raters == {a.rater for a in annotations})
    kept = kept if is_whole else [a._replace(rater="", saw=()) for a in kept]
    offered = [_mark(a, recording, labels[a.written], a.rater or rater) for a in kept]
    offered = judgements.doubted(offered, kept) if is_whole else offered
    marks = list(_unmarked(offered, study.statements(Mark, recording)))
    put: list[Record] = _vouched(study, recording, rater) if credit.reviewed else []
    if marks:
        taken = [list(written) for written in sorted(done | set(labels))]
        receipt = Setting(id=_receipt_key(rater, recording, annotations), value=taken)
        sources = {mark.id: each for mark, each in zip(offered, kept, strict=True)}
        put += [*{label.id: label for label in labels.values()}.values(), *marks, receipt]
        put += judgements.records([(m, sources[m.id]) for m in marks], rater) if is_whole else []
    study.edit(f"Import {counted(len(marks), 'mark')}", put=put)
    return len(marks)


def _vouched(study: Study, recording: Recording, rater: str) -> list[Record]:
    silenced = study.time_in(recording, "silenced")
    own = (each.span for each in study.statements(Reviewed, recording) if each.rater == rater)
    return [
        Reviewed(recording=recording.id, rater=rater, start=start, end=end)
        for start, end in subtract([recording.whole], [*own, *silenced])
    ]


def _mark(annotation: Annotation, recording: Recording, label: Label, rater: str) -> Mark:
    start, end, center = annotation.start, annotation.end, annotation.center
    return Mark(
        recording=recording.id,
        rater=rater,
        label=label.id,
        start=start,
        end=end,
        center=center if center is not None and start <= center <= end else (start + end) / 2,
        motion_center=annotation.motion_center if recording.motion_path else None,
        origin=next((o for o in get_args(Origin) if o == annotation.origin), "imported"),
        model=annotation.model,
        score=annotation.score,
        saw=annotation.saw,
        tags=annotation.tags,
        note=annotation.note,
        cougher=annotation.cougher.removesuffix("?"),
        suggested=annotation.cougher.endswith("?"),
    )


def _unmarked(offered: Sequence[Mark], present: Sequence[Mark]) -> Iterator[Mark]:
    """Yield the offered marks that their rater has not made yet.

    Each present mark stands for one offered mark at most, so close neighbours both arrive.
    """
    distinct = {(m.span, m.rater, m.label): m for m in reversed(offered)}
    batches, there = defaultdict(list), defaultdict(list)
    for _, mark in sorted(distinct.items(), key=lambda item: item[0]):
        batches[mark.rater, mark.label].append(mark)
    for mark in present:
        there[mark.rater, mark.label].append(mark)
    for key, batch in batches.items():
        left, free = batch, there[key]
        # The same centers first, so that of two close neighbours the right one is left.
        for extent in (lambda m: Span(m.center, m.center), lambda m: m.span):
            pairs = dict(match([m.center for m in left], list(map(extent, free)), _SAME))
            left = [mark for index, mark in enumerate(left) if index not in pairs]
            taken = set(pairs.values())
            free = [mark for index, mark in enumerate(free) if index not in taken]
        yield from left
