"""A study's own models in all their versions, and how it has set each model."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from tussis.app.models import generation
from tussis.detectors import shipped
from tussis.detectors.model import Model
from tussis.detectors.model_file import SUFFIX, ModelFile
from tussis.detectors.models import from_file, load_model
from tussis.formats.text import file_stems
from tussis.study.scans.versions import GENERATION, Version
from tussis.study.store.locks import IN_USE, tuning_key
from tussis.study.study import Study

_VERSIONS = "model versions"


@dataclass(frozen=True)
class Sliders:
    """How a model is set. `templates` is how many of its bank are in use, if it has one."""

    threshold: float
    templates: int | None = None


def in_use(study: Study) -> dict[str, str]:
    """Return the id of the study's own current model of each detector.

    Such a model takes the place of a shipped one of the same name.
    """
    replaced = generation.of(study).replaced
    return {name: key for name, key in study.setting(IN_USE, {}).items() if key not in replaced}


def lineup(study: Study) -> dict[str, str]:
    """Return the id of every model that the study uses, by its name, the default first."""
    return shipped.by_name(generation.of(study).models) | in_use(study)


def versions(study: Study) -> list[Version]:
    """Return the study's own models, oldest first. None is deleted, since marks name them."""
    return [Version(**stored) for stored in study.setting(_VERSIONS, [])]


def path_of(study: Study, model_id: str) -> Path:
    return study.model_folder / f"{file_stems([model_id])[0]}{SUFFIX}"


def find(study: Study, name_or_file: str | None = None) -> Model:
    """Load a model as the study has tuned it: its default, or one by name, by id or from a file."""
    asked = name_or_file or generation.default_name(study)
    key = lineup(study).get(asked, asked)
    generation.check_known(study, key)
    is_own = any(version.id == key for version in versions(study))
    model = load_model(path_of(study, key) if is_own else key)
    return from_file(model.file, tuning_of(study, model).templates)


def adopt(study: Study, file: ModelFile, how: str) -> None:
    """Keep a model as a new version, and use it. `how` says briefly where it came from."""
    file.save(path_of(study, file.id))
    study.refresh()
    kept = versions(study)
    if all(version.id != file.id for version in kept):
        now = datetime.now(UTC).isoformat(timespec="seconds")
        kept.append(Version(file.id, file.detector, now, study.rater, how))
        study.set_setting(_VERSIONS, [version._asdict() for version in kept])
    use(study, file.detector, file.id)


def use(study: Study, detector: str, model_id: str | None) -> None:
    """Choose the version of a detector to use. None means the shipped model, or no model."""
    study.refresh()
    if model_id in (now := generation.of(study)).replaced:
        wanted = now._replace(replaced=[key for key in now.replaced if key != model_id])
        study.set_setting(GENERATION, wanted.as_setting().value)
    chosen = study.setting(IN_USE, {}) | {detector: model_id}
    study.set_setting(IN_USE, {name: key for name, key in chosen.items() if key})


def tuning_of(study: Study, model: Model) -> Sliders:
    """Return a model's settings as the study has saved them, or else the model's own."""
    own = {"threshold": model.file.threshold, "templates": model.bank.used if model.bank else None}
    return Sliders(**(own | study.setting(tuning_key(model.file.id), {})))


def save_tuning(study: Study, model: Model, tuning: Sliders) -> None:
    study.set_setting(tuning_key(model.file.id), vars(tuning))
