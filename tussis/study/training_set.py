"""An exported training set, as the formats that write it see it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from tussis.study.signals import Samples
from tussis.study.windows import WindowOptions


class Example(NamedTuple):
    """One window: what is known of it, its sound (frames,) and its motion (frames, 3)."""

    facts: dict[str, Any]
    sound: Samples | None
    motion: Samples | None


@dataclass(frozen=True)
class TrainingSet:
    """`examples` is cut as it is consumed, and yields `count` of them."""

    options: WindowOptions
    provenance: dict[str, Any]
    count: int
    examples: Iterable[Example]
