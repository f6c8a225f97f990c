"""What the steps of Count share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from tussis.app.window.controllers.gallery import Keys
from tussis.app.window.controllers.lanes import LanesController
from tussis.app.window.workbench import Workbench
from tussis.study.count.candidates import Candidates
from tussis.study.errors import NotApplicableError
from tussis.widgets.overlay import Lane

EPISODES, DOUBTFUL, CHECK = range(3)


class Prompt(NamedTuple):
    """What to do now, and the text of a button for each action that does it."""

    instruction: str
    choices: dict[str, str]


class Source:
    """The lane that is counted with, and its candidates as the work stands."""

    def __init__(self, bench: Workbench, lanes: LanesController) -> None:
        self._bench, self._lanes = bench, lanes
        self._known: tuple[object, Candidates] | None = None

    @property
    def found(self) -> Lane | None:
        """The lane under review if it goes by sound alone, or else the first such lane."""
        lanes = (self._lanes.active, *self._lanes.by_model.values())
        return next((e for e in lanes if e and e.shown and e.scan and not e.uses_motion), None)

    @property
    def lane(self) -> Lane:
        if lane := self.found:
            return lane
        if self._bench.blind == "proposals":
            raise NotApplicableError(
                "Count needs the proposals. Work blind to the others' marks only."
            )
        if self._lanes.unfinished:
            raise NotApplicableError("The detector is still listening. Try again in a moment.")
        raise NotApplicableError("Count needs a detector of sound. Switch one on under Detectors.")

    @property
    def candidates(self) -> Candidates:
        (study, recording), scan = self._bench.opened(), self.lane.scan
        assert scan is not None
        key = (
            study.version,
            study.sight,
            study.rater,
            scan,
            study.gaps(recording),
            study.unheard(recording),
        )
        if not self._known or self._known[0] != key:
            self._known = (key, Candidates.of(study, recording, scan))
        return self._known[1]


class Step(ABC):
    """One step of Count. It calls `finished` when the next should begin."""

    finished: Callable[[], None]
    changed: Callable[[], None]

    @property
    @abstractmethod
    def title(self) -> str:
        """Its name, and how far it is."""

    @property
    @abstractmethod
    def prompt(self) -> Prompt: ...

    @property
    @abstractmethod
    def keys(self) -> Keys:
        """What the window's actions do in this step, by their names."""

    @abstractmethod
    def enter(self) -> None:
        """Show what is next, going by what is stored."""

    @abstractmethod
    def leave(self) -> None: ...

    @abstractmethod
    def take_back(self) -> bool:
        """Undo the last pick that is not stored yet, and say whether there was one."""

    def follow(self) -> None:  # noqa: B027 - most steps have nothing to do
        """Take in a change of the work or of the scan that came from elsewhere."""
