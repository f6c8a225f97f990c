"""A study: a folder with one database, which holds all human work."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from tussis.study.consensus import Consensus
from tussis.study.counted import Counted, count
from tussis.study.errors import ConflictError, NotApplicableError
from tussis.study.records import (
    DISPUTED,
    HEARD,
    NOT_SURE,
    SEEN,
    Anchor,
    Event,
    Label,
    Mark,
    Period,
    PeriodKind,
    Recording,
    Rejection,
    Setting,
    SignOff,
    Statement,
    Verdict,
)
from tussis.study.scans.scan import Scan
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span, held, subtract, union
from tussis.study.store import backups
from tussis.study.store.backups import DATABASE
from tussis.study.store.cache import user_cache
from tussis.study.store.ledger import Ledger, is_study
from tussis.study.store.locks import CONVENTIONS
from tussis.study.store.media import files_in_use
from tussis.study.wall_clock import WallClock

S = TypeVar("S", bound=Statement)
E = TypeVar("E", bound=Event)
T = TypeVar("T")

DAY = 24 * 3600.0
_NEARBY = 1.0

__all__ = ["DATABASE", "DAY", "Study", "carried_key", "is_study"]


class Standing(NamedTuple):
    """How far a recording's review is: counted coughs, disputed coughs, and reviewed seconds."""

    coughs: int
    disputed: int
    reviewed: float


