"""What detectors learn from, and scoring them on subjects that they have not seen."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tussis.app import preferences
from tussis.app.files import overviews, recordings
from tussis.app.files.studies import open_study
from tussis.app.models import generation
from tussis.app.models.silent_time import silent_time
from tussis.detectors import learning
from tussis.detectors.adapting import adapt
from tussis.detectors.kinds import KINDS
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import DEFAULT
from tussis.detectors.options import TrainingOptions
from tussis.detectors.watch import Watch
from tussis.formats import npz, wav_clips
from tussis.study.datasets.holdout import Split, folds
from tussis.study.datasets.labelled import Labelled
from tussis.study.datasets.training_set import TrainingSet, as_recordings
from tussis.study.errors import ExistsError, TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.records import COUGH, NOT_SURE, Mark, Recording
from tussis.study.scans.evaluation import Comparison
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import Muted
from tussis.study.study import Study, is_study

ADAPT = "adapt"


def named_marks(study: Study, recording: Recording, ignored: Sequence[str] = ()) -> list[Mark]:
    """Return the agreed marks with label names in place of ids, since a model outlives its study.

    Marks with `ignored` names become unsure coughs, from which nothing is learnt.
    """
    names = {label.id: label.name for label in study.labels()}
    unsure = {name.casefold() for name in ignored}
    if unknown := unsure - {name.casefold() for name in names.values()}:
        raise TussisError(f"The study has no label “{min(unknown)}”.")
    return [
        replace(mark, label=COUGH, tags=(NOT_SURE,))
        if names[mark.label].casefold() in unsure
        else replace(mark, label=COUGH if mark.is_cough else names[mark.label])
        for mark in study.final_marks(recording)
    ]


def work_on(study: Study, recording: Recording, ignored: Sequence[str] = ()) -> Labelled:
    """Return what raters have said of a recording, without opening its signals."""
    marks, rejections = named_marks(study, recording, ignored), study.rejections(recording)
    clocks = Signals(time_map=study.time_map(recording))
    return Labelled(recording, clocks, marks, rejections, study.reviewed(recording))


def _to_learn_from(study: Study, recording: Recording, *, motion: bool) -> Signals:
    """Open the signals with excluded sound muted, since a scene reaches beyond its mark."""
    signals = recordings.open_signals(study, recording, motion=motion)
    if signals.sound and (excluded := study.excluded(recording)):
        return replace(signals, sound=Muted(signals.sound, excluded))
    return signals


def labelled(
    study: Study, names: list[str] | None = None, ignored: Sequence[str] = (), detector: str = ""
) -> list[Labelled]:
    """Open the named recordings, or all, on which a rater has done any work.

    With a `detector`, files that it has no use for are not read, and may be missing.
    """
    every = recordings.named(study, names)
    needed = KINDS[DEFAULT if detector == ADAPT else detector].learns_from if detector else ()
    useful = [r for r in every if not needed or r.has(needed[0])]
    if every and not useful:
        raise TussisError(f"This needs recordings with {needed[0]}, and there are none.")
    motion = not needed or "motion" in needed
    if "sound" in (needed or ("sound",)):
        for recording in useful:
            study.check_placed(recording)
    work = (work_on(study, recording, ignored) for recording in useful)
    if needed == ("motion",):
        work = (replace(each, silent=silent_time(study, each.recording)) for each in work)
    return [
        replace(
            each,
            signals=_to_learn_from(study, each.recording, motion=motion),
            reviewed=overviews.reviewed_signal(study, each.recording),
        )
        for each in work
        if each.vouched() or each.silent
    ]


@contextmanager
def reading_set(path: Path) -> Iterator[TrainingSet]:
    """Open an exported training set. Its examples can be read only inside the block."""
    try:
        yield (wav_clips if path.is_dir() else npz).read(path)
    except (OSError, EOFError, LookupError, TypeError, ValueError, RuntimeError) as error:
        raise TussisError(
            f"{path} is neither a study nor a whole training set ({error})."
        ) from error


def read_source(
    path: Path, names: list[str] | None = None, ignored: Sequence[str] = (), detector: str = ""
) -> Split:
    """Read a study or an exported training set. The test split of a set is held out."""
    if is_study(path):
        with open_study(path) as study:
            return Split(labelled(study, names, ignored, detector), [], by_subject=True)
    if names:
        raise TussisError("--recording is for a study. A training set is used whole.")
    with reading_set(path) as training_set:
        return as_recordings(training_set, {name.casefold() for name in ignored})


def options_for(source: Path, options: TrainingOptions) -> TrainingOptions:
    """Return the options for training on `source`: a study builds on its own shipped models."""
    if not is_study(source):
        return options
    with Study(source, preferences.rater()) as study:
        return generation.building_on(study, options)


def unaligned(recordings: Sequence[Labelled]) -> list[str]:
    """Name the recordings whose sound and motion nobody has aligned."""
    both = (each for each in recordings if each.recording.has_both)
    return [each.recording.name for each in both if not each.signals.time_map.anchors]


def check_out(out: Path, *, overwrite: bool) -> None:
    if os.path.exists(out):
        if not overwrite:
            raise ExistsError(out)
        ModelFile.load(out)  # nothing but a model is ever replaced


def train_or_refuse(
    detector: str,
    recordings: Sequence[Labelled],
    options: TrainingOptions,
    progress: Progress = unwatched,
) -> Model:
    if detector == ADAPT:
        return adapt(recordings, progress, base=options.generation[0])
    if detector not in KINDS:
        raise TussisError(f"There is no detector “{detector}”: {', '.join(KINDS)}.")
    model = learning.train(detector, recordings, options, Watch(progress))
    if model.file.card.get("validation_f1") == 0:
        raise TussisError(
            "The new model finds none of the held-out coughs, so it was not saved. "
            "Mark more coughs, check the alignment, or try another detector."
        )
    return model


def cross_validate(
    detector: str,
    recordings: Sequence[Labelled],
    options: TrainingOptions,
    *,
    count: int | None = None,
    progress: Progress = unwatched,
) -> Iterator[tuple[Model, Comparison]]:
    """Score each reviewed recording with a model that never saw its subject, in `count` folds."""
    splits = folds(learning.usable(detector, recordings), count, options.seed)
    if not splits or not splits[0].kept:
        raise TussisError("Cross-validation needs two or more subjects, and reviewed time.")
    for index, split in enumerate(splits):
        model = learning.train(
            detector, split.kept, options, Watch(progress).part(index, len(splits))
        )
        for comparison in learning.compare(model, split.held, options.tolerance):
            yield model, comparison
