"""From a label file to the annotations of one recording, and the plan for them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from tussis.formats import labels
from tussis.study.edits import import_marks
from tussis.study.edits.annotations import Annotation, Plan, check_rivals, in_doubt, suggest, tally
from tussis.study.errors import TussisError
from tussis.study.records import Label, Recording
from tussis.study.study import Study


class Undecided(NamedTuple):
    """Annotations that wait for a person to say what they mean. `labels` are the study's."""

    recording: Recording
    path: Path
    annotations: list[Annotation]
    labels: list[Label]


@dataclass(frozen=True)
class LabelChoice:
    """What to take from a label file. `sheet` is the recording's name in a file of several.

    A file that leaves any doubt is handed to `postpone`, if given, and is not imported. For other
    files, `tell` is called with the plan.
    """

    tiers: Sequence[str] = ()
    renames: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    postpone: Callable[[Undecided], object] | None = None
    tell: Callable[[Sequence[Annotation], Plan], object] | None = None


def _names(recording: Recording) -> list[str]:
    files = [PurePosixPath(p) for p in (recording.sound_path, recording.motion_path) if p]
    return [recording.name, *(file.name for file in files), *(file.stem for file in files)]


def _annotations(
    study: Study, recording: Recording, file: labels.LabelFile, sheet: str | None
) -> list[Annotation]:
    names = [sheet] if sheet else _names(recording)
    if file.sheets[0].name and len(file.sheets) == 1 and not file.called(names):
        for other in study.recordings():
            if file.called(_names(other)):
                raise TussisError(
                    f"{file.path} holds the labels of “{other.name}”, and none of "
                    f"“{recording.name}”. To take them all the same, name it with --labels-of."
                )
    return file.annotations_of(names)


def prepare_labels(
    study: Study, recording: Recording, path: Path | None, choice: LabelChoice
) -> tuple[list[Annotation], Plan]:
    """Read a label file and plan its import. Stores nothing, but refuses what the import would."""
    if not path:
        return [], {}
    annotations = _annotations(study, recording, labels.read(path), choice.sheet)
    written, known = tally(annotations), study.labels()
    tiers = dict.fromkeys(tier for tier, _ in written)
    if written and (absent := [tier for tier in choice.tiers if tier not in tiers]):
        listed = ", ".join(f"“{tier}”" for tier in tiers if tier)
        raise TussisError(
            f"{path} has no labels on a tier “{absent[0]}”. "
            + (f"Choose from {listed}." if listed else "It has no tiers, so leave out --tier.")
        )
    plan = suggest(annotations, known, choice.tiers, choice.renames)
    try:
        import_marks.check_fit([a for a in annotations if plan[a.written]], recording.seconds)
        if choice.postpone and in_doubt(annotations, known):
            if set(written) - import_marks.imported(study, recording, annotations):
                choice.postpone(Undecided(recording, path, annotations, known))
            return [], {}
        if not choice.tiers:
            check_rivals(annotations, plan, known)
        import_marks.labels_of(plan, known)
    except TussisError as error:
        raise TussisError(f"{path}: {error}") from error
    if choice.tell:
        choice.tell(annotations, plan)
    return annotations, plan
