"""Finding a model by name or file, and scanning with it."""

import os
from collections.abc import Callable
from pathlib import Path

from tussis.detectors import shipped
from tussis.detectors.kinds import KINDS, resolve
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.scans.scan import Scan
from tussis.study.signal.signals import Signals
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span

DEFAULT = shipped.name_of(shipped.NEWEST[0])


def load_model(name_or_file: str | Path) -> Model:
    """Load a shipped model by its name or its id, or else a model file."""
    path = shipped.path_of(name_or_file) if isinstance(name_or_file, str) else None
    if not os.path.exists(path := path or Path(name_or_file)):
        names = ", ".join(shipped.by_name(shipped.NEWEST))
        raise TussisError(
            f"There is no model “{name_or_file}”. Give a model file, or one of {names}."
        )
    return from_file(ModelFile.load(path))


def from_file(file: ModelFile, templates: int | None = None) -> Model:
    """`templates` is how many of a bank to use, in place of the model's own number."""
    if file.detector not in KINDS:
        raise TussisError(f"This Tussis has no detector “{file.detector}”. A newer one may.")
    detector: Callable[..., Model] = resolve(KINDS[file.detector].model)
    try:
        return detector(file, templates=templates) if templates else detector(file)
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
        raise TussisError(f"The model {file.name} is incomplete or damaged ({error}).") from error


def missing_signals(model: Model, *, sound: bool, motion: bool) -> str:
    """What the model needs and the recording lacks, in words; empty if nothing."""
    present = {"sound": sound, "motion": motion}
    return " and ".join(signal for signal in model.reads if not present[signal])


def placed(model: Model, scan: Scan, time_map: TimeMap, whole: Span) -> Scan:
    """The model's scan on the clock of a recording that lasts `whole`."""
    return scan.on_audio_clock(time_map, whole) if model.reads[0] == "motion" else scan


def checked_scan(model: Model, signals: Signals, progress: Progress = unwatched) -> Scan:
    """On the model's own clock."""
    unit = model.file.card.get("motion_unit")
    if unit and signals.motion and signals.motion.unit != unit:
        raise TussisError(
            f"The model {model.file.id} learnt from motion in {unit}, and this is in "
            f"{signals.motion.unit}. Set its unit with File ▸ How its motion is read, or --unit."
        )
    return model.scan(signals, progress)


def scan_on_audio_clock(model: Model, signals: Signals, progress: Progress = unwatched) -> Scan:
    scan = checked_scan(model, signals, progress)
    return placed(model, scan, signals.time_map, Span(0.0, signals.seconds))
