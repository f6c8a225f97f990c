"""Making the cough report."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import datetime, time
from functools import partial
from pathlib import Path

from tussis import __version__
from tussis.app.files import homes, overviews
from tussis.app.models import versions
from tussis.app.scans import study_scans
from tussis.detectors.model import Model
from tussis.detectors.models import DEFAULT
from tussis.formats.report import page, tables
from tussis.formats.text import write_table
from tussis.study.edits import proposals as proposal_edits
from tussis.study.errors import ExistsError, TussisError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import Recording
from tussis.study.results.agreement import agreements
from tussis.study.results.conventions import Conventions
from tussis.study.results.report import Report
from tussis.study.results.summary import Detection, summarise
from tussis.study.store.files import write_together
from tussis.study.study import Study

SUFFIXES = (".pdf", ".html", ".htm", ".csv")
_CONVENTIONS = "conventions"


def conventions_of(study: Study) -> Conventions:
    stored = dict(study.setting(_CONVENTIONS, {}))
    stored |= {key: time.fromisoformat(text) for key, text in stored.items() if "night" in key}
    return Conventions(**stored)


def save_conventions(study: Study, conventions: Conventions) -> None:
    stored = {k: v.isoformat() if "night" in k else v for k, v in asdict(conventions).items()}
    study.set_setting(_CONVENTIONS, stored)


def _decisions(study: Study, recording: Recording) -> Counter[str]:
    """How many were on each detector's proposals."""
    events = (*study.marks(recording), *study.rejections(recording))
    return Counter(event.model.rpartition("-")[0] for event in events if event.model)


def _reviewed_with(study: Study, recording: Recording) -> Model | None:
    """The current model of the detector with the most decisions here; else the first that fits."""
    uses = _decisions(study, recording)
    names = sorted(versions.names(study), key=lambda name: (-uses[name], name != DEFAULT))
    models = (versions.find(study, name) for name in names)
    return next((model for model in models if not study_scans.lacks(model, recording)), None)


def _detection(study: Study, recording: Recording, progress: Progress) -> Detection:
    try:
        gaps = overviews.gaps(study, recording, part_of(progress, 0, 2))
        if not (model := _reviewed_with(study, recording)):
            return Detection(gaps)
        threshold = versions.tuning_of(study, model).threshold
        # In reviewed time no proposal is undecided, so there is no need to scan.
        if study.reviewed(recording) == [recording.whole]:
            was_used = any(_decisions(study, recording))
            return Detection(gaps, (), model.file.id, threshold) if was_used else Detection(gaps)
        scan = study_scans.scan_recording(study, recording, model, part_of(progress, 1, 2))
        rows = proposal_edits.undecided(study, recording, scan)
        centers = rows[rows[:, 3] >= threshold, 2].tolist()
        unscanned = scan.gaps(recording.whole) if recording.has_both else []
        if model.uses_motion and recording.has_both and not study.anchors(recording):
            unscanned = [recording.whole]
        return Detection(gaps, centers, model.file.id, threshold, unscanned=unscanned)
    except TussisError as error:
        return Detection(problem=str(error))


def gather(
    study: Study,
    recordings: Sequence[Recording],
    conventions: Conventions,
    *,
    patient_only: bool = True,
    progress: Progress = unwatched,
) -> Report:
    if not recordings:
        raise TussisError("The study has no recordings to report on.")
    summaries = []
    for index, recording in enumerate(recordings):
        found = _detection(study, recording, part_of(progress, index, len(recordings)))
        summaries.append(summarise(study, recording, found, conventions, patient_only=patient_only))
    agreed = agreements(study, recordings, partial(overviews.known_gaps, study))
    about = (homes.title_of(study.folder), study.rater, datetime.now(), __version__)
    return Report(*about, conventions, patient_only, summaries, agreed)


def _table_paths(out: Path) -> dict[str, Path]:
    paths = {name: out.with_name(f"{out.stem}-{name}.csv") for name in tables.NAMES}
    return paths | ({"recordings": out} if out.suffix.lower() == ".csv" else {})


def in_the_way(study: Study, out: Path) -> list[Path]:
    """The files that a report at `out` would replace. Refuses those that it never may."""
    if out.suffix.lower() not in SUFFIXES:
        raise TussisError(f"A report's name must end in .pdf, .html or .csv, not “{out.name}”.")
    found = [p for p in dict.fromkeys([out, *_table_paths(out).values()]) if os.path.exists(p)]
    for path in found:
        if path.is_dir() or study.owns(path):
            raise TussisError(f"{path} is a folder or part of the study, and is never replaced.")
    return found


def check_out(study: Study, out: Path, *, overwrite: bool) -> None:
    if (existing := in_the_way(study, out)) and not overwrite:
        raise ExistsError(existing[0])


def write(report: Report, out: Path) -> list[Path]:
    """The report, and its tables beside it: all of them or none."""
    writers: dict[Path, Callable[[Path], object]] = {}
    if out.suffix.lower() == ".pdf":
        # Imported here, so that the other reports work without Qt's system libraries.
        from tussis.widgets import pdf

        footer = f"Cough report: {report.study}" + " (synthetic data)" * report.synthetic
        writers[out] = lambda path: pdf.write(path, page.html(report), footer)
    elif out.suffix.lower() != ".csv":
        writers[out] = lambda path: path.write_text(page.html(report), encoding="utf-8")
    paths = _table_paths(out)
    for name, rows in tables.tables(report).items():
        # One from an earlier report must not be left to pass for part of this one.
        if rows or os.path.exists(paths[name]):
            header, cells = list(rows[0]) if rows else [], [list(row.values()) for row in rows]
            writers[paths[name]] = partial(write_table, header=header, rows=cells)
    write_together(writers)
    return list(writers)
