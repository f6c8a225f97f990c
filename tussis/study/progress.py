"""How long work reports, and how it is stopped."""

from collections.abc import Callable

# Told the share done, from 0 to 1. It may raise Cancelled to stop the work.
Progress = Callable[[float], None]


class Cancelled(Exception):
    """The user no longer wants the result."""


def unwatched(share: float) -> None:
    """Do nothing. This is the Progress of work that nobody follows."""


def part_of(progress: Progress, index: int, count: int, size: int = 1) -> Progress:
    """Return the Progress of `size` steps from step `index`, among `count` equal steps."""
    return lambda share: progress((index + size * share) / count)
