"""Everything that is exported. Each export appears whole, and replaces nothing unasked."""

import os
from collections.abc import Sequence
from pathlib import Path

from tussis.app.output import code_key, export_marks, rater_copy, training_sets
from tussis.formats import labels, npz, wav_clips
from tussis.formats.text import write_table
from tussis.study.datasets.clips import WindowOptions
from tussis.study.edits import visits
from tussis.study.errors import ExistsError, TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Recording
from tussis.study.results import history
from tussis.study.results.codes import Codes
from tussis.study.store.files import written_whole
from tussis.study.study import Study
from tussis.study.wording import counted

FORMATS = (*sorted(labels.FORMATS), "wav", "npz", "copy", "history")
SHORTLIST_MINUTES = 20.0


def export(
    study: Study,
    recordings: Sequence[Recording],
    kind: str,
    out: Path,
    *,
    options: WindowOptions | None = None,
    overwrite: bool = False,
    minutes: float = SHORTLIST_MINUTES,
    key: Path | None = None,
    progress: Progress = unwatched,
) -> str:
    """Write `out` in one of FORMATS, and say in a sentence what it holds.

    With a `key` file, it has codes for names, paths and dates, and those are added to the key.
    """
    if kind != "history":
        visits.check_shown(study, "An export")
    if key and kind == "history":
        raise TussisError("A history says who did what and when, so it cannot be coded.")
    if not recordings:
        raise TussisError("The study has no recordings to export.")
    check_target(study, kind, out, overwrite=overwrite)
    is_folder, codes = _is_folder(kind, out), Codes(study) if key else None
    with written_whole(out.resolve()) as scratch:
        if kind in labels.FORMATS:
            summary = export_marks.write(study, recordings, kind, scratch, is_folder, codes)
        elif kind == "copy":
            summary = rater_copy.write(study, recordings, scratch, minutes, codes, progress)
        elif kind == "history":
            summary = _write_history(study, recordings, scratch)
        else:
            options = options or WindowOptions()
            training_set = training_sets.gather(study, recordings, options, codes, progress)
            (wav_clips if kind == "wav" else npz).write(scratch, training_set)
            summary = training_sets.describe(training_set)
        if codes and key:
            code_key.write(codes, key)
        if is_folder and out.is_dir():
            out.rmdir()
    return f"Exported to {out}: {summary}." + (f" The key to its codes is {key}." if key else "")


def _write_history(study: Study, recordings: Sequence[Recording], path: Path) -> str:
    only = None if len(recordings) == len(study.recordings()) else recordings
    rows = [(*step[:-1], "; ".join(step.changes)) for step in history.steps(study, only)]
    write_table(path, ("number", "time", "rater", "action", "recording", "changes"), rows)
    return counted(len(rows), "step")


def _is_folder(kind: str, out: Path) -> bool:
    if (each := labels.FORMATS.get(kind)) and not each.holds_several:
        return not out.name.lower().endswith(each.suffix.lower().removeprefix(".selections"))
    return kind in ("wav", "copy")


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
