"""Exports of marks and training windows. Each appears whole, and replaces nothing unasked."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from tussis import __version__
from tussis.app.files.overviews import reviewed_signal
from tussis.app.files.recordings import open_signals
from tussis.app.output import export_marks
from tussis.formats import labels, npz, wav_clips
from tussis.study.datasets import clips
from tussis.study.datasets.clips import Window, WindowOptions
from tussis.study.datasets.training_set import FORMAT, Example, TrainingSet
from tussis.study.errors import ExistsError, TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Mark, Recording
from tussis.study.signal.signals import Signals
from tussis.study.store.files import written_whole
from tussis.study.study import Study
from tussis.study.wording import counted

FORMATS = (*sorted(labels.FORMATS), "wav", "npz")


def export(
    study: Study,
    recordings: Sequence[Recording],
    kind: str,
    out: Path,
    *,
    options: WindowOptions | None = None,
    overwrite: bool = False,
    progress: Progress = unwatched,
) -> str:
    """Write `out` in one of FORMATS, and say in a sentence what it holds."""
    if not recordings:
        raise TussisError("The study has no recordings to export.")
    check_target(study, kind, out, overwrite=overwrite)
    is_folder = _is_folder(kind, out)
    with written_whole(out.resolve()) as scratch:
        if kind in labels.FORMATS:
            summary = export_marks.write(study, recordings, kind, scratch, is_folder=is_folder)
        else:
            training_set = gather_windows(study, recordings, options or WindowOptions(), progress)
            (wav_clips if kind == "wav" else npz).write(scratch, training_set)
            summary = _describe(training_set)
        if is_folder and out.is_dir():
            out.rmdir()
    return f"Exported to {out}: {summary}."


def _is_folder(kind: str, out: Path) -> bool:
    if (each := labels.FORMATS.get(kind)) and not each.holds_several:
        return not out.name.lower().endswith(each.suffix.lower().removeprefix(".selections"))
    return kind == "wav"


def check_target(study: Study, kind: str, out: Path, *, overwrite: bool) -> None:
    """Refuse an unfit place to export to. A folder with anything in it is never replaced."""
    if not os.path.exists(out):
        return
    is_folder = _is_folder(kind, out)
    if out.is_dir() != is_folder or (is_folder and any(out.iterdir())):
        wanted = "a new or empty folder" if is_folder else "a file, not a folder"
        raise TussisError(f"{out} exists already. This export needs {wanted}.")
    if study.owns(out):
        raise TussisError(f"{out} is part of the study, and is never overwritten.")
    if not (is_folder or overwrite):
        raise ExistsError(out)


def gather_windows(
    study: Study, recordings: Sequence[Recording], options: WindowOptions, progress: Progress
) -> TrainingSet:
    chosen = {r.id: _usable_windows(study, r, options) for r in recordings}
    used = [recording for recording in recordings if chosen[recording.id]]
    if not used:
        raise TussisError("There are no windows to export: mark some coughs or review some time.")
    every = [window for recording in used for window in chosen[recording.id]]
    splits = clips.split_subjects((recording.subject for recording in used), options.seed)
    names = {label.id: label.name for label in study.labels()}

    def examples() -> Iterator[Example]:
        done = 0
        for recording in used:
            signals = open_signals(study, recording)
            for window in chosen[recording.id]:
                progress((done := done + 1) / len(every))
                yield Example(
                    _facts(window, signals, options, splits[recording.subject], names),
                    clips.cut_sound(signals, window, options),
                    clips.cut_motion(signals, window, options),
                )

    provenance = {
        "format": FORMAT,
        "tussis": __version__,
        "exported": datetime.now(UTC).isoformat(timespec="seconds"),
        "exported_by": study.rater,
        "study": study.folder.name,
        "history_entries": len(study.history()),
        "options": asdict(options),
        "positives": sum(window.is_cough for window in every),
        "negatives": sum(not window.is_cough for window in every),
        "splits": splits,
        "recordings": [_source(study, recording) for recording in used],
    }
    return TrainingSet(options, provenance, len(every), examples())


def _source(study: Study, recording: Recording) -> dict[str, Any]:
    about = asdict(recording) | {"anchors": study.time_map(recording).anchors}
    del about["paths_from"]
    return about


def _usable_windows(study: Study, recording: Recording, options: WindowOptions) -> list[Window]:
    chosen = clips.choose_windows(study, recording, reviewed_signal(study, recording), options)
    if recording.sound_path or not chosen:
        return chosen
    signals = open_signals(study, recording)
    return [w for w in chosen if clips.cut_motion(signals, w, options) is not None]


def _facts(
    window: Window, signals: Signals, options: WindowOptions, split: str, names: dict[str, str]
) -> dict[str, Any]:
    event, recording = window.event, window.recording
    mark = event if isinstance(event, Mark) else None
    return {
        "is_cough": window.is_cough,
        "label": names[mark.label] if mark else "",
        "split": split,
        "subject": recording.subject,
        "recording": recording.name,
        "start": window.center - options.seconds / 2,
        "end": window.center + options.seconds / 2,
        "center": window.center,
        "event_start": event.start if event else None,
        "event_end": event.end if event else None,
        "motion_center": clips.motion_center(signals, window) if signals.motion else None,
        "aligned": bool(signals.motion and (signals.time_map.anchors or not signals.sound)),
        "motion_snapped": event is not None and event.motion_center is not None,
        "motion_unit": signals.motion.unit if signals.motion else "",
        "origin": mark.origin if mark else "rejected" if event else "reviewed",
        "tags": "; ".join(mark.portable_tags) if mark else "",
        "rater": event.rater if event else "",
        "model": (event and event.model) or "",
        "synthetic": recording.synthetic,
    }


def _describe(training_set: TrainingSet) -> str:
    provenance, sources = training_set.provenance, training_set.provenance["recordings"]
    sizes = Counter(provenance["splits"].values())
    notes = ["subjects: " + ", ".join(f"{sizes[p]} {p}" for p in ("train", "validation", "test"))]
    if any(source["synthetic"] for source in sources):
        notes.append("includes synthetic data")
    if loose := sum(
        bool(s["sound_path"] and s["motion_path"] and not s["anchors"]) for s in sources
    ):
        notes.append(f"⚠ the motion of {counted(loose, 'recording')} is not aligned")
    counts = f"{provenance['positives']:,} cough and {provenance['negatives']:,} other windows"
    return f"{counts} ({'; '.join(notes)})"
