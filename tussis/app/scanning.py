"""Scanning a study's recordings, through the cache, and the thresholds that filter scans."""

from tussis import __version__
from tussis.app.recordings import open_signals
from tussis.detectors.models import Model, missing_signals
from tussis.study.cache import cache_path, load_arrays, save_arrays
from tussis.study.evaluation import Comparison
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Recording
from tussis.study.scan import Scan
from tussis.study.study import Study


def lacks(model: Model, recording: Recording) -> str:
    """What the model needs and the recording has not, in words; empty if it can be scanned."""
    has_sound, has_motion = bool(recording.sound_path), bool(recording.motion_path)
    return missing_signals(model, sound=has_sound, motion=has_motion)


def scan_recording(
    study: Study,
    recording: Recording,
    model: Model,
    progress: Progress = unwatched,
    *,
    afresh: bool = False,
) -> Scan:
    path = cache_path(study.cache, "scan", __version__, model.file.id, recording.sound_fingerprint)
    if not afresh and (stored := load_arrays(path)):
        return Scan(model.file.id, stored["rows"], stored["curve"], float(stored["step"]))
    scan = model.scan(open_signals(study, recording, progress), progress)
    save_arrays(path, rows=scan.rows, curve=scan.curve, step=scan.step)
    return scan


def threshold_of(study: Study, model: Model) -> float:
    """The one saved with the study, or else the model's default."""
    return float(study.setting(f"threshold of {model.file.id}", model.file.threshold))


def save_threshold(study: Study, model: Model, threshold: float) -> None:
    study.set_setting(f"threshold of {model.file.id}", threshold)


def compare(study: Study, recording: Recording, scan: Scan, tolerance: float) -> Comparison:
    marks, reviewed = study.marks(recording), study.reviewed(recording)
    return Comparison(recording, scan, marks, reviewed, tolerance)
