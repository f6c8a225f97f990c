"""The models that a study is counted with: those that it has kept, and the shipped ones."""

from collections.abc import Sequence
from typing import NamedTuple

from tussis.study.records import Setting
from tussis.study.store.locks import GENERATION

__all__ = ["GENERATION", "Generation", "Version"]


class Version(NamedTuple):
    """A model that a study has kept."""

    id: str
    detector: str
    adopted: str
    rater: str
    how: str


class Generation(NamedTuple):
    """The ids of the shipped models that a study stays on, the default first.

    `replaced` are the models whose place the default took when the study was moved to it.
    """

    models: Sequence[str]
    replaced: Sequence[str] = ()

    def as_setting(self) -> Setting:
        return Setting(id=GENERATION, value={k: list(v) for k, v in self._asdict().items()})
