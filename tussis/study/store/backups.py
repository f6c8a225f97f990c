"""Rolling copies of the database, and a journal of edits that bridges the time since the last."""

import contextlib
import json
import os
import shutil
import time
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from tussis.study.errors import ConflictError, DamagedError, TussisError
from tussis.study.progress import Progress
from tussis.study.store.database import Database, Entry
from tussis.study.store.files import replace, written_whole
from tussis.study.store.rows import Change, read_changes, write_changes
from tussis.study.wording import counted, local_time

DATABASE = "study.sqlite"
FOLDER, _JOURNAL = "backups", "edits.jsonl"
_KEPT, _EVERY_SECONDS = 8, 3600


def has_backups(study_folder: Path) -> bool:
    return os.path.isfile(study_folder / FOLDER / _JOURNAL) or bool(_copies(study_folder))


def _copies(study_folder: Path) -> list[Path]:
    """List the backups, newest first. Names go by the last edit, since clocks can be wrong."""
    return sorted((study_folder / FOLDER).glob("study-*.sqlite"), reverse=True)


def _last_number(database: Database) -> int:
    return last.id if (last := database.last_entry()) else 0


def note(study_folder: Path, entry: Entry, changes: Sequence[Change]) -> None:
    """Add an edit to the journal. It is in the database already, so a failure is ignored."""
    with contextlib.suppress(OSError):
        (study_folder / FOLDER).mkdir(exist_ok=True)
        with (study_folder / FOLDER / _JOURNAL).open("ab") as journal:
            # Starting with the line break keeps it apart from a line that a crash cut short.
            journal.write(b"\n" + json.dumps([*entry, write_changes(changes)]).encode())


def copy_if_due(study_folder: Path, database: Database, progress: Progress) -> None:
    with contextlib.suppress(OSError, TussisError):
        name = f"study-{_last_number(database):09}.sqlite"
        # Later ones are from before an older database was put back, and are left alone.
        copies = [copy for copy in _copies(study_folder) if copy.name <= name]
        if copies and abs(time.time() - copies[0].stat().st_mtime) < _EVERY_SECONDS:
            return
        with contextlib.closing(database.snapshot(progress)) as snapshot:
            # A damaged database must never push the sound copies out.
            snapshot.check()
            with written_whole(study_folder / FOLDER / name) as scratch:
                snapshot.copy_to(scratch)
        for old in [copy for copy in copies if copy.name != name][_KEPT - 1 :]:
            old.unlink()


def _journal(study_folder: Path) -> tuple[dict[int, tuple[Entry, list[Change]]], set[Entry]]:
    """Read the journal: edits by number, and those abandoned for an older database."""
    edits, abandoned = dict[int, tuple[Entry, list[Change]]](), set[Entry]()
    with contextlib.suppress(OSError), (study_folder / FOLDER / _JOURNAL).open("rb") as journal:
        for line in journal:
            with contextlib.suppress(LookupError, TypeError, ValueError):
                *head, written = json.loads(line)
                entry, changes = Entry(*head), read_changes(written)
                if entry.id in edits:
                    abandoned |= {edits.pop(n)[0] for n in list(edits) if n >= entry.id}
                edits[entry.id] = (entry, changes)
    return edits, abandoned


def _newest_sound_copy(study_folder: Path, scratch: Path, abandoned: set[Entry]) -> Database:
    for copy in _copies(study_folder):
        shutil.copyfile(copy, scratch)
        with contextlib.suppress(DamagedError), contextlib.closing(Database(scratch)) as database:
            database.check(records=True)
            if abandoned.isdisjoint(database.history()):
                return Database(scratch)
        scratch.unlink()
    return Database(scratch)


class Restored(NamedTuple):
    """The `last` edit that was restored, and how many earlier ones were `lost`."""

    last: Entry
    lost: int

    def __str__(self) -> str:
        last = f"“{self.last.action}” by {self.last.rater}, {local_time(self.last.time)}"
        lost = f" No backup held {counted(self.lost, 'earlier edit')}." if self.lost else ""
        return f"The study is restored up to {last}.{lost}"


def restore(study_folder: Path) -> Restored:
    """Rebuild the database from its newest sound copy and the journal. The old one is kept."""
    path = study_folder / DATABASE
    edits, abandoned = _journal(study_folder)
    with written_whole(path) as scratch:
        with contextlib.closing(_newest_sound_copy(study_folder, scratch, abandoned)) as database:
            since = _last_number(database)
            for number, edit in sorted(edits.items()):
                if number > since:
                    # An edit may rest on one that was lost.
                    with contextlib.suppress(ConflictError):
                        database.replay(*edit)
            history = database.history()
        if not history:
            raise TussisError(f"{study_folder} has no backup that can be read.")
        aside = f"damaged-{datetime.now():%Y%m%d-%H%M%S}.sqlite"
        # SQLite would roll a journal that was left behind into the new file.
        for ending in ("", "-journal"):
            if os.path.exists(old := f"{path}{ending}"):
                replace(Path(old), study_folder / FOLDER / f"{aside}{ending}")
    last = next((entry for entry in reversed(history) if entry.kind != "setting"), history[-1])
    return Restored(last, history[-1].id - len(history))
