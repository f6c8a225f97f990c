"""The models that come with Tussis. None is ever taken out, since studies are counted with them."""

from collections.abc import Sequence
from pathlib import Path

from tussis.detectors.model_file import SUFFIX

# Each generation names its models by id, the default first. A new one goes at the end.
GENERATIONS = (
    ("cnn-ec1282bfb4", "rocket-13338cb455"),
    ("duo-9d6df04284", "cnn-10cb976db5", "rocket-287d474094"),
)
FIRST, NEWEST = GENERATIONS[0], GENERATIONS[-1]
_FOLDER = Path(__file__).parents[1] / "resources" / "models"


def name_of(model_id: str) -> str:
    """Return a model's id without its digest, as `cnn` for `cnn-1a2b3c4d5e`."""
    return model_id.rpartition("-")[0]


def by_name(generation: Sequence[str]) -> dict[str, str]:
    return {name_of(model_id): model_id for model_id in generation}


def path_of(name_or_id: str) -> Path | None:
    """Return the file of a shipped model, or None. A name means the newest of that name."""
    model_id = by_name(NEWEST).get(name_or_id, name_or_id)
    is_shipped = any(model_id in generation for generation in GENERATIONS)
    return _FOLDER / f"{model_id}{SUFFIX}" if is_shipped else None
