"""Verdicts and disputes as annotations carry them, so that an export comes back with its count."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tussis.study import twins
from tussis.study.consensus import LONGEST_EVENT
from tussis.study.edits.annotations import Annotation
from tussis.study.records import (
    DISPUTED,
    NOT_SURE,
    Mark,
    Record,
    Recording,
    Rejection,
    Reviewed,
    Verdict,
)
from tussis.study.study import Study
from tussis.study.verdicts import judged, rulings


def _deniers(study: Study, recording: Recording, marks: Sequence[Mark]) -> dict[str, set[str]]:
    """Name the raters who rejected each compared cough, or reviewed its time and passed it over."""
    found, deniers = study.consensus(recording), defaultdict[str, set[str]](set)
    coughs = [mark for mark in marks if mark.is_cough and mark.id in found.compared]
    reviewed = study.seen(Reviewed, recording)
    said: list[tuple[Mark, Rejection | Reviewed]] = [
        (mark, each) for mark in coughs for each in reviewed if each.span.holds(mark.center)
    ]
    for mark, each in twins.neighbours(coughs, study.seen(Rejection, recording), twins.CLOSE):
        if twins.meet(mark, each, twins.CLOSE if mark.is_point or each.is_point else 0.0):
            said.append((mark, each))
    for mark, denial in said:
        if all(twins.independent(m, denial) for m in (mark, *found.twins.get(mark.id, ()))):
            deniers[mark.id].add(denial.rater)
    return deniers


def noted(
    study: Study, recording: Recording, marks: Sequence[Mark], annotations: Sequence[Annotation]
) -> list[Annotation]:
    """Add to the annotation of each mark the verdicts on it, and who denied it."""
    by_id, verdicts = {mark.id: mark for mark in marks}, defaultdict[str, list[Verdict]](list)
    for verdict in study.verdicts(recording):
        for key in rulings([verdict], by_id):
            verdicts[key].append(verdict)
    deniers = _deniers(study, recording, marks)
    return [
        each._replace(
            verdicts=tuple({verdict.is_cough for verdict in verdicts[mark.id]}),
            verdict_by=min((verdict.rater for verdict in verdicts[mark.id]), default=""),
            denied_by=tuple(sorted(deniers[mark.id])),
        )
        for mark, each in zip(marks, annotations, strict=True)
    ]


def doubted(marks: Sequence[Mark], annotations: Sequence[Annotation]) -> list[Mark]:
    """Tag as disputed each cough that was not agreed, for no reason that the file gives.

    Exports without verdicts say only that a mark was not agreed. It must not come back as sure.
    """
    pairs = zip(marks, annotations, strict=True)
    explained = {mark.id for mark, a in pairs if a.agreed or a.verdicts or a.denied_by}
    if len(explained) == len(marks):
        return list(marks)
    coughs = [mark for mark in marks if mark.is_cough]
    others = [m for m in marks if not m.is_cough and m.span.seconds <= LONGEST_EVENT]
    # Another rater's laugh in its place disputes it again.
    for mark, other in twins.neighbours(coughs, others, 0.0):
        if twins.meet(mark, other, 0.0) and twins.independent(mark, other):
            explained.add(mark.id)
    groups = (g for g in twins.group(coughs) if explained.isdisjoint(mark.id for mark in g))
    doubtful = {mark.id for group in groups for mark in group}
    return [
        replace(mark, tags=tuple(dict.fromkeys((*mark.tags, NOT_SURE, DISPUTED))))
        if mark.id in doubtful
        else mark
        for mark in marks
    ]


def records(imported: Sequence[tuple[Mark, Annotation]], rater: str) -> Iterator[Record]:
    """Yield the verdicts on new marks, and a rejection for each rater who denied one."""
    for mark, each in imported:
        for is_cough in each.verdicts:
            by = each.verdict_by or rater
            yield Verdict(
                recording=mark.recording, rater=by, is_cough=is_cough, judged=(judged(mark),)
            )
        for denier in each.denied_by:
            yield Rejection(
                recording=mark.recording,
                rater=denier,
                start=mark.start,
                end=mark.end,
                center=mark.center,
            )