class Study(Ledger):
    """What a study holds, as the rater who has opened it sees it."""

    # The recording whose records were read only for its standing.
    _glanced = ""
    _last_counted: tuple[Consensus, object, Counted] | None = None
    # Says whether a moment has been played to this rater. Only a window knows.
    has_heard: Callable[[Recording, float], bool] | None = None
    # Gives the threshold at which a model's proposals are shown. Only a window knows.
    threshold_of: Callable[[str], float | None] = staticmethod(lambda _: None)

    @property
    def cache(self) -> Path:
        """The user's cache folder, which is shared by all studies and safe to delete."""
        return user_cache()

    @property
    def model_folder(self) -> Path:
        return self.folder / "models"

    def owns(self, path: Path) -> bool:
        """Say whether an existing file is the database, a backup, a model or one of the media."""
        kept = (*(self.folder / backups.FOLDER).glob("*"), *self.model_folder.glob("*"))
        files = (self.folder / DATABASE, *kept, *files_in_use(self.recordings(), self.folder))
        # Not by name, which some disks read without regard to case.
        return any(os.path.exists(each) and path.samefile(each) for each in files)

    def recordings(self) -> list[Recording]:
        return sorted(self._shelf(Recording).values(), key=lambda r: (r.name.casefold(), r.id))

    @property
    def is_new(self) -> bool:
        """Whether it has never had a recording."""
        records = (change.record for _, changes in self.all_changes() for change in changes)
        return not (self._shelf(Recording) or any(isinstance(r, Recording) for r in records))

    def recording(self, key: str) -> Recording | None:
        return self._shelf(Recording).get(key)

    def recording_of(self, statement: Statement) -> Recording:
        if not (recording := self.recording(statement.recording)):
            raise ConflictError("That recording has been removed meanwhile.")
        return recording

    def labels(self) -> list[Label]:
        return sorted(self._shelf(Label).values(), key=attrgetter("position", "id"))

    def statements(self, kind: type[S], recording: Recording) -> list[S]:
        """Return every rater's records of this kind, whether they agree or not."""
        return list(self._state(recording.id).shelf(kind).values())

    def seen(self, kind: type[S], recording: Recording) -> list[S]:
        """Return the records that this rater may see: all, or just their own if they are blind."""
        return self._state(recording.id).seen(kind)

    def consensus(self, recording: Recording) -> Consensus:
        if self._glanced == recording.id:
            self._glanced = ""
        return self._state(recording.id).consensus

    def marks(self, recording: Recording) -> list[Mark]:
        """Return the agreed marks as they are stored, for editing: each sound once."""
        return list(self.consensus(recording).marks)

    def final_marks(self, recording: Recording) -> list[Mark]:
        """Return the agreed marks to export or learn from, with disputed ones tagged not sure."""
        found = self.consensus(recording)
        return [
            replace(mark, tags=tuple(dict.fromkeys((*mark.tags, NOT_SURE, DISPUTED))))
            if mark.id in found.disputed
            else mark
            for mark in self.not_excluded(recording, self.on_sound(recording, found.marks))
        ]

    def not_excluded(self, recording: Recording, events: Iterable[E]) -> list[E]:
        """Leave out the marks or rejections whose centers are in excluded time."""
        events, excluded = list(events), self.excluded(recording)
        if not excluded:
            return events
        inside = held(np.array([event.center for event in events]), excluded, recording.seconds)
        return list(compress(events, ~inside))

    def periods(self, recording: Recording, *kinds: PeriodKind) -> list[Period]:
        """Return the periods of these kinds in time order. A blind rater sees them too."""
        found = (each for each in self.statements(Period, recording) if each.kind in kinds)
        return sorted(found, key=attrgetter("start", "end", "id"))

    def time_in(self, recording: Recording, *kinds: PeriodKind) -> list[Span]:
        """Return the time that periods of these kinds cover."""
        spans = (period.span.within(recording.whole) for period in self.periods(recording, *kinds))
        return union(span for span in spans if span.seconds)

    def excluded(self, recording: Recording, first_day_only: bool | None = None) -> list[Span]:
        """Return the time that is in no count, rate, score, shortlist or training set.

        That includes all after its visit's first 24 hours if `first_day_only`, which is by default
        the study's.
        """
        end = self._end_of_counting(recording, first_day_only)
        late = [Span(end, recording.seconds)] if end < recording.seconds else []
        return union([*self.time_in(recording, "excluded"), *late])

    def _end_of_counting(self, recording: Recording, first_day_only: bool | None = None) -> float:
        """Return the seconds of a recording after which nothing counts."""
        if first_day_only is None:
            first_day_only = self.setting(CONVENTIONS, {}).get("first_day_only", False)
        if not first_day_only:
            return recording.seconds
        return max(DAY - self._into_the_visit(recording), 0.0)

    def _into_the_visit(self, recording: Recording) -> float:
        """Return how long after its visit's first recording this one began, or 0 if not known."""
        if not (recording.visit and (own := WallClock.of(recording))):
            return 0.0
        key, every = (recording.subject, recording.visit), self._shelf(Recording).values()
        walls = (WallClock.of(each) for each in every if (each.subject, each.visit) == key)
        return max((-own.seconds_at(wall.began) for wall in walls if wall), default=0.0)

    def unheard(self, recording: Recording, first_day_only: bool | None = None) -> list[Span]:
        """Return the time that no rater is asked about: excluded, or silenced in this copy."""
        excluded = self.excluded(recording, first_day_only)
        return union([*excluded, *self.time_in(recording, "silenced")])

    def check_whole(self, recording: Recording) -> None:
        """Refuse to draw a random sample from a copy in which most of the sound is silenced."""
        if self.periods(recording, "silenced"):
            raise NotApplicableError(
                "This copy has only the stretches that were picked for you, so no random sample "
                "can be drawn from it."
            )

    def sign_off(self, recording: Recording) -> SignOff | None:
        return next(iter(self.statements(SignOff, recording)), None)

    def has_any(self, kind: type[Statement], recording: Recording) -> bool:
        """Say whether a recording has a record of this kind, without reading them."""
        return self._database.has(kind.table, recording.id)

    def on_sound(self, recording: Recording, marks: Iterable[Mark]) -> list[Mark]:
        """Leave out the marks that were made on the motion, before or after the sound."""
        carried, whole = self.setting(carried_key(recording), {}), recording.whole
        return [m for m in marks if m.id not in carried or m.span.within(whole) == m.span]

    def counted(self, recording: Recording, *, patient_only: bool = True) -> Counted:
        """Say which of the agreed marks count as coughs, going by the gaps that are known."""
        time = (recording.whole, self.gaps(recording) or (), self.excluded(recording))
        agreed, last = self.consensus(recording), self._last_counted
        # The status bar, the list and the side panel all ask after every key.
        if not (last and last[0] is agreed and last[1] == (time, patient_only)):
            found = count(agreed, *time, patient_only=patient_only)
            self._last_counted = last = (agreed, (time, patient_only), found)
        return last[2]

    def derived(self, recording: Recording, name: str, work_out: Callable[[], T]) -> T:
        """Return what `work_out` finds of a recording. It is called again only after a change.

        A list of all recordings can ask after every edit, and memory does not grow with them.
        """
        known = self._derived.setdefault(recording.id, {})
        gaps = self.settings().get(f"gaps of {recording.id}")
        key = (self._only, recording, gaps, self._end_of_counting(recording))
        if name not in known or known[name][0] != key:
            was_held, glanced = recording.id in self._states, self._glanced
            known[name] = (key, work_out())
            if not was_held:
                # The last one is kept, since it is often the one about to be opened.
                self._states.pop(glanced, None)
            self._glanced = glanced if was_held else recording.id
        return cast("T", known[name][1])

    def standing(self, recording: Recording) -> Standing:
        """Say how far a recording is."""

        def work_out() -> Standing:
            found, reviewed = self.counted(recording), self.reviewed(recording)
            seconds = sum(span.seconds for span in reviewed)
            return Standing(found.number, len(self.disputes(recording)), seconds)

        return self.derived(recording, "standing", work_out)

    def disputes(self, recording: Recording) -> list[Mark]:
        """Return the disputed coughs that wait for a verdict, in time order."""
        found = self.consensus(recording)
        disputed = (found.marks[index] for index in found.marks.places_of(found.disputed))
        return self.not_excluded(recording, disputed)

    def release(self, recording: Recording) -> None:
        """Forget a recording's records until they are next needed, so that memory does not grow."""
        self._states.pop(recording.id, None)

    def verdicts(self, recording: Recording) -> list[Verdict]:
        """Return every verdict, each with the marks that it covers spelt out."""
        return self._state(recording.id).verdicts

    def measured(self, name: str, recording: Recording) -> Any:
        """Return what `keep_measured` stored under `name`, or None if the files have changed."""
        kept = self.setting(f"{name} of {recording.id}", {})
        return kept["found"] if kept.get("source") == _source(recording) else None

    def keep_measured(self, name: str, recording: Recording, found: Any) -> None:
        """Store something found in a recording's files, so that results stand without them."""
        # Another job may have measured the same, and been quicker.
        with suppress(ConflictError):
            value = {"source": _source(recording), "found": found}
            self.set_setting(f"{name} of {recording.id}", value)

    def measurements(self, recording: Recording) -> list[Setting]:
        """Return the records of all that `keep_measured` has stored of a recording."""
        return [s for key, s in self.settings().items() if key.endswith(f" of {recording.id}")]

    def gaps(self, recording: Recording) -> list[Span] | None:
        """Return the time without signal, or None if it has not been measured yet."""
        found = self.measured("gaps", recording)
        return None if found is None else [Span(*pair) for pair in found]

    def keep_gaps(self, recording: Recording, gaps: Sequence[Span]) -> None:
        self.keep_measured("gaps", recording, [[float(a), float(b)] for a, b in gaps])

    def poor_sound(self, recording: Recording, model: str) -> list[Span] | None:
        """Return the time in which a model would miss coughs, or None if it has not said."""
        found = self.measured(f"poor sound for {model}", recording)
        return None if found is None else [Span(*pair) for pair in found]

    def keep_poor_sound(self, recording: Recording, scan: Scan) -> None:
        if scan.poor is not None:
            self.keep_measured(f"poor sound for {scan.model}", recording, scan.poor.tolist())

    def rejections(self, recording: Recording) -> list[Rejection]:
        return self.not_excluded(recording, self.consensus(recording).rejections)

    def reviewed(self, recording: Recording, first_day_only: bool | None = None) -> list[Span]:
        """Return the time that any rater in sight has reviewed, but for what is excluded."""
        reviewed, unheard = (
            self._state(recording.id).reviewed,
            self.unheard(recording, first_day_only),
        )
        return subtract(reviewed, unheard) if unheard else list(reviewed)

    def in_sight(self, recording: Recording, span: Span) -> tuple[str, ...]:
        """Name the other raters whose work near `span` this rater has on screen."""
        if self.sight != "all":
            return ()
        return tuple(
            sorted(self._state(recording.id).raters_in(span.widened(_NEARBY)) - {self.rater})
        )

    def attention(self, recording: Recording, time: float, unheard: str = SEEN) -> str:
        """Say how this rater has judged the sound at `time`, for a mark that they make now."""
        if not self.has_heard:
            return ""
        return HEARD if self.has_heard(recording, time) else unheard

    def new_mark(self, recording: Recording, extent: Span, center: float, **fields: Any) -> Mark:
        """Return a mark of this rater's, unsaved, that says what they had seen and heard."""
        self.check_placed(recording)
        known: dict[str, Any] = {"attention": self.attention(recording, center)} | fields
        return Mark(
            threshold=self.threshold_of(fields["model"]) if fields.get("model") else None,
            recording=recording.id,
            rater=self.rater,
            start=extent.start,
            end=extent.end,
            center=center,
            saw=self.in_sight(recording, extent),
            **known,
        )

    def awaits_alignment(self, recording: Recording) -> bool:
        """Say whether a recording has marks from its motion that are not on the sound yet."""
        is_carried = recording.has_both and self.setting(carried_key(recording), {})
        return bool(is_carried and not self.statements(Anchor, recording))

    def check_placed(self, recording: Recording) -> None:
        """Refuse new marks while the old ones await alignment, since a cough could get two."""
        if self.awaits_alignment(recording):
            raise NotApplicableError(
                f"The marks of “{recording.name}” were made on its motion. Align it first, which "
                "moves them onto the sound: press A in the window, or add it with --align."
            )

    def anchors(self, recording: Recording) -> list[Anchor]:
        return sorted(self.statements(Anchor, recording), key=attrgetter("audio"))

    def time_map(self, recording: Recording) -> TimeMap:
        return TimeMap(tuple((anchor.audio, anchor.motion) for anchor in self.anchors(recording)))


def carried_key(recording: Recording) -> str:
    """Name the setting that holds the motion times of the work from before there was sound."""
    return f"carried in {recording.id}"


def _source(recording: Recording) -> str:
    """Return a digest of what the counted signal depends on: the sound, or else the motion."""
    key = recording.sound_key if recording.sound_path else recording.motion_key
    return hashlib.sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()[:16]
