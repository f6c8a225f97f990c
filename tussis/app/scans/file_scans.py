"""Scanning files that are in no study."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from tussis import __version__
from tussis.app.files import recordings
from tussis.app.scans import sync
from tussis.app.scans.batch import Outcome, Task, scan_all
from tussis.detectors.model import Model
from tussis.detectors.models import missing_signals, scan_on_audio_clock
from tussis.formats import folders, sound
from tussis.formats.motion import MotionOptions
from tussis.formats.pairing import Files, kind_of, pair
from tussis.study.errors import TussisError, doubts
from tussis.study.progress import Progress, unwatched
from tussis.study.scans.scan import Scan
from tussis.study.signal.time_map import TimeMap
from tussis.study.store.cache import cache_path, user_cache


@dataclass(frozen=True)
class Reading:
    """How the files are read. With `align`, motion is first aligned as `sync` does it."""

    channel: int | None = None
    motion: MotionOptions | None = None
    align: bool = False


def _lacking(model: Model, files: Files) -> str:
    return missing_signals(model, sound=bool(files.sound), motion=bool(files.motion))


def _with_own_sound(files: Files) -> Files:
    has_own = files.motion and not files.sound and sound.is_in_edf(files.motion)
    return replace(files, sound=files.motion) if has_own else files


def files_for(given: str, model: Model, motion: Path | None = None) -> list[Files]:
    """Return the given file, or the files below a folder that the model can scan."""
    path = Path(given)
    if not path.is_dir():
        alone = kind_of(path) == "motion"
        return [_with_own_sound(Files(given, None, path)) if alone else Files(given, path, motion)]
    paths, left_out = folders.look_in(path)
    for sentence in folders.sentences(left_out):
        doubts.warning("%s", sentence)
    kinds = (*model.reads, *model.may_read)
    read = (file for file in paths if kind_of(file) in kinds or sound.is_in_edf(file))
    paired = map(_with_own_sound, pair(read, join=False))
    found = [replace(f, name=str(f.first)) for f in paired if not _lacking(model, f)]
    if not found:
        raise TussisError(f"{given} holds no {' with '.join(model.reads)} files.")
    return found


def _scan(files: Files, reading: Reading, model: Model, cache: Path, progress: Progress) -> Scan:
    if lacking := _lacking(model, files):
        raise TussisError(f"{files.name} has no {lacking}, which {model.file.name} needs.")
    signals = recordings.read_files(files, cache, reading.motion, progress, channel=reading.channel)
    if reading.align and files.sound and files.motion:
        found = sync.sync_files(signals, files.sound, progress=progress)
        if not found.confident:
            raise TussisError(f"{files.name} could not be aligned. {found.reason}")
        signals = replace(signals, time_map=TimeMap(found.anchors))
    # Only the proposals are wanted, and the curves of thousands of hours are large.
    scan = scan_on_audio_clock(model, signals, progress)
    return replace(scan, curve=scan.curve[:0].copy(), seconds=signals.seconds)


def _state(path: Path | None) -> object:
    with suppress(OSError):
        if path:
            return os.path.abspath(path), path.stat().st_size, path.stat().st_mtime_ns
    return path


def _task(files: Files, model: Model, reading: Reading, *, afar: bool) -> Task:
    key = (__version__, model.file.id, reading, _state(files.sound), _state(files.motion))
    kept = cache_path(user_cache(), "scan", *key)
    if afar:
        heard, felt = (path and path.absolute() for path in (files.sound, files.motion))
        files = replace(files, sound=heard, motion=felt)
    return Task(files.name, partial(_scan, files, reading), kept)


def scan_files(
    every: Sequence[Files],
    model: Model,
    reading: Reading,
    scheduler: str | None = None,
    progress: Progress = unwatched,
) -> Iterator[tuple[Files, Outcome]]:
    """Proposals wait in the cache until the last is given, so that a new run resumes."""
    tasks = [_task(files, model, reading, afar=bool(scheduler)) for files in every]
    yield from zip(every, scan_all(tasks, model, scheduler, progress), strict=True)
    for task in tasks:
        with suppress(OSError):
            task.kept.unlink()
