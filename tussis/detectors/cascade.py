"""CoughTrigger: motion wakes the microphone, and the sound detector confirms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tussis.detectors.kinds import KINDS, resolve
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import from_file, load_model, scan_on_audio_clock
from tussis.detectors.options import TrainingOptions
from tussis.detectors.watch import Watch
from tussis.study.datasets.labelled import Labelled
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.scans.scan import Scan
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import Excerpt
from tussis.study.spans import Span, total, touched, union

# Room for a whole cough, and for the 400 ms by which the clocks may wander.
_BEFORE, _AFTER = 0.7, 1.1
# A sound this near the edge of an excerpt is cut off, and belongs to no trigger.
_EDGE = 0.2


def learn(
    detector: str,
    training: Sequence[Labelled],
    validation: Sequence[Labelled],
    options: TrainingOptions,
    watch: Watch,
) -> ModelFile:
    """One file holds both models, so that it scores the same wherever it goes."""
    if not any(each.signals.sound for each in (*training, *validation)):
        raise TussisError("CoughTrigger needs recordings with sound as well as motion.")
    # The sound sorts out steps and restlessness better, so the trigger must not pass over them.
    options = replace(options, templates=replace(options.templates, daily=False))
    trigger = resolve(KINDS["mnc"].learn)("mnc", training, validation, options, watch)
    confirmer = load_model(options.generation[0]).file
    return ModelFile.of_parts(
        "coughtrigger",
        {"trigger": trigger, "confirmer": confirmer},
        threshold=confirmer.threshold,
        settings={"trigger_threshold": trigger.card["trigger_threshold"]},
        card=trigger.card,
    )


class Cascade(Model):
    """Scores are the sound detector's. A scan's `examined` is the share of sound that it heard."""

    reads = ("sound", "motion")

    def __init__(self, file: ModelFile, *, templates: int | None = None) -> None:
        self.file = file
        self._trigger = from_file(file.part("trigger"), templates)
        self._confirmer = from_file(file.part("confirmer"))
        self._threshold = float(file.settings["trigger_threshold"])
        self.bank = self._trigger.bank

    def scan(self, signals: Signals, progress: Progress = unwatched) -> Scan:
        sound, whole = signals.sound, Span(0.0, signals.seconds)
        assert sound is not None
        felt = scan_on_audio_clock(self._trigger, signals, part_of(progress, 0, 2))
        triggers = felt.above(self._threshold)
        heard = [Span(p.center - _BEFORE, p.center + _AFTER) for p in triggers]
        awake, rows = union(span.within(whole) for span in heard), [np.zeros((0, 4))]
        step = self._confirmer.scan(Signals(Excerpt(sound, 0, 0))).step
        curve = np.zeros(int(whole.end / step), np.float32)
        for gap in felt.gaps(whole):
            curve[round(gap.start / step) : round(gap.end / step)] = np.nan
        for index, span in enumerate(awake):
            part_of(progress, 1, 2)(index / len(awake))
            frame = int(span.start / step)
            first, last = round(frame * step * sound.rate), int(span.end * sound.rate)
            scan = self._confirmer.scan(Signals(Excerpt(sound, first, last - first)))
            rows.append(scan.rows + np.array([1, 1, 1, 0]) * frame * step)
            curve[frame : frame + len(scan.curve)] = scan.curve[: len(curve) - frame]
        found = np.concatenate(rows)
        found = found[touched(found[:, 2], found[:, 2], (span.widened(-_EDGE) for span in heard))]
        return Scan(self.file.id, found, curve, step, examined=total(awake) / max(whole.end, step))
