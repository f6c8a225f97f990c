"""What detectors learn from, and scoring them on subjects that they have not seen."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from tussis.app import preferences, recordings
from tussis.detectors.learning import train
from tussis.detectors.models import Model, missing_signals, scan_on_audio_clock
from tussis.detectors.templates.options import TemplateOptions
from tussis.formats import npz, wav_clips
from tussis.study.errors import TussisError
from tussis.study.evaluation import Comparison
from tussis.study.labelled import Labelled
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import COUGH, NOT_SURE, Mark
from tussis.study.study import Study, is_study
from tussis.study.training_set import as_recordings


def marks_ignoring(study: Study, marks: Sequence[Mark], ignored: Sequence[str]) -> list[Mark]:
    """Marks with these label names become unsure coughs: neither coughs nor anything else."""
    ids = {label.name.casefold(): label.id for label in study.labels()}
    if unknown := [name for name in ignored if name.casefold() not in ids]:
        raise TussisError(f"The study has no label “{unknown[0]}”.")
    unsure = {ids[name.casefold()] for name in ignored}
    return [replace(m, label=COUGH, tags=(NOT_SURE,)) if m.label in unsure else m for m in marks]


def labelled_motion(study: Study, ignored: Sequence[str] = ()) -> list[Labelled]:
    """The study's recordings that have motion, and of which a rater has said anything."""
    found = []
    for recording in study.recordings():
        marks = marks_ignoring(study, study.marks(recording), ignored)
        rejections, reviewed = study.rejections(recording), study.reviewed(recording)
        if recording.motion_path and (marks or rejections or reviewed):
            signals = recordings.open_signals(study, recording)
            found.append(Labelled(recording, signals, marks, rejections, reviewed))
    return found


def read_source(path: Path, ignored: Sequence[str] = ()) -> list[Labelled]:
    """A study, or an exported training set without its test split."""
    if is_study(path):
        with Study(path, preferences.rater()) as study:
            return labelled_motion(study, ignored)
    try:
        training_set = (wav_clips if path.is_dir() else npz).read(path)
        return as_recordings(training_set, {name.casefold() for name in ignored})
    except (OSError, EOFError, KeyError, TypeError, ValueError, RuntimeError) as error:
        raise TussisError(
            f"{path} is neither a study nor a whole training set ({error})."
        ) from error


def unaligned(labelled: Sequence[Labelled]) -> list[str]:
    """Names of recordings whose marks were made on a sound that nobody has aligned."""
    both = (each for each in labelled if each.signals.sound and each.recording.sound_path)
    return [each.recording.name for each in both if not each.signals.time_map.anchors]


def cross_validate(
    detector: str,
    labelled: Sequence[Labelled],
    options: TemplateOptions,
    tolerance: float,
    progress: Progress = unwatched,
) -> Iterator[tuple[Model, Comparison]]:
    """Each reviewed recording, with a model that was trained on all the other subjects."""
    subjects = sorted({each.recording.subject for each in labelled if each.reviewed})
    if not subjects or len({each.recording.subject for each in labelled}) < 2:
        raise TussisError(
            "Cross-validation needs motion of two or more subjects, and reviewed time."
        )
    for index, subject in enumerate(subjects):
        others = [each for each in labelled if each.recording.subject != subject]
        model = train(detector, others, options, part_of(progress, index, len(subjects)))
        for each in labelled:
            lacking = missing_signals(model, sound=bool(each.signals.sound), motion=True)
            if each.recording.subject == subject and each.reviewed and not lacking:
                scan = scan_on_audio_clock(model, each.signals)
                yield model, Comparison(each.recording, scan, each.marks, each.reviewed, tolerance)
