"""What a study holds. Every record is immutable and is one row of its table."""

import uuid
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, NamedTuple

from tussis.study.spans import Span

# The id of the label that is counted. Its name can be edited.
COUGH = "cough"
FAR, NOT_SURE, DISPUTED = "far", "not sure", "disputed"
# Two of the names that a cougher can have.
PATIENT, UNKNOWN = "patient", "unknown"

Origin = Literal["drawn", "imported", "accepted", "accepted and edited"]
# How a rater judged a sound: by ear, by eye alone, or as one of many that were accepted at once.
HEARD, SEEN, BULK = "heard", "seen", "in bulk"


def new_id() -> str:
    """Return a random id, so that records made in separate copies of a study never collide."""
    return uuid.uuid4().hex


@dataclass(frozen=True, kw_only=True)
class Record:
    table: ClassVar[str]
    id: str = field(default_factory=new_id)


class Part(NamedTuple):
    """A further file of a recording's sound, which begins `start` seconds in."""

    path: str
    fingerprint: str
    start: float


@dataclass(frozen=True, kw_only=True)
class Recording(Record):
    """Sound, motion or both, from one subject.

    Paths are relative to the study. `motion_options` says how the motion file is read. `channel`
    counts from 1, and None mixes them all. `began` is the local date and time of the first sample
    in ISO form, where it is known, and `began_from` says how. `zone` names its time zone, if known.
    With further `microphones`, `channel` chooses among the files, and None is the first.
    `visit_place` rises with each visit that is named, and orders the visits that have no dates.
    """

    table = "recordings"
    name: str
    subject: str
    seconds: float
    sound_path: str | None = None
    sound_fingerprint: str | None = None
    later_parts: tuple[Part, ...] = ()
    channel: int | None = None
    began: str | None = None
    motion_path: str | None = None
    motion_fingerprint: str | None = None
    motion_options: dict[str, Any] = field(default_factory=dict)
    synthetic: bool = False
    # Where the study was when the paths were stored, in case it moves without its media.
    paths_from: str = ""
    zone: str = ""
    began_from: str = ""
    microphones: tuple[Part, ...] = ()
    visit: str = ""
    visit_place: int = 0
    group: str = ""

    @property
    def whole(self) -> Span:
        return Span(0.0, self.seconds)

    @property
    def has_both(self) -> bool:
        """Whether it has both sound and motion."""
        return bool(self.sound_path and self.motion_path)

    def has(self, signal: str) -> bool:
        return bool(self.sound_path if signal == "sound" else self.motion_path)

    @property
    def sources(self) -> tuple[object, ...]:
        """All the fields that say where its signals come from."""
        paths = self.sound_path, self.later_parts, self.microphones, self.motion_path
        return *paths, self.sound_key, self.motion_key

    @property
    def sound_key(self) -> tuple[object, ...]:
        """All the fields that the sound's samples depend on, wherever the files are."""
        later = [(part.fingerprint, part.start) for part in (*self.later_parts, *self.microphones)]
        return self.sound_fingerprint, later, self.channel

    @property
    def motion_key(self) -> tuple[object, ...]:
        return self.motion_fingerprint, self.motion_options


@dataclass(frozen=True, kw_only=True)
class Label(Record):
    """A kind of sound. Labels are listed by `position`, and the first nine have number keys."""

    table = "labels"
    name: str
    colour: str
    position: int


@dataclass(frozen=True, kw_only=True)
class Setting(Record):
    table = "settings"
    value: Any


@dataclass(frozen=True, kw_only=True)
class Statement(Record):
    """Something that a rater said of a recording."""

    recording: str
    rater: str


@dataclass(frozen=True, kw_only=True)
class Stretch(Statement):
    """A statement about some time. `saw` names the raters whose work there was on screen."""

    start: float
    end: float
    saw: tuple[str, ...] = ()

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)


@dataclass(frozen=True, kw_only=True)
class Reviewed(Stretch):
    """Time in which the rater vouches that every cough is marked."""

    table = "reviewed"


PeriodKind = Literal["asleep", "awake", "excluded", "silenced"]


