"""The table of detectors. Code is named and not imported, so its libraries load only on use."""

from importlib import import_module
from typing import Any, NamedTuple

from tussis.detectors.model import Signal


class Kind(NamedTuple):
    """`model` is a Model class, and `learn` a function as `learning.Learn` describes it.

    One that `validates` chooses its own threshold. One that is `quick` is trained a second time,
    on everything, once a threshold has been chosen on a part.
    """

    title: str
    about: str
    learns_from: tuple[Signal, ...]
    model: str
    learn: str
    needs_torch: bool = False
    validates: bool = False
    quick: bool = False


# What a detector that `needs_torch` imports to train.
TRAINING_PACKAGES = ("torch", "onnx", "librosa")

_TEMPLATES = ("templates.detector:TemplateDetector", "templates.learning:learn")
_ROCKET = ("rocket.detector:RocketDetector", "rocket.learning:learn")
_NETWORK = ("windowed.network:WindowNetwork", "training.window_networks:learn")
_SOUND: tuple[Signal, ...] = ("sound",)
_MOTION: tuple[Signal, ...] = ("motion",)

# fmt: off
KINDS = {
    "duo": Kind("Duo", "fine-tune the default sound detector", _SOUND, "duo:Duo", "training.fine_tuning:learn", needs_torch=True),
    "cnn": Kind("CNN", "fine-tune its first network alone, which is quicker", _SOUND, "cnn:Cnn", "training.fine_tuning:learn", needs_torch=True),
    "rocket": Kind("ROCKET", "sound; quick, and learns your other labels too", _SOUND, *_ROCKET, quick=True),
    "combined": Kind("Combined", "the default's proposals, weighed by a new ROCKET", _SOUND, "combined:Combined", "combined:learn", quick=True),
    "rocket-motion": Kind("Motion ROCKET", "coughs in the motion", _MOTION, *_ROCKET, quick=True),
    "mnc": Kind("MNC", "coughs in the motion, by templates", _MOTION, *_TEMPLATES, validates=True),
    "mcc": Kind("MCC", "coughs in the motion, by a vote of the axes", _MOTION, *_TEMPLATES, validates=True),
    "coughtrigger": Kind("CoughTrigger", "motion proposes, sound confirms", _MOTION, "cascade:Cascade", "cascade:learn", validates=True),
    "mfcc-cnn": Kind("MFCC CNN", "a small network on sound", _SOUND, *_NETWORK, needs_torch=True),
    "coughwatch": Kind("CoughWatch", "a network on sound", _SOUND, *_NETWORK, needs_torch=True),
    "coughwatch-fusion": Kind("CoughWatch fusion", "a network on sound and motion", ("sound", "motion"), *_NETWORK, needs_torch=True),
    "wake-cough": Kind("Wake-Cough", "a residual network on sound", _SOUND, *_NETWORK, needs_torch=True),
}
# fmt: on


def resolve(name: str) -> Any:
    module, attribute = name.split(":")
    return getattr(import_module(f"{__package__}.{module}"), attribute)


def title(name: str) -> str:
    """A model's name as people write it."""
    return KINDS[name].title if name in KINDS else name
