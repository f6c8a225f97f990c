"""The models that a study has learnt, and how it has set each model."""

from dataclasses import dataclass

from tussis.detectors.model_file import SUFFIX
from tussis.detectors.models import Model, from_file, load_model, shipped
from tussis.study.study import Study

_LEARNT = "learnt models"


@dataclass(frozen=True)
class Tuning:
    """`templates` is how many of a bank are in use, where the model has one."""

    threshold: float
    templates: int | None = None


def learnt(study: Study) -> dict[str, str]:
    """The id of the study's current model, by detector."""
    return dict(study.setting(_LEARNT, {}))


def names(study: Study) -> list[str]:
    return [*shipped(), *learnt(study)]


def find(study: Study, name_or_file: str) -> Model:
    """A model of the study by its detector's name, or a shipped one, or a file; as it is tuned."""
    own = learnt(study).get(name_or_file)
    model = load_model(study.folder / "models" / f"{own}{SUFFIX}" if own else name_or_file)
    return from_file(model.file, tuning_of(study, model).templates)


def adopt(study: Study, model: Model) -> None:
    """Make it the current one of its detector. Earlier files stay: marks may name them."""
    model.file.save(study.folder / "models" / f"{model.file.id}{SUFFIX}")
    study.refresh()
    study.set_setting(_LEARNT, learnt(study) | {model.file.detector: model.file.id})


def tuning_of(study: Study, model: Model) -> Tuning:
    """What is saved with the study, or else the model's own."""
    own = {"threshold": model.file.threshold, "templates": model.bank.used if model.bank else None}
    return Tuning(**(own | study.setting(f"tuning of {model.file.id}", {})))


def save_tuning(study: Study, model: Model, tuning: Tuning) -> None:
    study.set_setting(f"tuning of {model.file.id}", vars(tuning))
