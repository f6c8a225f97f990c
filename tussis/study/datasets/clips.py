"""Labelled training windows: which to take, and how to cut them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from tussis.study.arrays import Samples
from tussis.study.errors import TussisError
from tussis.study.records import Event, Mark, Recording
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import read_resampled
from tussis.study.spans import Span, subtract, touched
from tussis.study.study import Study

_FEWEST_BACKGROUND = 20


@dataclass(frozen=True)
class WindowOptions:
    """How windows are cut. `background` is the number of plain negatives for each cough."""

    seconds: float = 1.0
    sound_rate: int = 16_000
    motion_rate: int = 100
    background: float = 3.0
    seed: int = 0

    def __post_init__(self) -> None:
        if not 0.05 <= self.seconds <= 60:
            raise TussisError("A window must be 0.05 to 60 seconds long.")
        if not (1000 <= self.sound_rate <= 192_000 and 20 <= self.motion_rate <= 2000):
            raise TussisError(
                "Rates must be 1,000 to 192,000 Hz for sound, 20 to 2,000 for motion."
            )
        if not 0 <= self.background < math.inf or self.seed < 0:
            raise TussisError("The background ratio and the seed cannot be negative.")

    @property
    def sound_frames(self) -> int:
        return round(self.seconds * self.sound_rate)

    @property
    def motion_frames(self) -> int:
        return round(self.seconds * self.motion_rate)


@dataclass(frozen=True)
class Window:
    """A stretch to learn from. `event` is the mark or rejection at its center, if any."""

    recording: Recording
    center: float
    event: Event | None = None

    @property
    def is_cough(self) -> bool:
        return isinstance(self.event, Mark) and self.event.is_cough


def choose_windows(
    study: Study, recording: Recording, reviewed: Sequence[Span], options: WindowOptions
) -> list[Window]:
    """Choose a window for every cough, and negatives where a rater has said that there is none.

    Marks tagged "not sure" give neither. No negative touches one of those, or a cough. No
    window reaches into excluded time.
    """
    marks, half = study.final_marks(recording), options.seconds / 2
    sure = [mark for mark in marks if not mark.is_unsure]
    windows = [Window(recording, mark.center, mark) for mark in sure if mark.is_cough]

    others: list[Event] = [*(m for m in sure if not m.is_cough), *study.rejections(recording)]
    centers = np.array([event.center for event in others])
    coughs = [mark.span for mark in marks if mark.is_cough or mark.is_unsure]
    spoilt = touched(centers - half, centers + half, coughs)

    taken = [event.span for event in (*marks, *others)]
    plain = [
        span.start + half + index * options.seconds
        for span in subtract(reviewed, (span.widened(0.2) for span in taken))
        for index in range(int(span.seconds / options.seconds))
    ]
    wanted = math.ceil(options.background * len(windows))
    wanted = max(wanted, _FEWEST_BACKGROUND) if options.background else 0
    chosen = np.random.default_rng(options.seed).permutation(plain)[:wanted]

    windows += [
        Window(recording, e.center, e) for e, s in zip(others, spoilt, strict=True) if not s
    ]
    windows += [Window(recording, float(center)) for center in chosen]
    centers = np.array([window.center for window in windows])
    barred = touched(centers - half + 1e-6, centers + half - 1e-6, study.unheard(recording))
    return sorted(compress(windows, ~barred), key=lambda window: window.center)


def cut_sound(signals: Signals, window: Window, options: WindowOptions) -> Samples | None:
    if not signals.sound:
        return None
    start = round((window.center - options.seconds / 2) * options.sound_rate)
    return read_resampled(signals.sound, start, start + options.sound_frames, options.sound_rate)


def motion_center(signals: Signals, window: Window) -> float:
    """Return a window's center on the motion clock: its event's own, or else the aligned one."""
    own = window.event.motion_center if window.event else None
    return signals.time_map.to_motion(window.center) if own is None else own


def cut_motion(signals: Signals, window: Window, options: WindowOptions) -> Samples | None:
    """Cut a window's motion, as (frames, 3). Returns None if any of it is missing."""
    if not signals.motion:
        return None
    span = Span(0, 0).widened(options.seconds / 2)
    offsets = span.start + np.arange(options.motion_frames) / options.motion_rate
    values = signals.motion.at(motion_center(signals, window) + offsets)
    return None if np.isnan(values).any() else values
