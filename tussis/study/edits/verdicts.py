"""Giving verdicts on sounds that several raters have judged. Each is one undo step."""

from collections.abc import Sequence
from dataclasses import replace

from tussis.study.errors import NotApplicableError
from tussis.study.records import Mark, Recording, Verdict
from tussis.study.study import Study
from tussis.study.verdicts import judged


def compared(study: Study, recording: Recording) -> frozenset[str]:
    """Return the ids of the marks that several raters have judged."""
    ids = study.consensus(recording).compared
    if study.sight != "own":
        return ids
    # A rater who is blind again sees no comparison, but a verdict still rests on their mark.
    return ids | {each.mark for verdict in study.verdicts(recording) for each in verdict.judged}


def check_movable(study: Study, marks: Sequence[Mark]) -> None:
    """Refuse marks that several raters have judged: changing one would falsify their agreement."""
    if marks and not compared(study, study.recording_of(marks[0])).isdisjoint(m.id for m in marks):
        raise NotApplicableError(
            "Two raters have judged this, so it stays as they left it. Delete it and mark anew."
        )


def verdict_records(
    study: Study, marks: Sequence[Mark], *, is_cough: bool
) -> tuple[list[Verdict], list[Verdict]]:
    """Return the verdicts to store and to delete, unsaved, to be part of a larger edit.

    Each new one covers a mark and its twins, and takes the place of earlier verdicts on them.
    """
    if not marks:
        return [], []
    recording = study.recording_of(marks[0])
    twins = study.consensus(recording).twins
    put = [
        Verdict(
            recording=recording.id,
            rater=study.rater,
            is_cough=is_cough,
            judged=tuple(map(judged, (mark, *twins.get(mark.id, ())))),
        )
        for mark in marks
    ]
    covered, gone = {each.mark for verdict in put for each in verdict.judged}, set[str]()
    for earlier in study.verdicts(recording):
        rest = tuple(each for each in earlier.judged if each.mark not in covered)
        if rest != earlier.judged and rest:
            put.append(replace(earlier, judged=rest))
        elif rest != earlier.judged:
            gone.add(earlier.id)
    return put, [each for each in study.statements(Verdict, recording) if each.id in gone]


def adjudicate(study: Study, mark: Mark, *, is_cough: bool) -> None:
    put, remove = verdict_records(study, [mark], is_cough=is_cough)
    study.edit(f"Adjudicate as {'a' if is_cough else 'no'} cough", put=put, remove=remove)
