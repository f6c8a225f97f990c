"""What `import tussis` offers. Times are seconds from the start of a recording."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from tussis.app.files import add_files, recordings, studies
from tussis.app.files.import_marks import Imported, LabelChoice
from tussis.app.files.periods import TypedPeriod
from tussis.app.models import generation, train, versions
from tussis.app.output import code_key, export, report
from tussis.app.scans import file_scans, study_scans
from tussis.app.scans.batch import Outcome
from tussis.detectors.models import DEFAULT, load_model
from tussis.detectors.options import TrainingOptions
from tussis.formats.labels import Answers as LabelAnswers
from tussis.formats.pairing import Files
from tussis.study import study as stored
from tussis.study.datasets.clips import WindowOptions
from tussis.study.errors import TussisError, doubts
from tussis.study.results.conventions import Conventions

__all__ = ["LabelAnswers", "Mark", "Proposal", "Study", "TussisError", "detect", "open_study"]

Place = str | os.PathLike[str]
Period = tuple[float | str, float | str]


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """A detector's guess. `score` runs from 0 to 1."""

    start: float
    end: float
    center: float
    score: float


@dataclass(frozen=True, kw_only=True)
class Mark:
    """A rater's statement."""

    label: str
    start: float
    end: float
    center: float
    rater: str
    tags: tuple[str, ...]
    note: str
    cougher: str


def _proposals(outcome: Outcome, threshold: float) -> list[Proposal]:
    if isinstance(outcome, TussisError):
        raise outcome
    found = outcome.above(threshold)
    return [Proposal(start=p.start, end=p.end, center=p.center, score=p.score) for p in found]


def _threshold(given: float | None, usual: float) -> float:
    if given is not None and not 0 <= given <= 1:
        raise TussisError(f"A threshold is from 0 to 1, not {given}.")
    return usual if given is None else given


def _log_omissions(outcome: Imported) -> None:
    if outcome.draft.omissions():
        doubts.warning("%s", outcome.account())


def _path(place: Place | None) -> Path | None:
    return None if place is None else Path(place)


def detect(
    path: Place,
    *,
    motion: Place | None = None,
    model: Place = DEFAULT,
    threshold: float | None = None,
) -> list[Proposal]:
    """Scan one sound or motion file. `model` is a shipped model's name or id, or a model file."""
    if os.path.isdir(path):
        raise TussisError(f"{path} is a folder. Give one file, or use a study.")
    loaded = load_model(os.fspath(model))
    files = file_scans.files_for(os.fspath(path), loaded, _path(motion))
    ((_, outcome),) = file_scans.scan_files(files, loaded, file_scans.Reading())
    return _proposals(outcome, _threshold(threshold, loaded.file.threshold))


