"""A tier of ELAN or Praat holds nothing that overlaps, so marks are spread over several."""

import re
from collections.abc import Iterable

from tussis.study.edits.annotations import Annotation

_NAME = "Tussis"
POINTS = f"{_NAME} points"


def spread(annotations: Iterable[Annotation], *, points: bool) -> dict[str, list[Annotation]]:
    """Put the annotations on as few tiers as will do, and return these by name.

    There is always a tier for intervals, even an empty one, so that the user can add marks to it.
    """
    layers: list[list[Annotation]] = [] if points else [[]]
    for each in sorted(annotations, key=lambda a: (a.start, a.end)):
        for layer in layers:
            if not layer or (layer[-1].end <= each.start and layer[-1].start < each.start):
                layer.append(each)
                break
        else:
            layers.append([each])
    name = POINTS if points else _NAME
    return {f"{name} {n}" if n > 1 else name: layer for n, layer in enumerate(layers, 1)}


def gathered(tier: str) -> str:
    """Return the name to read a tier under. All tiers that `spread` made get the empty name."""
    return "" if re.fullmatch(rf"({_NAME}|{POINTS})( \d+)?", tier) else tier
