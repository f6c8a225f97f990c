"""Learning a motion detector from the study's marks, and showing what it learnt."""

from PySide6.QtWidgets import QWidget

from tussis.app import study_models, training
from tussis.app.window.detecting import Detecting
from tussis.app.window.workbench import Workbench
from tussis.detectors.learning import train
from tussis.detectors.models import title
from tussis.detectors.templates.examples import FEWEST_COUGHS
from tussis.detectors.templates.options import TemplateOptions
from tussis.study.errors import NotApplicableError
from tussis.study.progress import Progress
from tussis.study.records import Recording
from tussis.study.spans import total
from tussis.study.study import Study
from tussis.study.wording import clock, counted
from tussis.widgets.dialogs.learn import LearnDialog
from tussis.widgets.dialogs.templates import TemplatesDialog


def _with_coughs_in_motion(study: Study) -> list[Recording]:
    return [r for r in study.recordings() if r.motion_path and study.cough_count(r)]


class Learning:
    def __init__(self, bench: Workbench, window: QWidget, detecting: Detecting) -> None:
        self._bench, self._window, self._detecting = bench, window, detecting

    def offer(self) -> str:
        """Words that invite learning, once there is enough to learn from and nothing is learnt."""
        study = self._bench.study
        if not study or study_models.learnt(study):
            return ""
        coughs = sum(map(study.cough_count, _with_coughs_in_motion(study)))
        return f"{coughs:,} coughs are marked in motion." if coughs >= FEWEST_COUGHS else ""

    def ask(self) -> None:
        study, _ = self._bench.opened()
        used = _with_coughs_in_motion(study)
        coughs = sum(map(study.cough_count, used))
        if coughs < FEWEST_COUGHS:
            raise NotApplicableError(
                f"First mark {FEWEST_COUGHS} coughs in a recording with motion."
            )
        reviewed = sum(total(study.reviewed(r)) for r in study.recordings() if r.motion_path)
        words = [
            f"It learns from {counted(coughs, 'cough')} of "
            f"{counted(len({r.subject for r in used}), 'subject')}, and from {clock(reviewed, 0)} "
            "of reviewed time. It will suit this sensor, at this place on the body."
        ]
        if loose := [r.name for r in used if r.sound_path and not study.anchors(r)]:
            words.append(f"⚠ Not aligned, so taken to be in step: {', '.join(loose[:5])}.")
        LearnDialog(self._window, "\n\n".join(words), self._learn).open()

    def _learn(self, detector: str, options: TemplateOptions) -> None:
        def work(study: Study, progress: Progress) -> str:
            model = train(detector, training.labelled_motion(study), options, progress)
            study_models.adopt(study, model)
            return model.file.id

        def done(model: str) -> None:
            if self._bench.study:
                self._bench.study.refresh()
            if model in self._detecting.lanes:
                self._detecting.activate(model)
                self.show_templates(model)

        self._bench.in_background(f"Learning {title(detector)}", work, done)

    def show_templates(self, key: str) -> None:
        model = self._detecting.models[key]
        assert model.bank is not None
        card = model.file.card
        coughs = counted(card["coughs"], "synthetic cough" if card["synthetic"] else "cough")
        about = f"Learnt from {coughs}, with the threshold chosen on {card['threshold_chosen_on']}."
        TemplatesDialog(self._window, title(model.file.name), model.bank, about).open()
