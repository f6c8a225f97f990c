"""The first step of Count: each episode is shown whole, played once, and confirmed."""

from dataclasses import replace
from functools import partial

import numpy as np

from tussis.app.window.controllers.count.step import Prompt, Source, Step
from tussis.app.window.controllers.gallery import Keys
from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.workbench import Workbench
from tussis.study.arrays import Flags, Times
from tussis.study.count import decisions, episodes
from tussis.study.count.episodes import MOST_ITEMS, Episode
from tussis.study.errors import NotApplicableError
from tussis.study.spans import Span
from tussis.study.wording import counted

_NARROWEST_VIEW, _KEY_SECONDS = 4.0, 0.7


class EpisodesStep(Step):
    def __init__(self, bench: Workbench, source: Source, playback: PlaybackController) -> None:
        self._bench, self._source, self._playback = bench, source, playback
        self._spans: tuple[object, Times] | None = None
        self._waiting: tuple[object, Flags] | None = None
        self._toggled: list[int] = []
        self._is_storing = False

    @property
    def spans(self) -> Times:
        lane = self._source.lane
        assert lane.scan is not None
        if not self._spans or self._spans[0] != (lane.scan, lane.threshold):
            found = episodes.spans_of(lane.scan, lane.threshold, self._bench.timeline.whole)
            self._spans = ((lane.scan, lane.threshold), found)
        return self._spans[1]

    @property
    def waiting(self) -> Flags:
        key = (self._source.candidates, self._source.lane.threshold)
        if not self._waiting or self._waiting[0] != key:
            self._waiting = (key, episodes.waiting(self.spans, *key))
        return self._waiting[1]

    @property
    def seconds_left(self) -> float:
        """About how long the waiting episodes take to hear and to confirm."""
        return float(np.sum(np.diff(self.spans[self.waiting]) + _KEY_SECONDS))

    @property
    def title(self) -> str:
        return f"1  Episodes  {int((~self.waiting).sum()):,}/{len(self.spans):,}"

    @property
    def prompt(self) -> Prompt:
        if not (episode := self._bench.episode):
            if self._source.lane.status:
                return Prompt(f"No episode is left so far. {self._source.lane.status}", {})
            return Prompt("No episode is left.", {"accept": "Go on (Enter)"})
        confirm = f"Confirm {counted(len(episode.picked), 'cough')} (Enter)"
        return Prompt(
            "Is every cough ticked, and nothing else? Click a sound, or press its number, to tick "
            "or untick it. Double-click a cough that has no box.",
            {"play": "Play again (Space)", "reject": "No cough here (X)", "accept": confirm},
        )

    @property
    def keys(self) -> Keys:
        toggles = {f"label {n + 1}": partial(self.toggle, n) for n in range(MOST_ITEMS)}
        steps = {"next": partial(self._step, 1), "previous": partial(self._step, -1)}
        answers = {"accept": self._confirm, "accept in view": self._confirm}
        return {**toggles, **steps, **answers, "reject": self._deny, "play": self._play}

    def enter(self) -> None:
        self._step(1, since=self._bench.timeline.view.start)

    def leave(self) -> None:
        self._playback.stop()
        self._bench.show_episode(None)

    def _step(self, direction: int, since: float | None = None) -> None:
        """Go to the next episode that waits, or the one before. Past the end, start over."""
        if not len(due := self.spans[self.waiting]):
            self.leave()
            self.changed()
            return
        if since is None:
            shown = self._bench.episode
            since = (shown.span.end if direction > 0 else shown.span.start) if shown else 0.0
        after = int(np.searchsorted(due.mean(axis=1), since))
        self._show(Span(*due[(after if direction > 0 else after - 1) % len(due)].tolist()))

    def _gathered(self, span: Span) -> Episode:
        sound = self._bench.signals.sound if self._bench.signals else None
        return episodes.episode(span, self._source.candidates, self._source.lane.threshold, sound)

    def _show(self, span: Span) -> None:
        bench, self._toggled = self._bench, []
        self._playback.stop()
        bench.timeline.select(None)
        bench.timeline.center_on(span.middle, max(1.2 * span.seconds, _NARROWEST_VIEW))
        bench.show_episode(self._gathered(span))
        if self._playback.can_play:
            self._playback.play([span])
        self.changed()

    def follow(self) -> None:
        """Keep the rater's picks, but not for a sound that has been marked or decided meanwhile."""
        if self._is_storing:
            return
        if not (shown := self._bench.episode):
            if self.waiting.any():
                self.enter()
            return
        now = self._gathered(shown.span)
        if now.items != shown.items:
            said = {item.span: index in shown.picked for index, item in enumerate(shown.items)}
            picked = (i for i, item in enumerate(now.items) if said.get(item.span, i in now.picked))
            self._toggled = []
            self._bench.show_episode(replace(now, picked=frozenset(picked)))

    def toggle(self, index: int) -> None:
        if not (episode := self._bench.episode) or index >= len(episode.items):
            raise NotApplicableError(f"No sound has the number {index + 1}.")
        self._toggled.append(index)
        self._bench.show_episode(replace(episode, picked=episode.picked ^ {index}))
        self.changed()

    def take_back(self) -> bool:
        if not self._toggled:
            return False
        self.toggle(self._toggled.pop())
        self._toggled.pop()
        return True

    def _play(self) -> None:
        if self._playback.playing or not self._bench.episode:
            self._playback.stop()
        else:
            self._playback.play([self._bench.episode.span])

    def _deny(self) -> None:
        if episode := self._bench.episode:
            self._store(replace(episode, picked=frozenset()))

    def _confirm(self) -> None:
        if episode := self._bench.episode:
            self._store(episode)
        elif not self._source.lane.status:
            self.finished()

    def _store(self, episode: Episode) -> None:
        if not self._bench.timeline.view.holds(episode.span.middle):
            self._bench.timeline.center_on(episode.span.middle, 1.2 * episode.span.seconds)
            raise NotApplicableError("The episode was out of view. Press again to confirm it.")
        self._playback.stop()
        self._is_storing = True
        try:
            decisions.confirm_episode(*self._bench.opened(), episode)
        finally:
            self._is_storing = False
        self._step(1)
        if not (self._bench.episode or self._source.lane.status):
            self.finished()
