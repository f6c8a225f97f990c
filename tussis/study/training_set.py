"""An exported training set, as the formats that write and read it see it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from tussis.study.errors import TussisError
from tussis.study.labelled import Labelled
from tussis.study.motion import Motion, Signals
from tussis.study.records import Mark, Recording
from tussis.study.signals import Samples, SoundArray
from tussis.study.spans import Span
from tussis.study.windows import WindowOptions

FORMAT = 1


class Example(NamedTuple):
    """One window: what is known of it, its sound (frames,) and its motion (frames, 3)."""

    facts: dict[str, Any]
    sound: Samples | None
    motion: Samples | None


@dataclass(frozen=True)
class TrainingSet:
    """`examples` is cut as it is consumed, and yields `count` of them."""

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
        return cls(WindowOptions(**provenance["options"]), provenance, count, examples)


def as_recordings(training_set: TrainingSet, ignored: Collection[str] = ()) -> list[Labelled]:
    """Every window outside the test split as a short recording, aligned by how it was cut.

    `ignored` holds label names in lower case.
    """
    options, found = training_set.options, []
    whole, sources = Span(0.0, options.seconds), {}
    for about in training_set.provenance["recordings"]:
        kept = ("id", "name", "subject", "sound_fingerprint", "motion_fingerprint", "synthetic")
        sources[about["name"]] = Recording(seconds=whole.end, **{key: about[key] for key in kept})
    for facts, sound, motion in training_set.examples:
        if facts["split"] == "test" or facts["label"].casefold() in ignored:
            continue
        recording = sources[facts["recording"]]
        signals = Signals(
            None if sound is None else SoundArray(sound, options.sound_rate),
            None if motion is None else Motion(motion, options.motion_rate, facts["motion_unit"]),
        )
        if not facts["is_cough"]:
            found.append(
                Labelled(recording, signals, [], reviewed=[whole], since=float(facts["start"]))
            )
            continue
        shift = whole.middle - float(facts["center"])
        start, end = (float(facts[key]) + shift for key in ("event_start", "event_end"))
        # A snapped motion center is the window's middle; any other lies within reach of it.
        snapped = whole.middle if facts["motion_snapped"] else None
        mark = Mark(
            recording=recording.id,
            rater=facts["rater"],
            start=start,
            end=end,
            center=whole.middle,
            motion_center=snapped,
        )
        found.append(Labelled(recording, signals, [mark], since=float(facts["start"])))
    return found
