"""Moving a study to the newest shipped models, and counting the proposals that then wait."""

from dataclasses import dataclass

from tussis.app.models import generation, versions
from tussis.app.scans import study_scans
from tussis.detectors import shipped
from tussis.study.errors import NotApplicableError, TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.scans.undecided import undecided
from tussis.study.scans.versions import GENERATION, Generation
from tussis.study.study import Study
from tussis.study.wording import counted


@dataclass(frozen=True)
class Waiting:
    """The default model's proposals that nobody has decided, and what kept it from scanning."""

    proposals: int
    in_reviewed_time: int
    faults: list[TussisError]

    def __str__(self) -> str:
        verb = "waits" if self.proposals == 1 else "wait"
        text = f"{counted(self.proposals, 'proposal')} {verb} for a decision"
        if self.in_reviewed_time:
            text += f", {self.in_reviewed_time:,} of them in reviewed time"
        if self.faults:
            text += f". {counted(len(self.faults), 'recording')} could not be read"
        return f"{text}."


def move(study: Study) -> None:
    """Put the study on the newest models, as one edit that can be undone. No decision changes."""
    study.refresh()
    if not generation.is_behind(study):
        raise NotApplicableError("This study has the newest model already.")
    before, name = generation.of(study), generation.default_name(study)
    # A model that was adapted or fine-tuned from the old default goes with it.
    own = [version.id for version in versions.versions(study) if version.detector == name]
    after = Generation(shipped.NEWEST, [*before.replaced, before.models[0], *own])
    study.edit(f"Move the study to the model {shipped.NEWEST[0]}", put=[after.as_setting()])


def take_back(study: Study) -> None:
    """Undo the move, if that is the rater's last edit."""
    study.refresh()
    changes = study.changes_of(study.undoable) if study.undoable else []
    if [change.record.id for change in changes] != [GENERATION]:
        raise TussisError(
            f"The last edit by {study.rater} is not a move to another model, so nothing was undone."
        )
    study.undo()


def waiting(study: Study, progress: Progress = unwatched) -> Waiting:
    """Scan every recording with the study's default model, and count its open proposals."""
    model, proposals, outside, faults = versions.find(study), 0, 0, []
    threshold = versions.tuning_of(study, model).threshold
    for recording, scan in study_scans.scan_study(study, model, progress=progress):
        if isinstance(scan, TussisError):
            faults.append(scan)
            continue
        agreed = study.consensus(recording)
        proposals += len(undecided(scan, agreed, threshold, ()))
        outside += len(undecided(scan, agreed, threshold, study.reviewed(recording)))
        study.release(recording)
    return Waiting(proposals, proposals - outside, faults)
