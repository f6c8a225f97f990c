"""Adding files to a study, as a new recording or to complete one."""

import json
import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from tussis.app.files import beginnings, homes, overviews, recordings, relink, start_times
from tussis.app.files.contained import with_all_in_it
from tussis.app.files.import_marks import LabelChoice, prepare_labels, store_labels
from tussis.app.files.periods import TypedPeriod
from tussis.detectors import shipped
from tussis.formats.motion import MotionOptions
from tussis.formats.pairing import Files
from tussis.formats.sound.parts import Joined
from tussis.study.edits import anchors, carried, visits
from tussis.study.edits.periods import add_periods, new_periods
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.edits.visits import Belonging
from tussis.study.errors import ConflictError, TussisError, doubts
from tussis.study.progress import Progress, unwatched
from tussis.study.records import Part, Recording, new_id
from tussis.study.scans.versions import Generation
from tussis.study.signal.signals import Signals
from tussis.study.store import media
from tussis.study.study import Study
from tussis.study.wall_clock import zone_named


@dataclass(frozen=True)
class Wishes:
    """What the user has said about the files. All else is taken from them."""

    name: str | None = None
    subject: str | None = None
    began: str | None = None
    channel: int | None = None
    motion: MotionOptions | None = None
    labels: LabelChoice = field(default_factory=LabelChoice)
    reviewed: bool = False
    zone: str | None = None
    visit: str | None = None
    group: str | None = None
    periods: Sequence[TypedPeriod] = ()
    # Leave a long compressed sound undecoded, for the window to show its beginning meanwhile.
    at_once: bool = False
    # How files like a new motion file were read before.
    recall: Callable[[Path], MotionOptions | None] | None = None


@contextmanager
def filling(folder: Path, rater: str) -> Iterator[Study]:
    """Open a study, making it if need be. A new one to which nothing is added is deleted."""
    is_new = not os.path.exists(folder)
    with Study(folder, rater, create=True) as study:
        yield study
        unused = is_new and not study.history()
    if unused:
        shutil.rmtree(folder, ignore_errors=True)


def _without_sound(study: Study, files: Files, name: str | None) -> Recording | None:
    """Find the recording of motion alone that a new sound is for: by its motion, or its name."""
    named = next((each for each in study.recordings() if each.name == name), None)
    found = homes.recording_of(study, files.motion) if files.motion else named
    return found if found and not found.sound_path else None


def _known(study: Study, files: Files, name: str | None) -> Recording | None:
    if not files.first:
        return None
    known = homes.recording_of(study, files.first) or _without_sound(study, files, name)
    stem = files.first.resolve().name
    alike = (r for r in study.recordings() if (r.sound_path or r.motion_path or "").endswith(stem))
    if not (known or name) and files.first.resolve() in media.files_in_use(alike, study.folder):
        raise media.MediaError(files.first, changed=True)
    return None if known and name and name != known.name else known


def _with_sound(study: Study, recording: Recording, files: Files, signals: Signals) -> Recording:
    paths = [files.sound, *files.later] if files.sound else []
    stored = [(media.stored_path(path, study.folder), media.fingerprint(path)) for path in paths]
    heard = signals.sound
    starts = [first / heard.rate for first, _ in heard.parts] if isinstance(heard, Joined) else [0]
    return replace(
        recording,
        sound_path=stored[0][0] if stored else None,
        sound_fingerprint=stored[0][1] if stored else None,
        later_parts=tuple(Part(*f, at) for f, at in zip(stored[1:], starts[1:], strict=True)),
        microphones=tuple(
            Part(media.stored_path(path, study.folder), media.fingerprint(path), 0.0)
            for path in files.microphones
        ),
    )


def _new(study: Study, files: Files, name: str | None, key: str) -> Recording:
    recordings.check_name(study, name := name or _free_name(study, files.name))
    return Recording(
        id=key,
        name=name,
        subject=files.subject or name,
        seconds=0,
        synthetic=_is_synthetic(files.first),
        paths_from=str(study.folder),
    )


