"""What can be chosen about training. A detector passes over what does not concern it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from tussis.detectors import shipped
from tussis.detectors.template_options import TemplateOptions
from tussis.study.errors import TussisError
from tussis.study.scoring import TOLERANCE

FORMS = ("mini", "published")
DEPTHS, DEFAULT_DEPTH = (10, 18, 34, 50), 18


@dataclass(frozen=True)
class TrainingOptions:
    """`form` and `kernels` are ROCKET's, and `epochs` the networks'. None is the detector's own.

    `depth` is the layers of Wake-Cough's residual network. `generation` names the shipped models
    to build on, the default first: a study's own, so that training never changes its method.
    """

    seed: int = 0
    tolerance: float = TOLERANCE
    form: str = FORMS[0]
    kernels: int | None = None
    epochs: int | None = None
    templates: TemplateOptions = field(default_factory=TemplateOptions)
    depth: int = DEFAULT_DEPTH
    generation: Sequence[str] = shipped.NEWEST

    def __post_init__(self) -> None:
        if not 0 <= self.seed < 2**31:
            raise TussisError(f"The seed must be from 0 to {2**31 - 1}.")
        if self.kernels is not None and not 300 <= self.kernels <= 20_000:
            raise TussisError("The number of kernels must be from 300 to 20,000.")
        if self.epochs is not None and not 1 <= self.epochs <= 1000:
            raise TussisError("The number of epochs must be from 1 to 1,000.")
        if self.depth not in DEPTHS:
            raise TussisError(f"The depth must be one of {', '.join(map(str, DEPTHS))}.")

    def as_published(self, detector: str) -> bool:
        """Say whether a detector of motion is wanted as its paper has it."""
        return self.form == "published" if detector == "rocket-motion" else not self.templates.daily
