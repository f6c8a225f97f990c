"""Gathering a study's labelled windows into a training set."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from tussis import __version__
from tussis.app.files.overviews import reviewed_signal
from tussis.app.files.recordings import open_signals
from tussis.study.datasets import clips
from tussis.study.datasets.clips import Window, WindowOptions
from tussis.study.datasets.splits import splits_of
from tussis.study.datasets.training_set import FORMAT, Example, TrainingSet
from tussis.study.errors import TussisError
from tussis.study.progress import Progress
from tussis.study.records import Mark, Recording
from tussis.study.results.codes import Codes
from tussis.study.signal.signals import Signals
from tussis.study.study import Study
from tussis.study.wording import counted


def gather(
    study: Study,
    recordings: Sequence[Recording],
    options: WindowOptions,
    codes: Codes | None,
    progress: Progress,
) -> TrainingSet:
    """Choose the windows. They are cut as the set is written. With `codes`, it has no names."""
    named = {r.id: codes.recording(r) if codes else r for r in recordings}
    recordings = sorted(recordings, key=lambda r: named[r.id].name) if codes else recordings
    chosen = {r.id: _usable_windows(study, r, options) for r in recordings}
    used = [recording for recording in recordings if chosen[recording.id]]
    if not used:
        raise TussisError("There are no windows to export: mark some coughs or review some time.")
    every = [window for recording in used for window in chosen[recording.id]]
    splits = splits_of(study, used, options.seed)
    names = {label.id: label.name for label in study.labels()}

    def examples() -> Iterator[Example]:
        done = 0
        for recording in used:
            signals = open_signals(study, recording)
            for window in chosen[recording.id]:
                progress((done := done + 1) / len(every))
                facts = _facts(window, signals, options, splits[recording.subject], names)
                yield Example(
                    _coded(facts, named[recording.id], codes) if codes else facts,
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
        "recordings": [_source(study, named[recording.id]) for recording in used],
    }
    if codes:
        provenance |= {
            "exported": "",
            "exported_by": codes.rater(study.rater),
            "study": codes.study,
        }
        provenance["splits"] = dict(sorted((codes.subject(s), to) for s, to in splits.items()))
    return TrainingSet(options, provenance, len(every), examples())


def _coded(facts: dict[str, Any], recording: Recording, codes: Codes) -> dict[str, Any]:
    return facts | {
        "label": codes.text(facts["label"]),
        "subject": recording.subject,
        "recording": recording.name,
        "tags": "; ".join(map(codes.text, facts["tags"].split("; "))),
        "rater": codes.rater(facts["rater"]),
        "model": codes.model(facts["model"]),
    }


def _source(study: Study, recording: Recording) -> dict[str, Any]:
    about = asdict(recording) | {"anchors": study.time_map(recording).anchors}
    del about["paths_from"], about["visit_place"]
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


def describe(training_set: TrainingSet) -> str:
    """Say in a few words what a training set holds."""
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
