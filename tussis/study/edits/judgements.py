"""Verdicts and disputes as annotations carry them, so that an export comes back with its count."""

from bisect import bisect, bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence

from tussis.study import twins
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
from tussis.study.scoring import TOLERANCE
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


def spelt_out(annotations: Sequence[Annotation]) -> list[Annotation]:
    """Tag as disputed what is outside the agreed set for no reason that the file gives.

    Exports without verdicts say only that a mark was not agreed. It must not come back as sure.
    """
    ordered = sorted(annotations, key=lambda each: each.start)
    starts = [each.start for each in ordered]
    longest = max((each.end - each.start for each in ordered), default=0) + TOLERANCE

    def is_explained(one: Annotation) -> bool:
        if one.agreed or one.verdicts or one.denied_by:
            return True
        near = ordered[
            bisect_left(starts, one.start - longest) : bisect(starts, one.end + TOLERANCE)
        ]
        # Another rater's mark stands for it, or disputes it again.
        return any(
            other.rater != one.rater
            and other.end + TOLERANCE >= one.start
            and (other.agreed or other.verdicts or other.denied_by or other.text != one.text)
            for other in near
        )

    return [
        each
        if is_explained(each)
        else each._replace(tags=tuple(dict.fromkeys((*each.tags, NOT_SURE, DISPUTED))))
        for each in annotations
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