def _followed(study: Study, recording: Recording, files: Files) -> Recording:
    """Return the recording with its paths set to where these files have just been found.

    The other parts of a split day are looked for beside them.
    """
    given = {
        media.fingerprint(p): p
        for p in (files.sound, *files.later, *files.microphones, files.motion)
        if p
    }
    own = media.stored_files(recording)
    if strays := [p for p in files.later if media.fingerprint(p) not in own.values()]:
        raise TussisError(
            f"“{recording.name}” is in the study without {strays[0].name}. Give the joined "
            "recording another name, or remove the first."
        )
    found = {stored: given[print_] for stored, print_ in own.items() if print_ in given}
    if files.sound and recording.later_parts:
        found = relink.search(recording, study.folder, files.sound.parent.iterdir()) | found
    return media.repointed(recording, study.folder, found)


def add_recording(
    study: Study,
    files: Files,
    wishes: Wishes | None = None,
    *,
    into: Recording | None = None,
    progress: Progress = unwatched,
) -> Recording:
    """Add the files as one recording, or complete the one that has them already, or `into`.

    Every file is opened before anything is stored, so a bad one leaves the study as it was.
    """
    wishes = wishes or Wishes()
    files, choice = with_all_in_it(files, wishes.labels, study.labels(), alone=not into)
    wishes = replace(wishes, labels=choice)
    if wishes.zone:
        zone_named(wishes.zone)
    stored = study.recording(into.id) if into else _known(study, files, wishes.name)
    options, channel = wishes.motion, wishes.channel or (stored.channel if stored else None)
    if stored and not options and files.motion and _same_motion(stored, files.motion):
        options = MotionOptions.of_study(stored.motion_options)
    elif files.motion and wishes.recall and not options:
        options = wishes.recall(files.motion)
    signals, estimate = Signals(), None
    # Later parts are placed, and labels checked, by the true length.
    if wishes.at_once and files.sound and not (files.later or files.microphones or files.labels):
        estimate = beginnings.estimate(files.sound, study.cache, channel)
    unread = replace(files, sound=None) if estimate else files
    if unread.first or not (stored or estimate):
        signals = recordings.read_files(unread, study.cache, options, progress, channel=channel)

    is_first = not stored or bool(files.sound and not stored.sound_path)
    start = start_times.typed_start(wishes.began) if wishes.began else None
    start = start or (start_times.start_in(files, signals) if is_first else None)
    # A new recording has one id, however often it is planned: questions about its labels hold it.
    fresh_id = new_id()

    def planned(known: Recording | None) -> Recording:
        if known and (known.sound_path or not files.sound):
            recording = _followed(study, known, files)
        elif seconds := estimate or signals.seconds:
            bare = known or _new(study, files, wishes.name, fresh_id)
            recording = replace(_with_sound(study, bare, files, signals), seconds=seconds)
        else:
            raise TussisError(f"{files.first} holds no sound.")
        recording = replace(
            _with_motion(study, recording, files.motion, options or MotionOptions()),
            subject=wishes.subject or recording.subject,
            zone=wishes.zone or recording.zone,
            channel=channel,
        )
        if (wishes.visit, wishes.group) != (None, None):
            (recording,) = visits.placed(
                study, [(recording, Belonging(None, wishes.visit, wishes.group))]
            )
        # A start that somebody typed is not replaced by that of a sound that is added later.
        if start and (wishes.began or recording.began_from != start_times.TYPED):
            usual = recording.zone or start_times.usual_zone(study)
            return start_times.started(recording, start, wishes.zone or "", usual)
        return recording

    def store() -> Recording:
        # Asked again: while the files were read, another job may have added or changed it.
        known = study.recording(stored.id) if stored else _known(study, files, wishes.name)
        if stored and not known:
            raise ConflictError(f"“{stored.name}” has been removed meanwhile.")
        _store(study, known, recording := planned(known))
        return recording

    if stored and files.labels:
        study.check_placed(stored)
        if files.sound and not stored.sound_path and carried.carrying(study, stored):
            raise TussisError(
                f"“{stored.name}” has marks on its motion. Add the sound and align it first, and "
                "then the labels, or a cough could be marked twice."
            )
    prepared = prepare_labels(study, planned(stored), files.labels, wishes.labels)
    if wishes.periods:
        new_periods(study, [each.placed(planned(stored)) for each in wishes.periods])
    recording = study.atomically(store)
    start_times.keep_zone(study, wishes.zone)
    if recording.has_both and files.sound == files.motion and is_first:
        # Signals of one file share its clock.
        anchor = anchors.new_anchor(study, recording, 0, 0)
        anchors.set_anchors(study, recording, [anchor], "Take as in step")
    if prepared:
        store_labels(study, recording, prepared, wishes.labels, reviewed=wishes.reviewed)
    # A colleague's labels bring their own reviewed time.
    if wishes.reviewed and not (prepared and wishes.labels.rater):
        study.atomically(lambda: set_reviewed(study, recording, recording.whole))
    add_periods(study, [each.placed(recording) for each in wishes.periods])
    homes.remember_home(study, recording)
    # The window measures them as it draws. Others may move the files before anyone has looked.
    if not (wishes.at_once or study.read_only) and (prepared or wishes.reviewed):
        overviews.known_gaps(study, recording, lambda _: progress(1))
    return recording


