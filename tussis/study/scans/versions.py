"""A model that a study has kept."""

from typing import NamedTuple


class Version(NamedTuple):
    id: str
    detector: str
    adopted: str
    rater: str
    how: str
