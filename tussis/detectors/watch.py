"""How training is followed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from tussis.study.progress import Progress, part_of, unwatched


def _ignore(training: float, validation: float | None) -> None:
    pass


@dataclass(frozen=True)
class Watch:
    """`error` is told each point of the learning curve: on the training set, and held out."""

    progress: Progress = unwatched
    error: Callable[[float, float | None], None] = _ignore

    def part(self, index: int, count: int, size: int = 1) -> "Watch":
        """Return the watch of `size` steps from step `index`, among `count` equal steps."""
        return replace(self, progress=part_of(self.progress, index, count, size))
