"""Scanning a study's recordings, through the cache."""

from collections.abc import Sequence

from tussis import __version__
from tussis.app.recordings import open_signals
from tussis.detectors.model import Model
from tussis.detectors.models import missing_signals, placed
from tussis.study.cache import cache_path, load_arrays, save_arrays
from tussis.study.errors import TussisError
from tussis.study.evaluation import Comparison
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import Recording
from tussis.study.scan import Scan
from tussis.study.study import Study


def lacks(model: Model, recording: Recording) -> str:
    """What the model needs and the recording has not, in words; empty if it can be scanned."""
    has_sound, has_motion = bool(recording.sound_path), bool(recording.motion_path)
    return missing_signals(model, sound=has_sound, motion=has_motion)


def scan_key(study: Study, recording: Recording, model: Model) -> tuple[object, ...]:
    """All that a scan depends on. Only one that reads both signals depends on the alignment."""
    sources = {"sound": recording.sound_key, "motion": recording.motion_key}
    read = (*model.reads, *model.may_read)
    anchors = study.time_map(recording).anchors if len(read) > 1 else ()
    templates = model.bank.used if model.bank else None
    return __version__, model.file.id, templates, [sources[s] for s in read], anchors


def scan_on_own_clock(
    study: Study, recording: Recording, model: Model, progress: Progress, *, afresh: bool = False
) -> Scan:
    path = cache_path(study.cache, "scan", *scan_key(study, recording, model))
    if not afresh and (stored := load_arrays(path)):
        step = float(stored.pop("step"))
        examined = float(stored["examined"]) if "examined" in stored else None
        return Scan(
            model.file.id, stored["rows"], stored["curve"], step, examined, stored.get("guesses")
        )
    moves = "motion" in (*model.reads, *model.may_read)
    scan = model.scan(open_signals(study, recording, progress, motion=moves), progress)
    parts = {name: getattr(scan, name) for name in ("rows", "curve", "step", "examined", "guesses")}
    save_arrays(path, **{name: part for name, part in parts.items() if part is not None})
    return scan


def scan_recording(
    study: Study, recording: Recording, model: Model, progress: Progress = unwatched
) -> Scan:
    """On the recording's clock, as it is aligned now."""
    scan = scan_on_own_clock(study, recording, model, progress)
    return placed(model, scan, study.time_map(recording), recording.whole)


def can_judge(study: Study, recording: Recording, model: Model) -> bool:
    return bool(study.reviewed(recording)) and not lacks(model, recording)


def compare(
    study: Study, recording: Recording, model: Model, tolerance: float, progress: Progress
) -> Comparison:
    scan = scan_recording(study, recording, model, progress)
    return Comparison(
        recording, scan, study.final_marks(recording), study.reviewed(recording), tolerance
    )


def trained_on(model: Model, recording: Recording) -> bool:
    prints = {source["fingerprint"] for source in model.file.card.get("trained_on", ())}
    return bool(prints & ({recording.sound_fingerprint, recording.motion_fingerprint} - {None}))


def scan_study(
    study: Study, models: Sequence[Model], progress: Progress
) -> tuple[int, list[TussisError]]:
    """How many recordings were scanned, and what went wrong with the others."""
    pairs = [(r, model) for r in study.recordings() for model in models if not lacks(model, r)]
    scanned, errors = set(), []
    for index, (recording, model) in enumerate(pairs):
        try:
            scan_on_own_clock(study, recording, model, part_of(progress, index, len(pairs)))
            scanned.add(recording.id)
        except TussisError as error:
            errors.append(error)
    return len(scanned), errors
