"""A study: a folder with one database, which holds all human work."""

import os
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import TypeVar

import platformdirs

from tussis.study.consensus import Consensus
from tussis.study.records import (
    DISPUTED,
    NOT_SURE,
    Anchor,
    Label,
    Mark,
    Recording,
    Rejection,
    Statement,
)
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span
from tussis.study.store import backups
from tussis.study.store.backups import DATABASE
from tussis.study.store.ledger import Ledger, Standing, is_study
from tussis.study.store.media import files_in_use

S = TypeVar("S", bound=Statement)

_NEARBY = 1.0

__all__ = ["DATABASE", "Study", "is_study"]


class Study(Ledger):
    """What a study holds, as the rater who has opened it sees it."""

    @property
    def cache(self) -> Path:
        """A folder that is safe to delete."""
        return platformdirs.user_cache_path("tussis") if self.read_only else self.folder / "cache"

    @property
    def model_folder(self) -> Path:
        return self.folder / "models"

    def owns(self, path: Path) -> bool:
        """Whether an existing file is its database, a backup, a model or one of its media."""
        kept = (*(self.folder / backups.FOLDER).glob("*"), *self.model_folder.glob("*"))
        files = (self.folder / DATABASE, *kept, *files_in_use(self.recordings(), self.folder))
        # Not by name, which some disks read without regard to case.
        return any(os.path.exists(each) and path.samefile(each) for each in files)

    def recordings(self) -> list[Recording]:
        return sorted(self._shelf(Recording).values(), key=lambda r: (r.name.casefold(), r.id))

    def recording(self, key: str) -> Recording | None:
        return self._shelf(Recording).get(key)

    def labels(self) -> list[Label]:
        return sorted(self._shelf(Label).values(), key=attrgetter("position", "id"))

    def statements(self, kind: type[S], recording: Recording) -> list[S]:
        """Those of every rater, whether they agree or not."""
        return list(self._state(recording.id).shelf(kind).values())

    def seen(self, kind: type[S], recording: Recording) -> list[S]:
        """The same; but for a rater who is blind, just their own."""
        return self._state(recording.id).seen(kind)

    def consensus(self, recording: Recording) -> Consensus:
        if self._glanced == recording.id:
            self._glanced = ""
        return self._state(recording.id).consensus

    def marks(self, recording: Recording) -> list[Mark]:
        """As they are stored, each event once. To count or learn from, take `final_marks`."""
        return list(self.consensus(recording).marks)

    def final_marks(self, recording: Recording) -> list[Mark]:
        """A cough that is still disputed is tagged so, and as not sure."""
        found = self.consensus(recording)
        return [
            replace(mark, tags=tuple(dict.fromkeys((*mark.tags, NOT_SURE, DISPUTED))))
            if mark.id in found.disputed
            else mark
            for mark in found.marks
        ]

    def standing(self, recording: Recording) -> Standing:
        """Remembered, because a list of all recordings asks after every edit."""
        known = self._standings.setdefault(recording.id, {})
        if self._only not in known:
            was_held, state = recording.id in self._states, self._state(recording.id)
            agreed, reviewed = state.consensus, sum(span.seconds for span in state.reviewed)
            known[self._only] = Standing(
                int(agreed.marks.are_coughs.sum()), len(agreed.disputed), reviewed
            )
            if not was_held:
                # The last one is kept, since it is often the one about to be opened.
                self._states.pop(self._glanced, None)
                self._glanced = recording.id
        return known[self._only]

    def rejections(self, recording: Recording) -> list[Rejection]:
        return list(self.consensus(recording).rejections)

    def reviewed(self, recording: Recording) -> list[Span]:
        """The time that any rater in sight has reviewed."""
        return list(self._state(recording.id).reviewed)

    def in_sight(self, recording: Recording, span: Span) -> tuple[str, ...]:
        """The other raters whose work near `span` this rater has on screen."""
        if self.sight != "all":
            return ()
        return tuple(
            sorted(self._state(recording.id).raters_in(span.widened(_NEARBY)) - {self.rater})
        )

    def anchors(self, recording: Recording) -> list[Anchor]:
        return sorted(self.statements(Anchor, recording), key=attrgetter("audio"))

    def time_map(self, recording: Recording) -> TimeMap:
        return TimeMap(tuple((anchor.audio, anchor.motion) for anchor in self.anchors(recording)))
