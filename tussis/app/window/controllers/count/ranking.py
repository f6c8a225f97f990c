"""Refitting the order of the candidates in the background, as the rater decides."""

from collections.abc import Callable

from tussis.app.window.controllers.count.step import Source
from tussis.app.window.jobs import Job
from tussis.app.window.workbench import Workbench
from tussis.study.arrays import Times
from tussis.study.count import order
from tussis.study.count.order import Traits
from tussis.study.progress import Progress
from tussis.study.scans.scan import Scan


class Ranking:
    """The latest chances of the candidates. Until the first fit, they are the detector's scores."""

    def __init__(self, bench: Workbench, source: Source) -> None:
        self._bench, self._source = bench, source
        self._fitted: tuple[Scan, Traits, Times] | None = None
        self._job: Job | None = None
        self._again: Callable[[], None] | None = None
        bench.on(bench.clocks_changed, self._forget)

    def _forget(self) -> None:
        self._fitted = None

    @property
    def chances(self) -> Times:
        scan = self._source.candidates.scan
        return self._fitted[2] if self._fitted and self._fitted[0] is scan else scan.columns[3]

    def refit(self, then: Callable[[], None] = lambda: None) -> None:
        """Fit to the decisions so far, and call `then`. A fit that is running goes first."""
        bench, candidates, signals = self._bench, self._source.candidates, self._bench.signals
        if self._job in bench.jobs.running:
            self._again = then
            return
        scan, self._again = candidates.scan, None
        known = self._fitted[1] if self._fitted and self._fitted[0] is scan else None
        if not signals or self._source.lane.status:
            return

        def work(progress: Progress) -> tuple[Scan, Traits, Times]:
            traits = known or Traits.of(scan, signals, progress)
            return scan, traits, order.chances(candidates, traits)

        def done(fitted: tuple[Scan, Traits, Times]) -> None:
            self._fitted = fitted
            if self._source.found:
                self.refit(self._again) if self._again else then()

        self._job = bench.tie_to_recording(bench.jobs.start("", work, done))
