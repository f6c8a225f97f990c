"""How training is followed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from tussis.study.progress import Progress, unwatched


def _ignore(training: float, validation: float | None) -> None:
    pass


@dataclass(frozen=True)
class Watch:
    """`error` is told each point of the learning curve: on the training set, and held out."""

    progress: Progress = unwatched
    error: Callable[[float, float | None], None] = _ignore

    def part(self, index: int, count: int, size: int = 1) -> "Watch":
        """Of `size` steps from step `index`, among `count` equal ones."""
        return replace(self, progress=lambda share: self.progress((index + size * share) / count))
