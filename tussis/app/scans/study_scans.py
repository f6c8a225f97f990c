"""Scanning a study's recordings, through the cache."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from tussis import __version__
from tussis.app.files import overviews
from tussis.app.files.recordings import read_recording
from tussis.app.scans.batch import Outcome, Task, scan_all
from tussis.detectors.model import Model
from tussis.detectors.models import checked_scan, missing_signals, placed
from tussis.formats.sound import parts, reading
from tussis.formats.sound.indexed import Indexed
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import Recording
from tussis.study.scans.evaluation import Comparison
from tussis.study.scans.scan import Scan
from tussis.study.scans.scan_cache import load_scan, save_scan
from tussis.study.scans.versions import GENERATION
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import Excerpt, Sound, duration
from tussis.study.signal.time_map import TimeMap
from tussis.study.store.cache import cache_path
from tussis.study.study import Study

_PREVIEW_SECONDS, _NEAR_THE_CUT = (600, 7200), 5.0


def lacks(model: Model, recording: Recording) -> str:
    """Name the signals that the model needs and the recording lacks, or return "" if none."""
    has_sound, has_motion = bool(recording.sound_path), bool(recording.motion_path)
    return missing_signals(model, sound=has_sound, motion=has_motion)


def scan_key(study: Study, recording: Recording, model: Model) -> tuple[object, ...]:
    """Return all that a scan depends on. The alignment matters only if both signals are read."""
    sources = {"sound": recording.sound_key, "motion": recording.motion_key}
    read = (*model.reads, *model.may_read)
    anchors = study.time_map(recording).anchors if len(read) > 1 else ()
    templates = model.bank.used if model.bank else None
    return __version__, model.file.id, templates, [sources[s] for s in read], anchors


def is_decoded_as_read(sound: Sound | None) -> bool:
    """Say whether each read of a sound decodes it anew, which is half the work of a scan."""
    return bool(sound and any(isinstance(part, Indexed) for part in parts.parts_of(sound)))


def _shared(signals: Signals) -> Sound | None:
    """Return the sound such that a scan fills its overview too, if that saves decoding it again."""
    if signals.sound and signals.overview and is_decoded_as_read(signals.sound):
        return signals.overview.overhearing(signals.sound)
    return signals.sound


def _scan_in_one_run(model: Model, signals: Signals, cache: Path, progress: Progress) -> Scan:
    """Scan the very samples that Tussis 0.1.0 did, for the same scores to the last digit."""
    assert signals.sound is not None
    each = parts.parts_of(signals.sound)
    with ExitStack() as stack:
        copies = [
            stack.enter_context(
                reading.in_one_run(part, cache, part_of(progress, n, 2 * len(each)))
            )
            for n, part in enumerate(each)
        ]
        sound = parts.rejoined(signals.sound, copies)
        return checked_scan(model, replace(signals, sound=sound), part_of(progress, 1, 2))


def _scan_stored(
    study_folder: Path,
    recording: Recording,
    time_map: TimeMap,
    model: Model,
    cache: Path,
    progress: Progress,
    *,
    as_first_released: bool,
    opened: Signals | None,
) -> Scan:
    if opened and not model.uses_motion:
        signals = replace(opened, motion=None)
    else:
        signals = read_recording(study_folder, cache, recording, progress, motion=model.uses_motion)
    signals = replace(signals, time_map=time_map)
    heard = signals.sound if "sound" in (*model.reads, *model.may_read) else None
    if as_first_released and heard and any(map(reading.has_made_up_noise, parts.parts_of(heard))):
        return _scan_in_one_run(model, signals, cache, progress)
    return checked_scan(model, replace(signals, sound=_shared(signals)), progress)


def _task(study: Study, recording: Recording, model: Model, opened: Signals | None = None) -> Task:
    work = partial(
        _scan_stored,
        study.folder,
        recording,
        study.time_map(recording),
        # Only a study of Tussis 0.1.0 that was never upgraded names no models.
        as_first_released=not study.setting(GENERATION),
        opened=opened,
    )
    kept = cache_path(study.cache, "scan", recording.id, *scan_key(study, recording, model))
    return Task(recording.name, work, kept, study.cache)


def scan_on_own_clock(
    study: Study,
    recording: Recording,
    model: Model,
    progress: Progress,
    *,
    afresh: bool = False,
    opened: Signals | None = None,
) -> Scan:
    """Return a scan, from the cache if it is there. `opened` spares opening the sound again."""
    task = _task(study, recording, model, opened)
    if afresh or not (scan := load_scan(task.kept, model.file.id)):
        save_scan(task.kept, scan := task.work(model, study.cache, progress))
    study.keep_poor_sound(recording, scan)
    return scan


def scan_beginning(model: Model, sound: Sound, progress: Progress) -> Scan:
    scan = model.scan(Signals(sound), progress)
    # Near the cut, the whole sound may give other proposals.
    sure = scan.rows[:, 1] < duration(sound) - _NEAR_THE_CUT
    guesses = None if scan.guesses is None else scan.guesses[sure]
    return replace(scan, rows=scan.rows[sure], guesses=guesses)


def previews(
    study: Study, recording: Recording, model: Model, opened: Signals, progress: Progress
) -> Iterator[Scan]:
    """Yield scans of ever more of a long sound, to review while the whole is scanned."""
    lengths = [seconds for seconds in _PREVIEW_SECONDS if 4 * seconds <= recording.seconds]
    if not lengths or model.uses_motion or _task(study, recording, model).kept.exists():
        return
    sound = _shared(opened)
    assert sound is not None
    for seconds in lengths:
        yield scan_beginning(model, Excerpt(sound, 0, seconds * sound.rate), lambda _: progress(0))


def scan_recording(
    study: Study, recording: Recording, model: Model, progress: Progress = unwatched
) -> Scan:
    """Return a recording's scan, from the cache if it is there, on the recording's clock."""
    scan = scan_on_own_clock(study, recording, model, progress)
    return placed(model, scan, study.time_map(recording), recording.whole)


def can_judge(study: Study, recording: Recording, model: Model) -> bool:
    return bool(study.reviewed(recording)) and not lacks(model, recording)


def compare(
    study: Study, recording: Recording, model: Model, tolerance: float, progress: Progress
) -> Comparison:
    scan = scan_recording(study, recording, model, progress)
    reviewed = overviews.reviewed_signal(study, recording, lambda _: progress(1))
    return Comparison(recording, scan, study.final_marks(recording), reviewed, tolerance)


def trained_on(model: Model, recording: Recording) -> bool:
    prints = {source["fingerprint"] for source in model.file.card.get("trained_on", ())}
    return bool(prints & ({recording.sound_fingerprint, recording.motion_fingerprint} - {None}))


def scan_study(
    study: Study, model: Model, scheduler: str | None = None, progress: Progress = unwatched
) -> Iterator[tuple[Recording, Outcome]]:
    """Yield every recording that the model can scan, with its scan or what went wrong.

    The scan has no proposals in excluded time.
    """
    every = [recording for recording in study.recordings() if not lacks(model, recording)]
    # Decoded copies of a whole study would be many times its size.
    tasks = [replace(_task(study, recording, model), cache=None) for recording in every]
    for outcome, recording in zip(scan_all(tasks, model, scheduler, progress), every, strict=True):
        if isinstance(outcome, Scan):
            outcome = placed(model, outcome, study.time_map(recording), recording.whole)
            outcome = outcome.without(study.unheard(recording))
        yield recording, outcome