@dataclass(frozen=True, kw_only=True)
class Period(Stretch):
    """Time in which the subject slept, or that is excluded from everything for a `reason`.

    An "awake" period says that a recording has no sleep but what is marked. "silenced" time has
    been made silent in a second rater's copy.
    """

    table = "periods"
    kind: PeriodKind
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class SignOff(Statement):
    """A rater's word that a recording is finished, which keeps it from being edited.

    It had this many `coughs` then, and no undecided proposal of `model` at `threshold`
    outside the time that was `excluded`. `when` is in UTC, in ISO form.
    """

    table = "sign_offs"
    when: str
    coughs: int
    model: str = ""
    threshold: float | None = None
    excluded: tuple[Span, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Event(Stretch):
    """A statement about one sound.

    `motion_center` is on the motion clock. `model` and `score` are those of its proposal, and
    `threshold` is the one that the model was set to then, if that is known.
    """

    center: float
    motion_center: float | None = None
    model: str | None = None
    score: float | None = None
    threshold: float | None = None

    @property
    def is_point(self) -> bool:
        return self.start == self.end


@dataclass(frozen=True, kw_only=True)
class Rejection(Event):
    """A proposal that the rater says is no cough."""

    table = "rejections"


@dataclass(frozen=True, kw_only=True)
class Mark(Event):
    """A rater's statement that a sound has this label.

    `proposed_center` keeps an accepted proposal settled, however far its mark is moved. `cougher`
    is empty until a rater assigns it, or it is `suggested` by the app. `attention` is HEARD, SEEN
    or BULK, or empty if the mark was not made in a window that kept track.
    """

    table = "marks"
    label: str = COUGH
    origin: Origin = "drawn"
    proposed_center: float | None = None
    tags: tuple[str, ...] = ()
    note: str = ""
    cougher: str = ""
    suggested: bool = False
    attention: str = ""

    @property
    def is_cough(self) -> bool:
        return self.label == COUGH

    @property
    def is_unsure(self) -> bool:
        return NOT_SURE in self.tags

    @property
    def who(self) -> str:
        """The cougher as it is written, with a question mark for a suggestion."""
        return f"{self.cougher}?" if self.suggested else self.cougher

    @property
    def is_strangers(self) -> bool:
        """Whether a rater has said that someone else coughed."""
        return FAR in self.tags or not (self.suggested or self.cougher in ("", PATIENT, UNKNOWN))

    @property
    def portable_tags(self) -> tuple[str, ...]:
        """The tags for a file with no place for a cougher: someone else's cough gets "far"."""
        is_untold = not (self.is_patients or self.suggested or FAR in self.tags)
        return (*self.tags, FAR) if is_untold else self.tags

    @property
    def is_patients(self) -> bool:
        """Whether this is the patient's cough, which it is until something says otherwise."""
        return FAR not in self.tags and self.cougher in ("", PATIENT)


class Judged(NamedTuple):
    """A mark's id, with the center and the label that it had when a verdict was given on it."""

    mark: str
    center: float
    label: str


@dataclass(frozen=True, kw_only=True)
class Verdict(Statement):
    """An adjudicator's word on a sound that several raters have judged. Their marks stay as is.

    It covers only the marks in `judged`. In study format 1 that is empty, and the verdict has the
    id of its mark.
    """

    table = "verdicts"
    is_cough: bool
    judged: tuple[Judged, ...] = ()


class Clip(NamedTuple):
    """A stretch drawn for an audit, and how many coughs were marked in it then."""

    start: float
    end: float
    stratum: int
    marked: int


@dataclass(frozen=True, kw_only=True)
class Audit(Statement):
    """A random sample of the time that was not reviewed, in the order in which it is heard.

    It is drawn from `time`, which had `marked` coughs of the patient's then. `strata` says how many
    clips each had.
    """

    table = "audits"
    model: str
    seed: int
    time: tuple[Span, ...]
    strata: tuple[int, ...]
    clips: tuple[Clip, ...]
    marked: int


class Stratum(NamedTuple):
    """A part of what a Check is drawn from: `size` members, each a cough by about this `chance`.

    Its `kind` is "candidates", "plain" time without any, or "unheard" marks. For those, `chance` is
    that of being no cough.
    """

    kind: str
    size: int
    chance: float


# In place of a stratum, for a confirmed cough that tests the listener.
SLIPPED_IN = -1


class Draw(NamedTuple):
    """A sound or a second of a Check, with the index of its stratum."""

    start: float
    end: float
    stratum: int


@dataclass(frozen=True, kw_only=True)
class Check(Statement):
    """A random sample of all that was not confirmed, in the order in which it is heard.

    `known` are the centers of the coughs that had been marked when it was drawn. The first
    `planned` draws fit the time that the rater had, and the others can narrow the interval.
    Nothing was drawn from the time that was `excluded` then.
    """

    table = "checks"
    model: str
    seed: int
    population: tuple[Stratum, ...]
    draws: tuple[Draw, ...]
    planned: int
    known: tuple[float, ...]
    excluded: tuple[Span, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Answer(Statement):
    """Which draws were `named` as coughs, of `count` from the `first`. `sample` is a Check's id."""

    table = "answers"
    sample: str
    first: int
    count: int
    named: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Sitting(Statement):
    """Some `seconds` of a rater's work in the window, and what was played to them meanwhile."""

    table = "sittings"
    seconds: float
    heard: tuple[Span, ...]


@dataclass(frozen=True, kw_only=True)
class Anchor(Statement):
    """An audio time and a motion time that happened together."""

    table = "anchors"
    audio: float
    motion: float


KINDS: dict[str, type[Record]] = {
    kind.table: kind
    for kind in (
        *(Recording, Label, Setting, Reviewed, Rejection, Mark, Verdict, Audit, Anchor),
        *(Check, Answer, Sitting, Period, SignOff),
    )
}
