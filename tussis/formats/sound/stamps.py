"""Finding lost sound from the time stamps of a compressed file's frames."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Protocol, TypeVar

# Stamps are rounded, so only a longer jump is sound that was lost.
SHORTEST_GAP = 0.012
# A jump beyond these is a clock that starts anew, as where two files were strung together.
_FURTHEST_BACK, _LONGEST_GAP = -1, 3600
# Phones and browsers stamp frames as they arrive, so some are late and the next ones catch up.
# A jump is believed only if this many frames, about a second, keep to it.
_WITNESSES = 50


class _Frame(Protocol):
    @property
    def time(self) -> float | None: ...
    @property
    def samples(self) -> int: ...
    @property
    def sample_rate(self) -> int: ...


F = TypeVar("F", bound=_Frame)


def _with_leads(frames: Iterable[F]) -> Iterator[tuple[F, float | None]]:
    """Pair each frame with the seconds by which its stamp is ahead of the sound before it."""
    decoded = 0.0
    for frame in frames:
        yield frame, None if (time := frame.time) is None else time - decoded
        decoded += frame.samples / frame.sample_rate


def with_gaps(frames: Iterable[F], rate: int) -> Iterator[tuple[int, F]]:
    """Yield each frame after the number of samples, at `rate`, that are missing just before it."""
    source = _with_leads(frames)
    ahead, expected = deque(islice(source, _WITNESSES)), math.nan
    while ahead:
        (frame, lead), missing = ahead[0], 0
        if lead is not None:
            expected = lead if math.isnan(expected) else expected
            shortest = max(SHORTEST_GAP, 0.6 * frame.samples / frame.sample_rate)
            # Nothing bears out the stamp of the very last frame.
            if not _FURTHEST_BACK < lead - expected <= shortest and len(ahead) > 1:
                jumps = [each - expected for _, each in ahead if each is not None]
                if max(jumps) <= _FURTHEST_BACK or min(jumps) >= _LONGEST_GAP:
                    expected = lead
                elif min(jumps) > shortest:
                    missing = round(min(jumps) * rate)
                    expected += missing / rate
        yield missing, frame
        ahead.popleft()
        ahead.extend(islice(source, 1))
