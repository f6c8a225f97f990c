"""Training any detector by name, with a threshold from data that it did not learn from."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib.util import find_spec

import numpy as np

from tussis.detectors.kinds import KINDS, TRAINING_PACKAGES, Kind, resolve
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile, card_of
from tussis.detectors.models import from_file, missing_signals, scan_on_audio_clock
from tussis.detectors.options import TrainingOptions
from tussis.detectors.watch import Watch
from tussis.study.datasets.holdout import FEWEST_COUGHS, Census, Split, census, folds, hold_out
from tussis.study.datasets.labelled import Labelled, for_daily_life
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.scans.evaluation import Comparison
from tussis.study.scans.sweep import Sweep
from tussis.study.scoring import best_threshold

_FOLDS, _PLENTY_OF_COUGHS = 4, 400

# The detector's name, the training and validation recordings, the options and the watch.
Learn = Callable[[str, Sequence[Labelled], Sequence[Labelled], TrainingOptions, Watch], ModelFile]


def unavailable(detector: str) -> str:
    """Say why a detector cannot be trained here, and what to do. Return "" if it can."""
    if KINDS[detector].needs_torch and not all(map(find_spec, TRAINING_PACKAGES)):
        return (
            f"Training {KINDS[detector].title} needs PyTorch. “tussis train” and the window fetch "
            "it, and so does “pip install .[train]” in the folder of Tussis's source code."
        )
    return ""


def usable(detector: str, recordings: Sequence[Labelled]) -> list[Labelled]:
    signals = KINDS[detector].learns_from
    present = (each for each in recordings if getattr(each.signals, signals[0]))
    heard = (each.as_heard() if signals[0] == "sound" else each for each in present)
    return [each.as_felt() if "motion" in signals else each for each in heard]


def check_counts(detector: str, counts: Census, *, by_silence: bool = False) -> None:
    """Refuse too few examples. With `by_silence`, silent time is yet to give the negatives."""
    kind = KINDS[detector]
    if counts.coughs < FEWEST_COUGHS:
        raise TussisError(
            f"{kind.title} needs at least {FEWEST_COUGHS} cough marks in recordings with "
            f"{kind.learns_from[0]}, and has {counts.coughs}."
        )
    if not (counts.has_negatives or by_silence):
        raise TussisError(
            "Training also needs examples of what is not a cough. Unmarked time does not count as "
            "that: mark a stretch as reviewed, or reject some proposals."
        )


def check_material(detector: str, recordings: Sequence[Labelled]) -> None:
    kind = KINDS[detector]
    check_counts(detector, census(recordings))
    units = {each.signals.motion.unit for each in recordings if each.signals.motion}
    if "motion" in kind.learns_from and not units:
        raise TussisError(f"{kind.title} needs recordings with motion.")
    if "motion" in kind.learns_from and len(units) > 1:
        raise TussisError(
            "Some of the motion is in g and some in an unknown unit, so it cannot be compared. "
            "Give the unit with File ▸ How its motion is read, or with --unit."
        )


def compare(
    model: Model, recordings: Sequence[Labelled], tolerance: float, progress: Progress = unwatched
) -> list[Comparison]:
    """The model against those of the recordings that it can scan and that have reviewed time."""
    comparisons = []
    for index, each in enumerate(recordings):
        signals = each.signals
        if each.reviewed and not missing_signals(
            model, sound=bool(signals.sound), motion=bool(signals.motion)
        ):
            scan = scan_on_audio_clock(model, signals, part_of(progress, index, len(recordings)))
            comparisons.append(
                Comparison(each.recording, scan, each.marks, each.reviewed, tolerance, each.since)
            )
    return comparisons


def _splits(kind: Kind, recordings: Sequence[Labelled], seed: int) -> list[Split]:
    """A threshold from a subject or two is a matter of luck, so a quick detector tries them all."""
    if kind.quick and census(recordings).coughs < _PLENTY_OF_COUGHS:
        useful = [split for split in folds(recordings, _FOLDS, seed) if split.is_useful]
        if len(useful) > 1:
            return useful
    return list(filter(None, [hold_out(recordings, seed)]))


def _for_those_in_hand(threshold: float, recordings: Sequence[Labelled]) -> float:
    """Raise a threshold from held-out subjects: all that a weighted subject does scores higher."""
    odds = threshold / max(1 - threshold, 1e-3) * max(each.weight for each in recordings) ** 0.4
    return min(max(round(odds / (1 + odds), 2), threshold), 1.0)


def train(
    detector: str,
    recordings: Sequence[Labelled],
    options: TrainingOptions,
    watch: Watch | None = None,
) -> Model:
    if reason := unavailable(detector):
        raise TussisError(reason)
    kind, used, watch = KINDS[detector], usable(detector, recordings), watch or Watch()
    if kind.learns_from == ("motion",):
        used = (
            [replace(each, silent=()) for each in used]
            if options.as_published(detector)
            else for_daily_life(used)
        )
    check_material(detector, used)
    learn: Learn = resolve(kind.learn)
    splits = [] if kind.validates else _splits(kind, used, options.seed)
    steps, compared = 4 * len(splits) + 3 * (kind.quick or not splits), []
    for index, split in enumerate(splits):
        file = learn(detector, split.kept, split.held, options, watch.part(4 * index, steps, 3))
        judged = [replace(each, reviewed=each.vouched()) for each in split.held]
        progress = watch.part(4 * index + 3, steps).progress
        compared += compare(from_file(file), judged, options.tolerance, progress)
        # One learning curve is enough to look at.
        watch = Watch(watch.progress)
    if kind.quick or not splits:
        file = learn(detector, used, (), options, watch.part(steps - 3, steps, 3))
    if splits:
        sweep = Sweep.of(compared)
        f1 = np.array([tally.f1 or 0 for tally in sweep.tallies])
        card = {"threshold_chosen_on": splits[0].description, "validation_f1": float(f1.max())}
        file = replace(
            file, threshold=_for_those_in_hand(best_threshold(f1), used), card=file.card | card
        )

    file = replace(file, card={"threshold_chosen_on": "nothing: too few marks"} | file.card)
    card = card_of(each.recording for each in used) | {"coughs": census(used).coughs}
    if "motion" in kind.learns_from:
        card["motion_unit"] = next(each.signals.motion.unit for each in used if each.signals.motion)
    return from_file(replace(file, card=file.card | card))
