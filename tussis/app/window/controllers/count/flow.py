"""Leading the rater through the three steps of Count, within the time that they have."""

import math
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from tussis.app.window.controllers.count.check import CheckStep
from tussis.app.window.controllers.count.doubtful import DoubtfulStep
from tussis.app.window.controllers.count.episodes import EpisodesStep
from tussis.app.window.controllers.count.ranking import Ranking
from tussis.app.window.controllers.count.step import CHECK, DOUBTFUL, EPISODES, Source, Step
from tussis.app.window.controllers.gallery import GalleryController, Keys
from tussis.app.window.controllers.lanes import LanesController
from tussis.app.window.controllers.marks import MarksController
from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.controllers.sittings import SittingsController
from tussis.app.window.views import Views
from tussis.app.window.workbench import Workbench
from tussis.study.errors import NotApplicableError, TussisError
from tussis.study.records import Answer, Check, Mark, Recording, Rejection, Reviewed
from tussis.study.store.locks import signed_off
from tussis.study.study import Study
from tussis.study.wording import counted
from tussis.widgets.dialogs.count import CountDialog

# The Check gets a fifth of the rater's time, within these limits, in seconds.
_CHECK_SHARE, _SHORTEST_CHECK, _LONGEST_CHECK = 0.2, 60.0, 300.0
_PAGES_SHOWN = 6


