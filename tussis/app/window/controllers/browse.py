"""Showing any set of sounds as tiles, to relabel, accept or reject many at once."""

from collections.abc import Callable
from functools import partial

from tussis.app.window.controllers.gallery import GalleryController, Keys
from tussis.app.window.controllers.lanes import LanesController
from tussis.app.window.controllers.marks import MarksController
from tussis.app.window.views import Views
from tussis.app.window.workbench import Workbench
from tussis.study.count import decisions, sets
from tussis.study.count.candidates import Item
from tussis.study.count.tiles import PAGE
from tussis.study.errors import NotApplicableError
from tussis.study.records import COUGH
from tussis.study.scans.evaluation import Comparison
from tussis.study.scoring import TOLERANCE
from tussis.study.wording import counted
from tussis.widgets.panels.label_keys import KEYS

_INSTRUCTION = "Select tiles with a click, C or Ctrl+A. Then a number key gives them that label."
_CHOICES = {
    "play": "Play (Space)",
    "reject": "Reject (X)",
    "accept": "Coughs (Enter)",
    "page right": "Next page (PgDown)",
}


class BrowseController:
    def __init__(
        self,
        bench: Workbench,
        views: Views,
        lanes: LanesController,
        gallery: GalleryController,
        marks: MarksController,
    ) -> None:
        self._bench, self._views, self._strip = bench, views, views.browse
        self._lanes, self._gallery, self._marks = lanes, gallery, marks
        self.is_open, self.items, self._page = False, list[Item](), 0
        self._sets: dict[str, Callable[[], list[Item]]] = {}
        self._asked: object = None
        for box in (self._strip.set, self._strip.order):
            bench.on(box.activated, lambda _: self._gather(0))
        bench.on(bench.recording_changed, self.leave)

    @property
    def keys(self) -> Keys:
        """What the window's actions do while browsing, by their names."""
        return {
            **self._gallery.keys,
            **{f"label {n + 1}": partial(self._give_label, n) for n in range(KEYS)},
            **dict.fromkeys(("reject", "delete"), partial(self._decide, None)),
            "accept": partial(self._decide, COUGH),
            "select all": self._gallery.pick_all,
            "page right": partial(self._turn, 1),
            "page left": partial(self._turn, -1),
            "next": partial(self._cycle, "set", 1),
            "previous": partial(self._cycle, "set", -1),
            "split": partial(self._cycle, "order", 1),
            "undo": self._undo,
            "redo": partial(self._after, self._marks.redo),
            "clear": self.leave,
        }

    def open(self) -> None:
        study, recording = self._bench.decoded()
        if not (self._bench.signals and self._bench.signals.sound):
            raise NotApplicableError("Tiles show sound, and there is none to show.")
        lane, self._sets = self._lanes.active, {}
        # A movement is decided by the sound that it is aligned with, so it needs the tracks.
        if lane and (scan := lane.scan) and scan.motion_centers is None:

            def compared() -> Comparison:
                marks, tolerance = study.marks(recording), study.setting("tolerance", TOLERANCE)
                return Comparison(recording, scan, marks, study.reviewed(recording), tolerance)

            self._sets = {
                f"Proposals of {lane.name}": lambda: sets.proposed(
                    study.consensus(recording), scan.above(lane.threshold)
                ),
                "Its misses": lambda: sets.marked(compared().misses(lane.threshold)),
                "Its false alarms": lambda: sets.proposed(
                    study.consensus(recording), compared().false_alarms(lane.threshold)
                ),
            }
        for label in study.labels():
            self._sets[f"Marks: {label.name}"] = partial(self._labelled, label.id)
        self._strip.set.clear()
        self._strip.set.addItems(list(self._sets))
        self._strip.set_prompt(_INSTRUCTION, _CHOICES)
        self.is_open = True
        self._bench.select()
        self._views.show_work("browse", in_gallery=True)
        self._gather(0)

    def _labelled(self, label: str) -> list[Item]:
        return sets.marked(mark for mark in self._bench.work.marks if mark.label == label)

    def leave(self) -> None:
        if self.is_open:
            self.is_open, self._asked = False, None
            self._gallery.clear()
            self._views.show_work(None)
            self._bench.select()

    def _cycle(self, name: str, step: int) -> None:
        box = self._strip.set if name == "set" else self._strip.order
        box.setCurrentIndex((box.currentIndex() + step) % box.count())
        self._gather(0)

    def _gather(self, page: int) -> None:
        items, order = self._sets[self._strip.set.currentText()](), self._strip.order.currentText()
        sound = self._bench.signals.sound if self._bench.signals else None
        self._asked = ticket = object()
        self._gallery.clear()

        def done(ordered: list[Item]) -> None:
            if self._asked is ticket:
                self.items, self._page = ordered, page
                self._turn(0)

        if sound:
            work = partial(sets.ordered, items, order, sound)
            self._bench.tie_to_recording(self._bench.jobs.start("", work, done))

    def _turn(self, pages: int) -> None:
        count = -(-len(self.items) // PAGE)
        self._page = max(min(self._page + pages, count - 1), 0)
        first, sounds = self._page * PAGE, counted(len(self.items), "sound")
        self._strip.page.setText(f"{sounds}, page {self._page + 1} of {count}  " if count else "")
        if page := self.items[first : first + PAGE]:
            self._gallery.show(page, captions=list(map(self._caption, page)), selecting=True)
            self._gallery.prepare(self.items[first + PAGE : first + 2 * PAGE])
        else:
            self._gallery.clear("There is none. Misses and false alarms need reviewed time.")

    def _caption(self, item: Item) -> str:
        work, score = self._bench.work, sets.score_of(item)
        is_rejected = any(item.span.holds(r.center) for r in work.rejections.touching(item.span))
        state = (
            work.labels[item.mark.label].name if item.mark else "rejected" if is_rejected else ""
        )
        time = self._bench.timeline.written(item.span.start, 0)
        return " · ".join(filter(None, (time, "" if score is None else f"{score:.2f}", state)))

    def _give_label(self, index: int) -> None:
        if index >= len(labels := self._bench.opened()[0].labels()):
            raise NotApplicableError(f"No label is on key {index + 1}. Edit ▸ Labels adds one.")
        self._decide(labels[index].id)

    def _decide(self, label: str | None) -> None:
        gallery = self._gallery.ready()
        if not (chosen := [gallery.items[index] for index in sorted(gallery.picked)]):
            raise NotApplicableError("Select some tiles first.")
        self._after(lambda: decisions.label_all(*self._bench.opened(), chosen, label))

    def _undo(self) -> None:
        if not self._gallery.take_back():
            self._after(self._marks.undo)

    def _after(self, edit: Callable[[], None]) -> None:
        edit()
        if self.is_open:
            self._gather(self._page)
