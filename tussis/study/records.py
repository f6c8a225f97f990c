"""What a study holds. Every record is immutable and is one row of its table."""

import uuid
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from tussis.study.spans import Span

# The id of the label that is counted. Its name can be edited.
COUGH = "cough"
FAR, NOT_SURE = "far", "not sure"

Origin = Literal["drawn", "imported", "accepted", "accepted and edited"]


def new_id() -> str:
    """Random, so that records made in separate copies of a study never collide."""
    return uuid.uuid4().hex


@dataclass(frozen=True, kw_only=True)
class Record:
    table: ClassVar[str]
    id: str = field(default_factory=new_id)


@dataclass(frozen=True, kw_only=True)
class Recording(Record):
    """Paths are relative to the study. `motion_options` says how the motion file is read."""

    table = "recordings"
    name: str
    subject: str
    seconds: float
    sound_path: str | None = None
    sound_fingerprint: str | None = None
    motion_path: str | None = None
    motion_fingerprint: str | None = None
    motion_options: dict[str, Any] = field(default_factory=dict)
    synthetic: bool = False

    @property
    def whole(self) -> Span:
        return Span(0.0, self.seconds)

    @property
    def sources(self) -> tuple[object, ...]:
        """All that says where its signals come from."""
        return self.sound_path, self.motion_path, self.motion_options


@dataclass(frozen=True, kw_only=True)
class Label(Record):
    """Labels are listed by `position`, and the first nine are on the number keys."""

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
    start: float
    end: float

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)


@dataclass(frozen=True, kw_only=True)
class Reviewed(Stretch):
    """Time in which the rater vouches that every cough is marked."""

    table = "reviewed"


@dataclass(frozen=True, kw_only=True)
class Event(Stretch):
    """`motion_center` is on the motion clock. `model` and `score` are those of the proposal."""

    center: float
    motion_center: float | None = None
    model: str | None = None
    score: float | None = None


@dataclass(frozen=True, kw_only=True)
class Rejection(Event):
    """A proposal that the rater says is no cough."""

    table = "rejections"


@dataclass(frozen=True, kw_only=True)
class Mark(Event):
    """`proposed_center` keeps an accepted proposal settled, however far its mark is moved."""

    table = "marks"
    label: str = COUGH
    origin: Origin = "drawn"
    proposed_center: float | None = None
    tags: tuple[str, ...] = ()
    note: str = ""

    @property
    def is_cough(self) -> bool:
        return self.label == COUGH

    @property
    def is_unsure(self) -> bool:
        return NOT_SURE in self.tags


@dataclass(frozen=True, kw_only=True)
class Anchor(Statement):
    """An audio time and a motion time that happened together."""

    table = "anchors"
    audio: float
    motion: float


KINDS: dict[str, type[Record]] = {
    kind.table: kind for kind in (Recording, Label, Setting, Reviewed, Rejection, Mark, Anchor)
}
