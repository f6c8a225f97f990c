"""A page of the gallery: loading its tiles, playing them in turn, and picking among them."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from tussis.app.window.controllers.playback import PlaybackController
from tussis.app.window.controllers.sittings import SittingsController
from tussis.app.window.jobs import report
from tussis.app.window.workbench import Workbench
from tussis.study.count import tiles
from tussis.study.count.candidates import Item
from tussis.study.count.tiles import PAGE, Tile
from tussis.study.errors import NotApplicableError
from tussis.study.progress import Progress
from tussis.study.records import COUGH
from tussis.study.signal.sound import SoundArray
from tussis.study.signal.wearer import Wearer
from tussis.study.spans import Span
from tussis.widgets.gallery import Card, Gallery
from tussis.widgets.theme import colours

Keys = dict[str, Callable[[], object]]
# Nobody reacts sooner than this to a sound's start, so an earlier key is for the tile before.
_REACTION = 0.25
_MOST_KEPT = 6 * PAGE


class GalleryController(QObject):
    """`picked` and `heard` hold indices into `items`. `changed` follows all but the playhead."""

    changed = Signal()
    opened = Signal(int)

    def __init__(
        self,
        bench: Workbench,
        gallery: Gallery,
        playback: PlaybackController,
        sittings: SittingsController,
    ) -> None:
        super().__init__(bench)
        self._bench, self._gallery = bench, gallery
        self._playback, self._sittings = playback, sittings
        self._kept: dict[Span, Tile] = {}
        self._wearer: Wearer | None = None
        self._page: tuple[SoundArray, np.ndarray] | None = None
        self.items: Sequence[Item] = ()
        self.picked, self.heard, self._cursor = frozenset[int](), set[int](), 0
        # The tile that playing began at, and the seconds since the present tile's sound began.
        self._first, self._into = 0, 0.0
        self._toggled: list[int] = []
        bench.on(gallery.clicked, self.toggle)
        bench.on(gallery.stepped, self._step)
        bench.on(gallery.opened, self.opened.emit)
        bench.on(playback.changed, self._show_state)
        for signal in (bench.recording_changed, bench.clocks_changed):
            bench.on(signal, self._forget)

    def _forget(self) -> None:
        self._kept.clear()
        self._wearer = None

    @property
    def keys(self) -> Keys:
        """What the window's actions do in the gallery, by their names."""
        return {
            "play": self._play_or_pause,
            "play selection": partial(self._step, 0),
            "mark tool": self._name,
            "mark": self._name,
            "left": partial(self._step, -1),
            "right": partial(self._step, 1),
            "zoom selection": lambda: self.opened.emit(self.ready()._cursor),
        }

    @property
    def playing(self) -> bool:
        return self._playback.playing

    def ready(self) -> "GalleryController":
        """Refuse until the page is on screen, so that nothing is decided unseen."""
        if not self._page:
            raise NotApplicableError("The page is not there yet.")
        return self

    def clear(self, notice: str = "") -> None:
        self._playback.stop()
        self.items, self._page = (), None
        self.picked, self.heard, self._cursor, self._toggled = frozenset(), set(), 0, []
        self._gallery.show_notice(notice)

    def prepare(self, items: Sequence[Item], then: Callable[[], None] = lambda: None) -> None:
        """Make the tiles that are not kept, in the background, and call `then`."""
        signals, wanted = self._bench.signals, [item.span for item in items]
        self._kept.update({span: self._kept.pop(span) for span in wanted if span in self._kept})
        if not signals or all(span in self._kept for span in wanted):
            then()
            return
        have = {span: self._kept[span] for span in wanted if span in self._kept}
        marks, known = self._bench.work.marks, self._wearer
        coughs = marks.starts[marks.are_coughs].tolist()

        def work(progress: Progress) -> tuple[Wearer | None, dict[Span, Tile]]:
            wearer = known.with_coughs(coughs) if known else Wearer.of(signals, coughs)
            made = {span: have.get(span) or tiles.tile(signals, span, wearer) for span in wanted}
            return wearer, made

        def done(outcome: tuple[Wearer | None, dict[Span, Tile]]) -> None:
            wearer, made = outcome
            is_current = wearer and wearer.signals.time_map == self._bench.clocks.time_map
            self._wearer = wearer if is_current else None
            for span in list(self._kept)[:-_MOST_KEPT]:
                del self._kept[span]
            self._kept.update(made)
            then()

        def stopped(error: Exception) -> None:
            if self.items is items:
                self._gallery.show_notice("The sound could not be read.")
            report(error)

        self._bench.tie_to_recording(self._bench.jobs.start("", work, done, stopped))

    def show(
        self, items: Sequence[Item], *, captions: Sequence[str] = (), selecting: bool = False
    ) -> None:
        """Show a page. It plays itself and its picks are coughs, unless it is for `selecting`."""
        self.clear()
        self.items = items

        def draw() -> None:
            if self.items is not items:
                return
            page = [self._kept[item.span] for item in items]
            written = captions or [self._bench.timeline.written(i.span.start, 0) for i in items]
            cards = [self._card(*each) for each in zip(items, page, written, strict=True)]
            cough = self._bench.work.labels[COUGH]
            look = ("selected", colours().accent) if selecting else (cough.name, cough.colour)
            self._gallery.show_cards(cards, *look)
            self._page = tiles.joined(page)
            if not selecting and self._playback.can_play:
                self._play(0, len(items))
            self._show_state()

        self.prepare(items, draw)

    def _card(self, item: Item, tile: Tile, caption: str) -> Card:
        near = self._bench.work.marks_in(tile.shown)
        others = [m.span for m in near if m.is_cough and not (item.mark and m.id == item.mark.id)]
        return Card(tile, caption, others)

    def _show_state(self) -> None:
        if self._page:
            self._gallery.set_state(self.picked, self._cursor, None)
            self.changed.emit()

    def _play(self, first: int, last: int) -> None:
        assert self._page is not None
        self._playback.stop()
        (sound, begins), self._first, self._cursor, self._into = self._page, first, first, 0.0
        self._playback.play_clips(sound, Span(begins[first], begins[last]), self._follow)

    def _follow(self, position: float) -> None:
        """Move the cursor with the sound, and note each tile once its own sound is over."""
        if not self._page:
            return
        begins = self._page[1]
        index = min(int(np.searchsorted(begins, position - 1e-3, "right")) - 1, len(self.items) - 1)
        self._cursor = index = max(index, self._first)
        tile = self._gallery.cards[index].tile
        time = tile.heard.start + position - begins[index]
        over = range(self._first, index + (time >= min(tile.span.end, tile.heard.end - 0.05)))
        if new := [each for each in over if each not in self.heard]:
            self.heard.update(new)
            self._sittings.note_heard([self._gallery.cards[each].tile.heard for each in new])
        self._into = time - tile.span.start
        self._gallery.set_state(self.picked, index, time)

    def _play_or_pause(self) -> None:
        if self._playback.playing:
            self._playback.stop()
        elif self._page:
            again = len(self.heard) == len(self.items) and self._cursor == len(self.items) - 1
            self._play(0 if again else self._cursor, len(self.items))

    def play_unheard(self) -> bool:
        """Play on from the first tile that has not been heard, and say whether there is one."""
        left = [index for index in range(len(self.ready().items)) if index not in self.heard]
        if not (left and self._playback.can_play):
            return False
        if not self._playback.playing:
            self._play(left[0], len(self.items))
        return True

    def _step(self, tiles_on: int) -> None:
        if self._page:
            self._playback.stop()
            if 0 <= self._cursor + tiles_on < len(self.items):
                self._cursor += tiles_on
            if self._playback.can_play:
                self._play(self._cursor, self._cursor + 1)
            self._show_state()

    def _name(self) -> None:
        """Pick the tile that was just heard, or else the one with the cursor."""
        self.ready()
        is_early = self._playback.playing and self._into < _REACTION * self._playback.speed
        self.toggle(self._cursor - (is_early and self._cursor > self._first))

    def toggle(self, index: int) -> None:
        self.picked ^= {index}
        self._toggled.append(index)
        if not self._playback.playing:
            self._cursor = index
        self._show_state()

    def pick_marked(self, index: int) -> None:
        """Pick a tile whose sound has been marked as a cough in the tracks meanwhile."""
        item = self.items[index]
        near = self._bench.work.marks_in(item.span)
        if not item.mark and any(m.is_cough and item.span.holds(m.center) for m in near):
            self.picked |= {index}
            self._show_state()

    def pick_all(self) -> None:
        every = frozenset(range(len(self.ready().items)))
        self.picked, self._toggled = frozenset() if self.picked == every else every, []
        self._show_state()

    def take_back(self) -> bool:
        """Undo the last pick on this page, and say whether there was one."""
        if not self._toggled:
            return False
        self.picked ^= {self._toggled.pop()}
        self._show_state()
        return True
