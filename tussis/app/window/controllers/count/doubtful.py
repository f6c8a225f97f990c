"""The second step of Count: the sounds under the threshold, the likeliest first."""

from collections.abc import Callable

from tussis.app.window.controllers.count.ranking import Ranking
from tussis.app.window.controllers.count.step import Prompt, Source, Step
from tussis.app.window.controllers.gallery import GalleryController, Keys
from tussis.app.window.workbench import Workbench
from tussis.study.count import decisions, order
from tussis.study.count.candidates import Item
from tussis.study.count.tiles import PAGE
from tussis.study.errors import NotApplicableError
from tussis.study.wording import counted


def page_prompt(gallery: GalleryController) -> Prompt:
    """Say what to do with a page that plays itself."""
    picks = len(gallery.picked)
    done = f"Only {counted(picks, 'cough')}, next page" if picks else "No cough, next page"
    return Prompt(
        "Listen. When the sound under the bracket is a cough, press C or click its tile. "
        "The arrow keys play one tile again.",
        {
            "play": "Pause (Space)" if gallery.playing else "Play (Space)",
            "accept": f"{done} (Enter)",
        },
    )


class DoubtfulStep(Step):
    """`finds` has the coughs that were named on each page since Count was begun."""

    def __init__(
        self,
        bench: Workbench,
        source: Source,
        gallery: GalleryController,
        ranking: Ranking,
        is_time_up: Callable[[], bool],
    ) -> None:
        self._bench, self._source, self._gallery = bench, source, gallery
        self._ranking, self._is_time_up = ranking, is_time_up
        self.finds: list[int] = []
        self._is_shown = False

    @property
    def title(self) -> str:
        return "2  Doubtful sounds" + (f", page {len(self.finds) + 1}" if self._is_shown else "")

    @property
    def prompt(self) -> Prompt:
        if not self._gallery.items:
            return Prompt("", {"accept": "Go on (Enter)"})
        return page_prompt(self._gallery)

    @property
    def keys(self) -> Keys:
        return self._gallery.keys | {"accept": self._decide}

    def _best(self, pages: int) -> list[Item]:
        candidates = self._source.candidates
        return [
            candidates.item(i) for i in order.best(candidates, self._ranking.chances, pages * PAGE)
        ]

    def enter(self) -> None:
        self._is_shown = True
        if items := self._best(1):
            self._gallery.show(items)
            self._ranking.refit(self._prepare)
            self._prepare()
        else:
            self._gallery.clear("No doubtful sound is left.")

    def _prepare(self) -> None:
        if self._is_shown:
            self._gallery.prepare(self._best(3))

    def leave(self) -> None:
        self._is_shown = False
        self._gallery.clear()

    def take_back(self) -> bool:
        return self._gallery.take_back()

    def _decide(self) -> None:
        gallery = self._gallery
        if not gallery.items:
            self.finished()
            return
        # Enter is the key of the step before too, and one press too many must not reject a page.
        if gallery.play_unheard():
            raise NotApplicableError("Hear the page to its end first.")
        # Someone else may have decided on some meanwhile, and `decide_page` marks no sound twice.
        decisions.decide_page(*self._bench.opened(), gallery.items, gallery.picked)
        self.finds.append(len(gallery.picked))
        chances = self._ranking.chances
        coming = chances[order.best(self._source.candidates, chances, PAGE)]
        if not len(coming):
            self.finished()
        elif self._is_time_up() or order.have_dried_up(self.finds, coming):
            why = "Your time is nearly up" if self._is_time_up() else "The finds have dried up"
            self.finished()
            self._bench.said.emit(f"{why}, so this is the last step. Ctrl+2 goes back.")
        else:
            self.enter()
