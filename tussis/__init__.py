"""Tussis: a desktop workbench for counting coughs. The names in `__all__` are its public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tussis import environment

if TYPE_CHECKING:
    from tussis.app.api import LabelAnswers, Mark, Proposal, Study, TussisError, detect, open_study

__version__ = "0.2.0"
__all__ = [
    "LabelAnswers",
    "Mark",
    "Proposal",
    "Study",
    "TussisError",
    "__version__",
    "detect",
    "open_study",
]

# Here, because the window, the commands, the API and every worker process begin with this import.
environment.prepare()


def __getattr__(name: str) -> Any:
    """Loaded on first use, so that the window and the commands do not wait for it."""
    if name not in __all__:
        raise AttributeError(f"module 'tussis' has no attribute {name!r}")
    return getattr(import_module("tussis.app.api"), name)
