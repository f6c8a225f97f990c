"""Who coughed, going by the sound, after Wake-Cough (Pahar et al., 2022)."""

from tussis.detectors.coughers.embeddings import DEFAULT_EMBEDDING, EMBEDDINGS, embed
from tussis.detectors.coughers.suggestions import (
    CLASSIFIERS,
    DEFAULT_CLASSIFIER,
    FEWEST_ASSIGNED,
    suggest,
)

__all__ = [
    "CLASSIFIERS",
    "DEFAULT_CLASSIFIER",
    "DEFAULT_EMBEDDING",
    "EMBEDDINGS",
    "FEWEST_ASSIGNED",
    "embed",
    "suggest",
]
