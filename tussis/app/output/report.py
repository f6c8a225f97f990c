"""Making the cough report."""

import os
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cache, partial
from pathlib import Path

from tussis import __version__
from tussis.app.files import homes, overviews
from tussis.app.files.recordings import files_of
from tussis.app.files.studies import unmerged_copies
from tussis.app.models import generation, versions
from tussis.app.output import code_key
from tussis.app.scans import study_scans
from tussis.detectors import shipped
from tussis.detectors.model import Model
from tussis.formats.report import page, tables
from tussis.formats.text import write_table
from tussis.study.edits import visits as visit_edits
from tussis.study.errors import ExistsError, TussisError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import Recording, SignOff
from tussis.study.results.agreement import agreements
from tussis.study.results.codes import Codes
from tussis.study.results.conventions import Conventions
from tussis.study.results.method import Method
from tussis.study.results.report import Report
from tussis.study.results.summary import Detection, Summary, summarise
from tussis.study.results.visits import baseline_doubts, visits_of
from tussis.study.scans.undecided import undecided
from tussis.study.spans import Span, subtract
from tussis.study.store.files import write_together
from tussis.study.study import Study

SUFFIXES = (".pdf", ".html", ".htm", ".csv")
# Loads a study's model by its name.
Find = Callable[[str], Model]


def _decisions(study: Study, recording: Recording) -> Counter[str]:
    """Count the accepted and rejected proposals of each detector.

    Those of a model that the study has been moved from count for the one that took its place.
    """
    events = (*study.marks(recording), *study.rejections(recording))
    now = generation.of(study)
    models = (now.models[0] if e.model in now.replaced else e.model for e in events)
    return Counter(shipped.name_of(model) for model in models if model)


def _reviewed_with(study: Study, recording: Recording, find: Find) -> Model | None:
    """Return the fixed method's model, or the one most decided on here, or the first that fits."""
    uses, method = _decisions(study, recording), Method.of(study)
    fixed = method.detector if method else None
    names = sorted(versions.lineup(study), key=lambda name: (name != fixed, -uses[name]))
    return next((m for m in map(find, names) if not study_scans.lacks(m, recording)), None)


def _detection(
    study: Study, recording: Recording, conventions: Conventions, find: Find, progress: Progress
) -> Detection:
    """Find what a recording's files tell. Without them, say so, and go by what was kept of them."""
    found = Detection(study.gaps(recording))
    try:
        found = Detection(overviews.gaps(study, recording, part_of(progress, 0, 2)))
        if signed := _signed(study, recording, conventions):
            poor = study.poor_sound(recording, signed.model)
            found = replace(found, model=signed.model, threshold=signed.threshold, poor=poor)
        elif model := _reviewed_with(study, recording, find):
            done = _done(study, recording, conventions)
            found = _with_proposals(study, recording, found, model, done, part_of(progress, 1, 2))
        files_of(study.folder, _counted_part(recording))
    except TussisError as error:
        return replace(found, problem=str(error))
    return found


def _signed(study: Study, recording: Recording, conventions: Conventions) -> SignOff | None:
    """Return the sign-off if it vouches that no proposal is undecided, by the method as it is."""
    signed = study.sign_off(recording)
    excluded = study.excluded(recording, conventions.first_day_only)
    if not signed or subtract(signed.excluded, excluded):
        return None
    method = Method.of(study)
    if method and signed.threshold is not None:
        is_alike = signed.model == method.model and method.has_threshold(signed.threshold)
        return signed if is_alike else None
    return signed


def _done(study: Study, recording: Recording, conventions: Conventions) -> list[Span]:
    """Return the time in which no proposal needs a decision: reviewed, or excluded."""
    first_day_only = conventions.first_day_only
    return [*study.reviewed(recording, first_day_only), *study.unheard(recording, first_day_only)]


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
    study: Study,
    recording: Recording,
    found: Detection,
    model: Model,
    done: Sequence[Span],
    progress: Progress,
) -> Detection:
    threshold = versions.tuning_of(study, model).threshold
    found = replace(found, poor=_poor_sound(study, recording, model, progress))
    named = replace(found, model=model.file.id, threshold=threshold)
    # In reviewed time no proposal is undecided, so there is no need to scan.
    if not subtract([recording.whole], done):
        return named if any(_decisions(study, recording)) else found
    scan = study_scans.scan_recording(study, recording, model, progress)
    centers = undecided(scan, study.consensus(recording), threshold, done).tolist()
    unscanned = scan.gaps(recording.whole) if recording.has_both else []
    if model.uses_motion and recording.has_both and not study.anchors(recording):
        unscanned = [recording.whole]
    return replace(named, open_proposals=centers, unscanned=unscanned)


def summaries(
    study: Study,
    recordings: Sequence[Recording],
    conventions: Conventions,
    *,
    patient_only: bool = True,
    progress: Progress = unwatched,
) -> list[Summary]:
    """Count each recording, scanning it first if its undecided proposals are not known."""
    counted, copies = [], [copy.name for copy in unmerged_copies(study)]
    find = cache(partial(versions.find, study))
    for index, recording in enumerate(recordings):
        progress(index / len(recordings))
        step = part_of(progress, index, len(recordings))
        found = replace(_detection(study, recording, conventions, find, step), unmerged=copies)
        counted.append(summarise(study, recording, found, conventions, patient_only=patient_only))
    return counted


def gather(
    study: Study,
    recordings: Sequence[Recording],
    conventions: Conventions,
    *,
    patient_only: bool = True,
    key: Path | None = None,
    progress: Progress = unwatched,
) -> Report:
    """Work out all that a report says. With a `key` file, it has codes, which are added to that."""
    visit_edits.check_shown(study, "A report")
    if not recordings:
        raise TussisError("The study has no recordings to report on.")
    counted = summaries(
        study, recordings, conventions, patient_only=patient_only, progress=progress
    )
    asked = {recording.id for recording in recordings}
    visits = visits_of(counted, conventions, [r for r in study.recordings() if r.id not in asked])
    made = Report(
        *(homes.title_of(study.folder), study.rater, datetime.now(), __version__),
        conventions,
        patient_only,
        counted,
        agreements(study, recordings, partial(overviews.known_gaps, study)),
        Method.of(study),
        conventions == Conventions.of(study),
        visits,
        baseline_doubts(visits, conventions),
    )
    if key:
        made = (codes := Codes(study)).report(made)
        code_key.write(codes, key)
    return made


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
