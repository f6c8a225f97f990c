"""Suggesting who coughed, over all recordings of one subject."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tussis.app.files.recordings import open_signals
from tussis.detectors import coughers
from tussis.study.edits.descriptions import suggest_coughers
from tussis.study.errors import NotApplicableError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import FAR, PATIENT, UNKNOWN, Mark, Recording
from tussis.study.signal.signals import Signals
from tussis.study.signal.wearer import UNLIKELY, Wearer
from tussis.study.study import Study
from tussis.study.wording import counted

SOMEONE_ELSE = "someone else"
_SURELY_THE_WEARER = 0.97


def _coughs(study: Study, recording: Recording) -> list[Mark]:
    return study.not_excluded(recording, (mark for mark in study.marks(recording) if mark.is_cough))


def _is_assigned(mark: Mark) -> bool:
    return bool(mark.cougher) and not mark.suggested


def _by_motion(recording: Recording, signals: Signals, coughs: Sequence[Mark]) -> list[float]:
    """Return for each cough the chance that it is the wearer's, or NaN. Refuses if few are.

    Others may cough more than the patient, but a wrong alignment is far likelier.
    """
    starts = [mark.start for mark in coughs]
    wearer = Wearer.of(signals, starts)
    chances = wearer.chances(starts) if wearer else np.full(len(starts), np.nan)
    if (chances < UNLIKELY).sum() > max(2 * len(coughs) / 3, 5):
        raise NotApplicableError(
            f"Most coughs of “{recording.name}” have no movement, so its alignment seems wrong. "
            "Align it anew, or remove its anchors."
        )
    return list(chances.tolist())


def _name(by_sound: str, chance: float) -> str:
    """Weigh the name that the sound suggests against the chance that the wearer coughed."""
    if chance < UNLIKELY and by_sound in ("", PATIENT, UNKNOWN):
        return SOMEONE_ELSE
    return PATIENT if chance > _SURELY_THE_WEARER and by_sound == UNKNOWN else by_sound


def suggestions(
    study: Study,
    subject: str,
    embedding: str = coughers.DEFAULT_EMBEDDING,
    classifier: str = coughers.DEFAULT_CLASSIFIER,
    progress: Progress = unwatched,
) -> list[Mark]:
    """Return the coughs that no rater has given a cougher, each with a suggested one."""
    own = [r for r in study.recordings() if r.subject == subject and r.sound_path]
    if not own:
        raise NotApplicableError("Telling coughers apart needs sound.")
    marks, vectors, felt = list[Mark](), [], list[float]()
    assigned = Counter(m.cougher for r in own for m in _coughs(study, r) if _is_assigned(m))
    # "Unknown" and "someone else" may be any number of people, so they are not learnt.
    people = {name: n for name, n in assigned.items() if name not in (UNKNOWN, SOMEONE_ELSE)}
    by_sound = people.get(PATIENT, 0) >= coughers.FEWEST_ASSIGNED
    if not (by_sound or any(map(study.anchors, own))):
        raise NotApplicableError(
            f"First assign {coughers.FEWEST_ASSIGNED} or more coughs to the patient, "
            "or align the motion."
        )
    for index, recording in enumerate(own):
        if coughs := _coughs(study, recording):
            signals = open_signals(study, recording, motion=bool(study.anchors(recording)))
            assert signals.sound is not None
            spans, step = (
                [mark.span for mark in coughs] * by_sound,
                part_of(progress, index, len(own)),
            )
            vectors.append(coughers.embed(signals.sound, spans, embedding, step))
            felt += _by_motion(recording, signals, coughs)
            marks += coughs

    asked = [i for i, mark in enumerate(marks) if not _is_assigned(mark) and FAR not in mark.tags]
    names = [""] * len(asked)
    if by_sound:
        rows = np.concatenate(vectors)
        known = [i for i, mark in enumerate(marks) if _is_assigned(mark) and mark.cougher in people]
        found = coughers.suggest(
            rows[known], [marks[i].cougher for i in known], rows[asked], classifier
        )
        names = [name or UNKNOWN for name in found]
    named = (
        (marks[index], _name(name, felt[index])) for index, name in zip(asked, names, strict=True)
    )
    return [replace(mark, cougher=name, suggested=bool(name)) for mark, name in named]


def store(study: Study, suggested: Sequence[Mark]) -> str:
    """Store the suggestions as one edit, and describe them. A rater's word meanwhile stays."""
    study.refresh()
    names = {mark.id: mark.cougher for mark in suggested}
    recordings = filter(None, map(study.recording, {mark.recording for mark in suggested}))
    wanted = [
        (mark, names[mark.id])
        for recording in recordings
        for mark in study.marks(recording)
        if mark.id in names and not _is_assigned(mark)
    ]
    suggest_coughers(study, wanted)
    counts = Counter(name for _, name in wanted if name)
    listed = ", ".join(f"{count:,} {name}" for name, count in counts.most_common())
    return f"Suggested for {counted(counts.total(), 'cough')}{f': {listed}' if listed else ''}."
