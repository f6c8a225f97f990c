"""What every detector offers, once it is trained."""

from abc import ABC, abstractmethod
from typing import Literal

from tussis.detectors.bank import Bank
from tussis.detectors.model_file import ModelFile
from tussis.study.progress import Progress, unwatched
from tussis.study.scans.scan import Scan
from tussis.study.signal.signals import Signals

Signal = Literal["sound", "motion"]


class Model(ABC):
    """It needs the signals that it `reads`, and uses those that it `may_read` where they are."""

    file: ModelFile
    reads: tuple[Signal, ...] = ("sound",)
    may_read: tuple[Signal, ...] = ()
    bank: Bank | None = None
    # Whether its scans say where the sound is too poor to find coughs in.
    judges_sound = False

    @property
    def uses_motion(self) -> bool:
        return "motion" in (*self.reads, *self.may_read)

    @abstractmethod
    def scan(self, signals: Signals, progress: Progress = unwatched) -> Scan:
        """Every proposal, weak ones too. Times are on the clock of the first signal it reads."""