class Study:
    """A study, as `open_study` returns it.

    Every edit is saved at once. Use it on one thread, and close it.
    """

    def __init__(self, opened: stored.Study) -> None:
        self._opened = opened

    @property
    def _study(self) -> stored.Study:
        self._opened.refresh()
        return self._opened

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._opened.close()

    def recordings(self) -> list[str]:
        return [recording.name for recording in self._study.recordings()]

    def add(
        self,
        sound: Place | None = None,
        *,
        motion: Place | None = None,
        labels: Place | None = None,
        name: str | None = None,
        subject: str | None = None,
        reviewed: bool = False,
        began: str | None = None,
        zone: str | None = None,
        rater: str | None = None,
        answers: LabelAnswers | None = None,
        visit: str | None = None,
        group: str | None = None,
        asleep: Iterable[Period] = (),
        exclude: Iterable[Period] = (),
        reason: str = "",
    ) -> str:
        """Add a recording, and return its name. `reviewed` vouches that every cough is labelled.

        `rater` names the colleague whose labels these are. A label file that leaves a doubt raises
        an error that names the flags of `tussis add`, and `answers` says the same as those do.
        What is left out of the file is logged as a warning.

        `asleep` and `exclude` hold pairs of start and end: seconds, or clock times such as "23:30".
        `reason` says why that time is excluded.
        """
        if not (first := sound or motion):
            raise TussisError("Give a sound file, a motion file or both.")
        files = Files(Path(first).stem, _path(sound), _path(motion), _path(labels))
        choice = LabelChoice(answers or LabelAnswers(), rater or "", tell=_log_omissions)
        wishes = add_files.Wishes(name, subject, began, labels=choice, reviewed=reviewed, zone=zone)
        periods = [TypedPeriod("asleep", str(start), str(end)) for start, end in asleep]
        periods += (TypedPeriod("excluded", str(start), str(end), reason) for start, end in exclude)
        wishes = replace(wishes, visit=visit, group=group, periods=periods)
        return add_files.add_recording(self._study, files, wishes).name

    def marks(self, recording: str) -> list[Mark]:
        """Return a recording's marks in time order: each sound once, however many marked it."""
        study = self._study
        names = {label.id: label.name for label in study.labels()}
        shared = ("start", "end", "center", "rater", "tags", "note")
        return [
            Mark(label=names[m.label], cougher=m.who, **{key: getattr(m, key) for key in shared})
            for m in study.final_marks(recordings.named(study, [recording])[0])
        ]

    def detect(
        self,
        *,
        model: Place | None = None,
        threshold: float | None = None,
        scheduler: str | None = None,
    ) -> dict[str, list[Proposal]]:
        """Scan every recording that the model can, and return the proposals by its name.

        The default `model` is the study's. A bad file raises an error once the others are scanned.
        """
        study = self._study
        found = versions.find(study, None if model is None else os.fspath(model))
        least = _threshold(threshold, versions.tuning_of(study, found).threshold)
        proposals, faults = {}, []
        for recording, outcome in study_scans.scan_study(study, found, scheduler):
            try:
                proposals[recording.name] = _proposals(outcome, least)
            except TussisError as error:
                faults.append(str(error))
        if faults:
            raise TussisError("\n".join(faults))
        return proposals

    def train(self, detector: str, out: Place, *, seed: int = 0, overwrite: bool = False) -> Path:
        """Train on all that raters have said, and write the model file `out`."""
        train.check_out(Path(out), overwrite=overwrite)
        labelled = train.labelled(self._study, detector=detector)
        options = generation.building_on(self._study, TrainingOptions(seed))
        train.train_or_refuse(detector, labelled, options).file.save(Path(out))
        return Path(out)

    def export(
        self,
        format: str,
        out: Place,
        *,
        length: float = 1.0,
        overwrite: bool = False,
        coded: bool = False,
    ) -> Path:
        """Write marks or training windows to `out`, in any format of `tussis export`.

        `length` is that of a training window, in seconds. `coded` puts codes in place of names,
        paths and dates, and their key in the study.
        """
        if format not in export.FORMATS:
            raise TussisError(f"There is no format “{format}”: {', '.join(export.FORMATS)}.")
        study, options = self._study, WindowOptions(length)
        key = code_key.place(study, Path(out)) if coded else None
        export.export(
            study,
            study.recordings(),
            format,
            Path(out),
            options=options,
            overwrite=overwrite,
            key=key,
        )
        return Path(out)

    def report(self, out: Place, *, overwrite: bool = False, coded: bool = False) -> list[Path]:
        """Write the cough report and its tables, and return their paths."""
        study = self._study
        report.check_out(study, Path(out), overwrite=overwrite)
        key = code_key.place(study, Path(out)) if coded else None
        made = report.gather(study, study.recordings(), Conventions.of(study), key=key)
        return report.write(made, Path(out), overwrite=overwrite)


def open_study(folder: Place, *, create: bool = False, rater: str | None = None) -> Study:
    """Open the study in `folder`, or with `create` make it.

    Edits are recorded under `rater`, which defaults to the name that the window uses.
    """
    return Study(studies.open_study(Path(folder), rater, create=create))
