"""An exported training set, as the formats that write and read it see it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tussis.study.arrays import Samples
from tussis.study.datasets.clips import WindowOptions
from tussis.study.datasets.holdout import Split
from tussis.study.datasets.labelled import Labelled
from tussis.study.edits.labels import tags_in
from tussis.study.errors import TussisError
from tussis.study.records import COUGH, Mark, Recording, Rejection
from tussis.study.signal.motion import Motion
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray

FORMAT = 1


class Example(NamedTuple):
    """One window: what is known of it, its sound (frames,) and its motion (frames, 3)."""

    facts: dict[str, Any]
    sound: Samples | None
    motion: Samples | None


@dataclass(frozen=True)
class TrainingSet:
    """Windows to learn from. `examples` cuts them one by one, and yields `count` of them."""

    options: WindowOptions
    provenance: dict[str, Any]
    count: int
    examples: Iterable[Example]

    @classmethod
    def stored(
        cls, provenance: dict[str, Any], count: int, examples: Iterable[Example]
    ) -> "TrainingSet":
        if provenance["format"] > FORMAT:
            raise TussisError(
                "This training set was made by a newer Tussis. Update Tussis to use it."
            )
        if count != (written := provenance["positives"] + provenance["negatives"]):
            raise ValueError(f"it lists {count:,} windows, and had {written:,}")
        options = WindowOptions(**provenance["options"])
        checked = (_checked(each, number, options) for number, each in enumerate(examples, 1))
        return cls(options, provenance, count, checked)


def _checked(example: Example, number: int, options: WindowOptions) -> Example:
    facts, sound, motion = example
    # Any other name would put a held-out subject among the training data.
    if facts["split"] not in ("train", "validation", "test"):
        raise ValueError(f"window {number} is in the split “{facts['split']}”")
    shapes = ((sound, (options.sound_frames,)), (motion, (options.motion_frames, 3)))
    for name, (values, shape) in zip(("sound", "motion"), shapes, strict=True):
        if values is not None and not (values.shape == shape and np.isfinite(values).all()):
            raise ValueError(f"the {name} of window {number} is not as it was exported")
    if not np.isfinite(float(facts["start"])):
        raise ValueError(f"window {number} has no start")
    return example


def _as_recording(recording: Recording, example: Example, options: WindowOptions) -> Labelled:
    facts, sound, motion = example
    whole, since = recording.whole, float(facts["start"])
    signals = Signals(
        None if sound is None else SoundArray(sound, options.sound_rate),
        None if motion is None else Motion(motion, options.motion_rate, facts["motion_unit"]),
    )
    if facts["origin"] == "reviewed":
        return Labelled(recording, signals, [], reviewed=[whole], since=since)
    start, end = (float(facts[key]) - since for key in ("event_start", "event_end"))
    place: dict[str, Any] = {
        "recording": recording.id,
        "rater": facts["rater"],
        "start": start,
        "end": end,
        "center": whole.middle,
    }
    if facts["origin"] == "rejected":
        return Labelled(recording, signals, [], [Rejection(**place)], [whole], since)
    # A snapped motion center is the window's middle; any other lies within reach of it.
    snapped = whole.middle if facts["motion_snapped"] else None
    label = COUGH if facts["is_cough"] else facts["label"]
    tags = tags_in(facts["tags"])
    mark = Mark(
        **place, label=label, tags=tags, motion_center=snapped, model=facts["model"] or None
    )
    # Around a cough there may be others, which have windows of their own.
    return Labelled(
        recording, signals, [mark], reviewed=[] if mark.is_cough else [whole], since=since
    )


def as_recordings(training_set: TrainingSet, ignored: Collection[str] = ()) -> Split:
    """Turn each window into a short, aligned recording, and hold out the test split.

    `ignored` holds label names in lower case.
    """
    options, split = training_set.options, Split([], [], by_subject=True)
    kept = ("id", "name", "subject", "sound_fingerprint", "motion_fingerprint", "synthetic")
    sources = {
        about["name"]: Recording(seconds=options.seconds, **{key: about[key] for key in kept})
        for about in training_set.provenance["recordings"]
    }
    unseen = set(ignored)
    for example in training_set.examples:
        unseen.discard(example.facts["label"].casefold())
        if (facts := example.facts)["label"].casefold() not in ignored:
            part = split.held if facts["split"] == "test" else split.kept
            part.append(_as_recording(sources[facts["recording"]], example, options))
    if unseen:
        raise TussisError(f"The training set has no label “{min(unseen)}”.")
    return split
