"""The shipped models that a study stays on, and moving it to the newest."""

from dataclasses import replace

from tussis.detectors import shipped
from tussis.detectors.model import Model
from tussis.detectors.models import load_model
from tussis.detectors.options import TrainingOptions
from tussis.study.errors import TussisError, doubts
from tussis.study.scans.versions import GENERATION, Generation
from tussis.study.study import Study

BETTER = "A newer model finds more coughs in echoing rooms and in noise."


def of(study: Study) -> Generation:
    """Return the study's shipped models. Tussis 0.1.0 stored none, since it had only the first."""
    if not (stored := study.setting(GENERATION)):
        return Generation(shipped.NEWEST if study.is_new else shipped.FIRST)
    return Generation(**stored)


def default_name(study: Study) -> str:
    """Name the detector that the study is counted with, unless another is asked for."""
    return shipped.name_of(of(study).models[0])


def default_model(study: Study) -> Model:
    """Load the study's shipped default, whatever has been adapted from it."""
    check_known(study, model_id := of(study).models[0])
    return load_model(model_id)


def is_behind(study: Study) -> bool:
    """Say whether the study has sound, and a newer model for it has come since it began."""
    is_older = tuple(of(study).models) in shipped.GENERATIONS[:-1]
    return is_older and any(recording.sound_path for recording in study.recordings())


def warn_if_behind(study: Study) -> None:
    """Tell the user of a command that there is a better model, and how to move to it."""
    if is_behind(study):
        stays = f"This study stays on {of(study).models[0]}"
        doubts.warning('%s %s until you run: tussis upgrade "%s"', BETTER, stays, study.folder)


def check_known(study: Study, model_id: str) -> None:
    if model_id in of(study).models and not shipped.path_of(model_id):
        raise TussisError(
            f"This study is counted with the model {model_id}, which came with a newer Tussis. "
            "Update Tussis to use it."
        )


def building_on(study: Study, options: TrainingOptions) -> TrainingOptions:
    """Return the options with the study's shipped models as those that training builds on."""
    return replace(options, generation=tuple(of(study).models))
