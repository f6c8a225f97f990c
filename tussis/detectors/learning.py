"""Training a detector by name."""

from collections.abc import Sequence
from dataclasses import replace

from tussis.detectors import cascade
from tussis.detectors.models import DEFAULT, Model, from_file, load_model
from tussis.detectors.templates.options import TemplateOptions
from tussis.study.errors import TussisError
from tussis.study.labelled import Labelled
from tussis.study.progress import Progress, unwatched

TRAINABLE = ("mnc", "mcc", "coughtrigger")


def train(
    detector: str,
    recordings: Sequence[Labelled],
    options: TemplateOptions,
    progress: Progress = unwatched,
) -> Model:
    # Imported here, because scikit-learn and numba take seconds to load.
    from tussis.detectors.templates.learning import learn

    used = [each for each in recordings if each.signals.motion]
    units = {each.signals.motion.unit for each in used if each.signals.motion}
    if len(units) > 1:
        raise TussisError(
            "Some of the motion is in g and some in an unknown unit, so it cannot be compared. "
            "Name the unit in the files' headers, as in “x (m/s^2)”."
        )
    file = learn("mcc" if detector == "mcc" else "mnc", used, options, progress)
    sources = {each.recording.id: each.recording for each in used}.values()
    training_set = [
        {"name": r.name, "subject": r.subject, "fingerprint": r.motion_fingerprint} for r in sources
    ]
    card = file.card | {"trained_on": training_set, "synthetic": any(r.synthetic for r in sources)}
    file = replace(file, card=card)
    if detector == "coughtrigger":
        file = cascade.describe(file, load_model(DEFAULT).file)
    return from_file(file)
