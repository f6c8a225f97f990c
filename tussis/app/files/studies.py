"""Opening a study for a command or a program, and telling of its conflict copies."""

from pathlib import Path

from tussis.app import preferences
from tussis.study.edits.merge import look_at
from tussis.study.errors import TussisError, doubts
from tussis.study.store import conflict_copies
from tussis.study.study import Study


def open_study(folder: Path, rater: str | None = None, *, create: bool = False) -> Study:
    """Open a study, and warn of each conflict copy in its folder."""
    study = Study(folder, rater or preferences.rater(), create=create)
    warn_of_copies(study)
    return study


def warn_of_copies(study: Study) -> None:
    for copy in conflict_copies.find(study.folder):
        doubts.warning(
            "%s is a copy that a sync service has left. Any work in it is in no count until you "
            'run: tussis merge "%s"',
            copy,
            study.folder,
        )


def unmerged_copies(study: Study) -> list[Path]:
    """Return the conflict copies that may hold work which the study lacks."""
    return [copy for copy in conflict_copies.find(study.folder) if not _is_behind(study, copy)]


def _is_behind(study: Study, path: Path) -> bool:
    try:
        with look_at(path, study.rater) as copy:
            edits = {entry for entry in copy.history() if entry.kind != "setting"}
    except TussisError:
        return False
    return edits <= set(study.history())