class CountController:
    def __init__(
        self,
        bench: Workbench,
        window: QWidget,
        views: Views,
        *,
        lanes: LanesController,
        playback: PlaybackController,
        sittings: SittingsController,
        gallery: GalleryController,
        marks: MarksController,
    ) -> None:
        self._bench, self._window, self._views = bench, window, views
        self._sittings, self._marks, self._gallery = sittings, marks, gallery
        self._playback = playback
        self._source = source = Source(bench, lanes)
        self._ranking = ranking = Ranking(bench, source)
        self.episodes = EpisodesStep(bench, source, playback)
        self.doubtful = DoubtfulStep(bench, source, gallery, ranking, self._is_time_for_check)
        self.check = CheckStep(bench, source, gallery, ranking, self._check_seconds)
        self._steps: tuple[Step, ...] = (self.episodes, self.doubtful, self.check)
        for index, step in enumerate(self._steps):
            step.finished, step.changed = partial(self.go_to, index + 1), self._show
        self.check.finished = self.leave
        self.step: Step | None = None
        self._warned_of: object = None
        # The seconds that the rater gave, and the seconds worked at which they are spent.
        self._given, self._until = 0.0, 0.0
        bench.on(views.tracks.intents.sound_toggled, self.episodes.toggle)
        bench.on(bench.recording_changed, self.leave)
        bench.on(lanes.changed, self._follow)
        bench.on(gallery.changed, self._show)

    @property
    def keys(self) -> Keys:
        """What the window's actions do while counting, by their names."""
        assert self.step is not None
        return self.step.keys | {"clear": self._escape, "undo": self._undo, "redo": self._redo}

    def _seconds_left(self) -> float:
        return self._until - self._sittings.worked

    def _reserved(self) -> float:
        return min(max(_CHECK_SHARE * self._given, _SHORTEST_CHECK), _LONGEST_CHECK)

    def _is_time_for_check(self) -> bool:
        return self._seconds_left() <= (0 if self.check.state == "done" else self._reserved())

    def _check_seconds(self) -> float:
        """A short recording needs no long Check."""
        seconds = max(min(self._seconds_left(), _LONGEST_CHECK), self._reserved())
        return min(seconds, self._bench.timeline.whole.seconds / 8)

    def start(self, step: int | None = None) -> None:
        """Ask how much time there is, and begin at `step`, or else where the work stands."""
        study, recording = self._bench.opened()
        if self.step:
            if step is None:
                self._escape()
            elif self._steps[step] is not self.step and self._may_drop_picks():
                self.go_to(step)
            self._show()
            return
        if not recording.sound_path:
            raise NotApplicableError("Count goes by ear. Without sound, press N for the proposals.")
        study.check_placed(recording)
        if study.sign_off(recording):
            raise signed_off("This recording")
        if study.read_only:
            raise NotApplicableError("This study is read-only, so no answer could be saved.")
        left, minutes = int(self.episodes.waiting.sum()), self.episodes.seconds_left / 60
        waiting = f"Hearing the {counted(left, 'episode')} takes about {math.ceil(minutes)} min."
        # The other two steps take longer on a longer recording, up to a day's twelve minutes.
        usual = math.ceil(minutes + min(2 + recording.seconds / 1800, 12, recording.seconds / 120))
        begin = partial(self._begin, study, recording, step)
        waiting = waiting if left else "No episode waits."
        if self._playback.silence:
            waiting += f"\n⚠ {self._playback.silence} You would have to judge by eye alone."
        CountDialog(self._window, waiting, usual, study.rater, begin).open()

    def _begin(self, study: Study, recording: Recording, step: int | None, minutes: float) -> None:
        if not self._bench.shows(study, recording):
            raise TussisError(
                "Another recording has been opened meanwhile. Cancel, and begin again."
            )
        self._given, self._until = 60 * minutes, self._sittings.worked + 60 * minutes
        self.doubtful.finds = []
        self._bench.select()
        self._bench.timeline.center_on(0)
        if step is None:
            is_due = self.check.state != "open" and bool(self.episodes.waiting.any())
            is_due = is_due or bool(self._source.lane.status)
            step = EPISODES if is_due else CHECK if self.check.state else DOUBTFUL
        self.go_to(step)
        self._ranking.refit()

    def go_to(self, index: int) -> None:
        if self.step:
            self.step.leave()
        self.step = self._steps[index]
        self._views.show_work("count", in_gallery=index != EPISODES)
        self.step.enter()
        self._show()

    def _may_drop_picks(self) -> bool:
        """Say whether the page may be left. With unstored picks, that takes two tries."""
        picks = (self._gallery.items, self._gallery.picked)
        if not self._gallery.picked or picks == self._warned_of:
            return True
        self._warned_of = picks
        self._bench.said.emit("Enter stores the coughs on this page. Press again to drop them.")
        return False

    def _escape(self) -> None:
        if self._may_drop_picks():
            self.leave()

    def leave(self) -> None:
        if step := self.step:
            self.step = None
            step.leave()
            self._views.show_work(None)
            self._sittings.save()
            self._bench.select()

    def _follow(self) -> None:
        if self.step and not self._source.found:
            self.leave()
        elif self.step:
            self.step.follow()
            self._show()

    def _show(self) -> None:
        if not (self.step and self._source.found):
            return
        strip, (study, recording) = self._views.count, self._bench.opened()
        strip.set_steps([step.title for step in self._steps], self._steps.index(self.step))
        strip.set_prompt(*self.step.prompt)
        left = self._seconds_left() / 60
        strip.time.setText(f"about {math.ceil(left)} min left" if left > 0 else "your time is up")
        strip.coughs.setText(counted(study.standing(recording).coughs, "cough"))
        finds = " · ".join(map(str, self.doubtful.finds[-_PAGES_SHOWN:]))
        is_told = finds and self.step is self.doubtful
        strip.finds.setText(f"Finds on the last pages: {finds}" if is_told else "")

    def _undo(self) -> None:
        """Take back the last pick, or else the last answer, and show its episode or page again."""
        assert self.step is not None
        study, _ = self._bench.opened()
        if self.step.take_back() or not (entry := study.undoable):
            return
        kinds = {type(change.record) for change in study.changes_of(entry)}
        index = self._steps.index(self.step)
        if Check in kinds:
            index = DOUBTFUL
        elif kinds & {Answer, Reviewed}:
            index = CHECK if Answer in kinds else EPISODES
        elif kinds & {Mark, Rejection} and index != EPISODES:
            index, self.doubtful.finds = DOUBTFUL, self.doubtful.finds[:-1]
        elif index == EPISODES:
            # A mark that was drawn in this episode: the picks stay.
            self._marks.undo()
            return
        self._again(self._marks.undo, index)

    def _redo(self) -> None:
        assert self.step is not None
        if self._bench.opened()[0].redoable:
            self._again(self._marks.redo, self._steps.index(self.step))

    def _again(self, edit: Callable[[], None], index: int) -> None:
        edit()
        # The edit may have been in another recording, which ends Count.
        if self.step:
            self._bench.select()
            self.go_to(index)
