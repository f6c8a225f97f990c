"""The last step of Count: a random sample of what is left, and the total that it gives."""

import secrets
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tussis.app.files import overviews
from tussis.app.window.controllers.count.doubtful import page_prompt
from tussis.app.window.controllers.count.ranking import Ranking
from tussis.app.window.controllers.count.step import Prompt, Source, Step
from tussis.app.window.controllers.gallery import GalleryController, Keys
from tussis.app.window.workbench import Workbench
from tussis.study.count import decisions, sample
from tussis.study.count.candidates import Item
from tussis.study.count.tiles import PAGE
from tussis.study.errors import NotApplicableError
from tussis.study.progress import Progress
from tussis.study.records import Check, Draw
from tussis.study.results import check, stage
from tussis.study.spans import Span
from tussis.study.study import Study
from tussis.study.wording import counted

_MORE_PAGES = 6
_IN_A_COPY = (
    "You have finished this recording.\n\nThis copy has only the stretches that were picked for "
    "you, so it has no Check. When all are done, send its folder back."
)


class CheckStep(Step):
    def __init__(
        self,
        bench: Workbench,
        source: Source,
        gallery: GalleryController,
        ranking: Ranking,
        seconds: Callable[[], float],
    ) -> None:
        """`seconds` says how long a new Check may take."""
        self._bench, self._source, self._gallery = bench, source, gallery
        self._ranking, self._seconds = ranking, seconds
        # The page on screen, by its Check and its first draw.
        self._page: tuple[Check, int] | None = None
        self._drawing: object = None
        self._extended, self._is_spent, self._waits_for_scan = ("", 0), False, False

    def _progress(self) -> tuple[Check | None, int, int]:
        """Return the rater's Check, the draws that are answered, and those that are wanted."""
        study, recording = self._bench.opened()
        if not (own := check.own(study, recording)):
            return None, 0, 0
        wanted = max(own.planned, self._extended[1] if self._extended[0] == own.id else 0)
        return own, check.answers(study, own)[0], min(wanted, len(own.draws))

    @property
    def state(self) -> str:
        """Whether the rater's Check is "open" or "done", or "" if there is none."""
        own, answered, wanted = self._progress()
        return "" if not own else "open" if answered < wanted else "done"

    @property
    def title(self) -> str:
        own, answered, wanted = self._progress()
        pages = (-(-count // PAGE) for count in (answered, max(wanted, answered)))
        return "3  Check" + ("  {}/{}".format(*pages) if own else "")

    @property
    def prompt(self) -> Prompt:
        if self._page:
            return page_prompt(self._gallery)
        own, answered, _ = self._progress()
        if not own or self._drawing:
            return Prompt("", {})
        choices = {"next": "Check more, to narrow it (N)"} if answered < len(own.draws) else {}
        choices = {"rescan": "Begin a new Check (F5)"} if self._is_spent else choices
        choices |= {} if self._bench.blind else {"sign": "Sign off", "report": "Report (Ctrl+R)"}
        return Prompt("" if self._is_spent else "You have finished.", choices)

    @property
    def keys(self) -> Keys:
        if self._page:
            return self._gallery.keys | {"accept": self._answer}
        # Drawing again until one likes the result would bias it, so a sound Check stays.
        again: Keys = {"rescan": self._begin} if self._is_spent else {}
        return {"next": self._extend, "accept": self.finished, **again}

    def _item(self, own: Check, draw: Draw) -> Item:
        span, candidates = Span(draw.start, draw.end), self._source.candidates
        # Whatever has a mark is shown without it, so that a slipped-in cough looks like any other.
        near = candidates.agreed.marks.touching(span)
        if mark := next((m for m in near if m.is_cough and span.holds(m.center)), None):
            return Item(span, mark=mark)
        at = int(np.searchsorted(candidates.scan.columns[0], span.start))
        is_candidate = at < len(candidates.scan.rows) and candidates.item(at).span == span
        return (
            candidates.item(at)
            if is_candidate and candidates.scan.model == own.model
            else Item(span)
        )

    def _items(self, own: Check, first: int) -> list[Item]:
        return [self._item(own, draw) for draw in own.draws[first : first + PAGE]]

    def enter(self) -> None:
        (own, answered, wanted), self._page = self._progress(), None
        if not own:
            self._begin()
        elif answered < wanted:
            self._page = (own, answered)
            self._gallery.show(self._items(own, answered))
            self._gallery.prepare(self._items(own, answered + PAGE))
        else:
            # Only now: a running estimate would tempt one to stop when it looks good.
            self._gallery.clear(self._outcome(own))

    def _outcome(self, own: Check) -> str:
        study, recording = self._bench.opened()
        coughs = study.counted(recording).coughs
        total = check.result(study, own, coughs)
        self._is_spent = not total or bool(total.fault)
        said = total.sentences if total else ["The sample was too small for an estimate."]
        return "\n\n".join([f"{counted(len(coughs), 'cough')} confirmed.", *said])

    def follow(self) -> None:
        if self._waits_for_scan and not self._source.lane.status:
            self._begin()

    def _begin(self) -> None:
        bench, (study, recording) = self._bench, self._bench.decoded()
        if bench.work.silenced:
            is_left = len(self._source.candidates.open_at(self._source.lane.threshold))
            self._gallery.clear("Some episodes are left." if is_left else _IN_A_COPY)
            if not (is_left or self._source.lane.status):
                stage.note_counted(study, recording)
            return
        self._waits_for_scan = bool(self._source.lane.status)
        if self._waits_for_scan:
            self._gallery.clear(f"The Check needs the whole scan. {self._source.lane.status}")
            return
        self._gallery.clear("Drawing the sample…")
        self._page, self._drawing = None, (ticket := object())
        candidates, chances, seconds = (
            self._source.candidates,
            self._ranking.chances,
            self._seconds(),
        )

        def work(own: Study, progress: Progress) -> Check:
            overviews.gaps(own, recording, progress)
            known = replace(candidates, signal=own.counted(recording).signal)
            seed, excluded = secrets.randbits(31), own.excluded(recording)
            return sample.draw(recording, own.rater, known, chances, seconds, seed, excluded)

        def done(drawn: Check) -> None:
            if self._drawing is not ticket:
                return
            self._drawing = None
            if not drawn.draws:
                self._gallery.clear("This recording has no signal, so there is nothing to check.")
                return
            decisions.begin_check(study, drawn)
            self.enter()
            self.changed()

        bench.tie_to_recording(bench.in_background(study, "Drawing the sample", work, done))

    def _extend(self) -> None:
        own, answered, _ = self._progress()
        if own and not self._drawing:
            self._extended = (own.id, answered + _MORE_PAGES * PAGE)
            self.enter()

    def _answer(self) -> None:
        assert self._page is not None
        (own, first), gallery, study = self._page, self._gallery, self._bench.opened()[0]
        if gallery.play_unheard():
            raise NotApplicableError("Hear the page to its end first.")
        if study.stored(own) and check.answers(study, own)[0] == first:
            signals = self._bench.signals
            decisions.answer_page(study, own, first, gallery.items, gallery.picked, signals)
        self.enter()

    def leave(self) -> None:
        self._page, self._drawing, self._waits_for_scan = None, None, False
        self._gallery.clear()

    def take_back(self) -> bool:
        return self._gallery.take_back()
