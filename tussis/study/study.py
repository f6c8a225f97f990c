"""A study: a folder with one database, which holds all human work."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from tussis.study.consensus import Consensus
from tussis.study.counted import Counted, count
from tussis.study.errors import ConflictError, NotApplicableError
from tussis.study.records import (
    DISPUTED,
    HEARD,
    NOT_SURE,
    SEEN,
    Anchor,
    Label,
    Mark,
    Recording,
    Rejection,
    Setting,
    Statement,
    Verdict,
)
from tussis.study.scans.scan import Scan
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span
from tussis.study.store import backups
from tussis.study.store.backups import DATABASE
from tussis.study.store.cache import user_cache
from tussis.study.store.ledger import Ledger, is_study
from tussis.study.store.media import files_in_use

S = TypeVar("S", bound=Statement)

_NEARBY = 1.0

__all__ = ["DATABASE", "Study", "carried_key", "is_study"]


class Standing(NamedTuple):
    """How far a recording's review is: counted coughs, disputed coughs, and reviewed seconds."""

    coughs: int
    disputed: int
    reviewed: float


class Study(Ledger):
    """What a study holds, as the rater who has opened it sees it."""

    # The recording whose records were read only for its standing.
    _glanced = ""
    # Says whether a moment has been played to this rater. Only a window knows.
    has_heard: Callable[[Recording, float], bool] | None = None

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
            for mark in self.on_sound(recording, found.marks)
        ]

    def on_sound(self, recording: Recording, marks: Iterable[Mark]) -> list[Mark]:
        """Leave out the marks that were made on the motion, before or after the sound."""
        carried, whole = self.setting(carried_key(recording), {}), recording.whole
        return [m for m in marks if m.id not in carried or m.span.within(whole) == m.span]

    def counted(self, recording: Recording, *, patient_only: bool = True) -> Counted:
        """Say which of the agreed marks count as coughs, going by the gaps that are known."""
        gaps = self.gaps(recording) or ()
        return count(self.consensus(recording), recording.whole, gaps, patient_only=patient_only)

    def standing(self, recording: Recording) -> Standing:
        """Say how far a recording is. The list of recordings asks after every edit."""
        known = self._derived.setdefault(recording.id, {})
        key = (self._only, recording.seconds, *(self.gaps(recording) or ()))
        if key not in known:
            was_held, state = recording.id in self._states, self._state(recording.id)
            coughs = count(state.consensus, recording.whole, self.gaps(recording) or ()).number
            reviewed = sum(span.seconds for span in state.reviewed)
            known[key] = Standing(coughs, len(state.consensus.disputed), reviewed)
            if not was_held:
                # The last one is kept, since it is often the one about to be opened.
                self._states.pop(self._glanced, None)
                self._glanced = recording.id
        standing: Standing = known[key]
        return standing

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
        return list(self.consensus(recording).rejections)

    def reviewed(self, recording: Recording) -> list[Span]:
        """Return the time that any rater in sight has reviewed."""
        return list(self._state(recording.id).reviewed)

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
