"""Making the cough report."""

import os
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from datetime import datetime, time
from functools import partial
from pathlib import Path

from tussis import __version__
from tussis.app.files import homes, overviews
from tussis.app.files.recordings import files_of
from tussis.app.files.studies import unmerged_copies
from tussis.app.models import generation, versions
from tussis.app.scans import study_scans
from tussis.detectors import shipped
from tussis.detectors.model import Model
from tussis.formats.report import page, tables
from tussis.formats.text import write_table
from tussis.study.errors import ExistsError, TussisError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import Recording
from tussis.study.results.agreement import agreements
from tussis.study.results.conventions import Conventions
from tussis.study.results.report import Report
from tussis.study.results.summary import Detection, summarise
from tussis.study.scans.undecided import undecided
from tussis.study.spans import Span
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
    """Count the accepted and rejected proposals of each detector.

    Those of a model that the study has been moved from count for the one that took its place.
    """
    events = (*study.marks(recording), *study.rejections(recording))
    now = generation.of(study)
    models = (now.models[0] if e.model in now.replaced else e.model for e in events)
    return Counter(shipped.name_of(model) for model in models if model)


def _reviewed_with(study: Study, recording: Recording) -> Model | None:
    """Return the model of the detector most decided on here, or else the first that fits."""
    uses = _decisions(study, recording)
    names = sorted(versions.lineup(study), key=lambda name: -uses[name])
    models = (versions.find(study, name) for name in names)
    return next((model for model in models if not study_scans.lacks(model, recording)), None)


def _detection(study: Study, recording: Recording, progress: Progress) -> Detection:
    """Find what a recording's files tell. Without them, say so, and go by what was kept of them."""
    found = Detection(study.gaps(recording))
    try:
        found = Detection(overviews.gaps(study, recording, part_of(progress, 0, 2)))
        found = _with_proposals(study, recording, found, part_of(progress, 1, 2))
        files_of(study.folder, _counted_part(recording))
    except TussisError as error:
        return replace(found, problem=str(error))
    return found


def _counted_part(recording: Recording) -> Recording:
    return replace(recording, motion_path=None) if recording.sound_path else recording


def _poor_sound(
    study: Study, recording: Recording, model: Model, progress: Progress
) -> list[Span] | None:
    """Return the time in which the model would miss coughs, or None if that cannot be told."""
    if model.judges_sound and study.poor_sound(recording, model.file.id) is None:
        # No count rests on it, and a file that cannot be read is told of anyway.
        with suppress(TussisError):
            study_scans.scan_recording(study, recording, model, progress)
    return study.poor_sound(recording, model.file.id)


def _with_proposals(
    study: Study, recording: Recording, found: Detection, progress: Progress
) -> Detection:
    if not (model := _reviewed_with(study, recording)):
        return found
    threshold, reviewed = versions.tuning_of(study, model).threshold, study.reviewed(recording)
    found = replace(found, poor=_poor_sound(study, recording, model, progress))
    named = replace(found, model=model.file.id, threshold=threshold)
    # In reviewed time no proposal is undecided, so there is no need to scan.
    if reviewed == [recording.whole]:
        return named if any(_decisions(study, recording)) else found
    scan = study_scans.scan_recording(study, recording, model, progress)
    centers = undecided(scan, study.consensus(recording), threshold, reviewed).tolist()
    unscanned = scan.gaps(recording.whole) if recording.has_both else []
    if model.uses_motion and recording.has_both and not study.anchors(recording):
        unscanned = [recording.whole]
    return replace(named, open_proposals=centers, unscanned=unscanned)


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
    summaries, copies = [], [copy.name for copy in unmerged_copies(study)]
    for index, recording in enumerate(recordings):
        found = _detection(study, recording, part_of(progress, index, len(recordings)))
        found = replace(found, unmerged=copies)
        summaries.append(summarise(study, recording, found, conventions, patient_only=patient_only))
    agreed = agreements(study, recordings, partial(overviews.known_gaps, study))
    about = (homes.title_of(study.folder), study.rater, datetime.now(), __version__)
    return Report(*about, conventions, patient_only, summaries, agreed)


def _table_paths(out: Path) -> dict[str, Path]:
    paths = {name: out.with_name(f"{out.stem}-{name}.csv") for name in tables.NAMES}
    return paths | ({"recordings": out} if out.suffix.lower() == ".csv" else {})


def _files(out: Path) -> list[Path]:
    return list(dict.fromkeys([out, *_table_paths(out).values()]))


def check_out(study: Study, out: Path, *, overwrite: bool) -> None:
    """Refuse a name that the report cannot have, before the work of counting is done."""
    if out.suffix.lower() not in SUFFIXES:
        raise TussisError(f"A report's name must end in .pdf, .html or .csv, not “{out.name}”.")
    for path in filter(os.path.exists, _files(out)):
        if path.is_dir() or study.owns(path):
            raise TussisError(f"{path} is a folder or part of the study, and is never replaced.")
    if os.path.exists(out) and not overwrite:
        raise ExistsError(out)


def _table_writers(report: Report, out: Path) -> dict[Path, Callable[[Path], object]]:
    writers: dict[Path, Callable[[Path], object]] = {}
    paths = _table_paths(out)
    for name, rows in tables.tables(report).items():
        # One from an earlier report must not be left to pass for part of this one.
        if rows or os.path.exists(paths[name]):
            header, cells = list(rows[0]) if rows else [], [list(row.values()) for row in rows]
            writers[paths[name]] = partial(write_table, header=header, rows=cells)
    return writers


def other_tables(report: Report, out: Path) -> list[Path]:
    """Return the tables beside `out` that writing this report would change.

    The same report as PDF and as HTML has the same tables, and those are in nobody's way.
    """
    found = []
    with tempfile.TemporaryDirectory() as scratch:
        for path, write_to in _table_writers(report, out).items():
            if path != out and os.path.exists(path):
                write_to(ours := Path(scratch, "table.csv"))
                with suppress(OSError):
                    if path.read_bytes() == ours.read_bytes():
                        continue
                found.append(path)
    return found


def write(report: Report, out: Path, *, overwrite: bool) -> list[Path]:
    """Write the report, and its tables beside it: all of them or none."""
    if not overwrite and (existing := other_tables(report, out)):
        raise ExistsError(existing[0])
    writers: dict[Path, Callable[[Path], object]] = {}
    if out.suffix.lower() == ".pdf":
        # Imported here, so that the other reports work without Qt's system libraries.
        from tussis.widgets import pdf

        footer = f"Cough report: {report.study}" + (" (synthetic data)" if report.synthetic else "")
        writers[out] = lambda path: pdf.write(path, page.html(report), footer)
    elif out.suffix.lower() != ".csv":
        writers[out] = lambda path: path.write_text(page.html(report), encoding="utf-8")
    write_together(writers := writers | _table_writers(report, out))
    return list(writers)