def _store(study: Study, before: Recording | None, recording: Recording) -> None:
    if before and recording.motion_path and not before.motion_path:
        study.edit(f"Add motion to {recording.name}", put=[recording])
    elif before and recording.sound_path and not before.sound_path:
        work = carried.carrying(study, recording)
        study.edit(f"Add sound to {recording.name}", put=[recording, *work])
        if work:
            doubts.warning(
                "The marks of “%s” are carried over. They move onto the sound when it is aligned.",
                recording.name,
            )
    elif not (before and study.read_only):
        action = f"{'Update' if before else 'Add'} recording {recording.name}"
        # Undoing a removal must first take out what has come in its place.
        gone = [] if before else study.removed()
        # With its first recording, a study gets the models that it then stays on.
        method = [Generation(shipped.NEWEST).as_setting()] if study.is_new else []
        study.edit(action, put=[recording, *method], undoable=bool(gone))
        if any(media.stored_files(recording) == media.stored_files(each) for each in gone):
            doubts.warning(
                "“%s” was removed from this study. To get its marks back, press Undo until the "
                "removal is undone.",
                recording.name,
            )


def _is_synthetic(path: Path | None) -> bool:
    """Say whether the demo made this file, so that it is called synthetic in any study."""
    try:
        return bool(
            path and json.loads(path.with_suffix(".json").read_bytes())["synthetic"] is True
        )
    except (OSError, ValueError, LookupError, TypeError):
        return False


def _same_motion(recording: Recording, path: Path) -> bool:
    return recording.motion_fingerprint == media.fingerprint(path)


def _with_motion(
    study: Study, recording: Recording, path: Path | None, options: MotionOptions
) -> Recording:
    if not path:
        return recording
    if recording.motion_path and not _same_motion(recording, path):
        raise TussisError(
            f"“{recording.name}” has motion already: {recording.motion_path}. "
            "Remove that first, with File ▸ Remove its motion."
        )
    return replace(
        recording,
        motion_path=media.stored_path(path, study.folder),
        motion_fingerprint=media.fingerprint(path),
        motion_options=options.stored(),
    )


def _free_name(study: Study, wanted: str) -> str:
    taken = {recording.name for recording in study.recordings()}
    candidates = (wanted, *(f"{wanted} ({number})" for number in range(2, len(taken) + 2)))
    return next(name for name in candidates if name not in taken)
