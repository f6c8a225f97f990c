"""Finding the recordings and labels here that those of another study stand for."""

from dataclasses import replace

from tussis.study.records import Label, Recording
from tussis.study.store.media import repointed, stored_files, whereabouts
from tussis.study.study import Study


def _sounds(recording: Recording) -> set[str | None]:
    later = (part.fingerprint for part in recording.later_parts)
    return {recording.sound_fingerprint, *later} - {None}


def _files(recording: Recording) -> object:
    return recording.sound_key[:2] if recording.sound_path else recording.motion_fingerprint


def recording_for(study: Study, copy: Study, theirs: Recording) -> Recording | None:
    """Return the recording here that has the same files, or else one to add.

    Returns None where its sound is here, but cut into recordings another way.
    """
    same = [ours for ours in study.recordings() if _files(ours) == _files(theirs)]
    fitting = (
        *(ours for ours in same if ours.channel == theirs.channel),
        *(ours for ours in same if None in (ours.channel, theirs.channel)),
    )
    if found := study.recording(theirs.id) or next(iter(fitting), None):
        return found
    if not same and any(_sounds(ours) & _sounds(theirs) for ours in study.recordings()):
        return None

    places = {stored: whereabouts(theirs, stored, copy.folder) for stored in stored_files(theirs)}
    taken = theirs.name in (ours.name for ours in study.recordings())
    name = f"{theirs.name} ({theirs.id[:4]})" if taken else theirs.name
    return repointed(replace(theirs, name=name), study.folder, places)


def labels_for(study: Study, copy: Study) -> dict[str, Label]:
    """Return the label here, or one to add, for the id of each of the copy's labels."""
    by_id = {label.id: label for label in study.labels()}
    by_name = {label.name.casefold(): label for label in study.labels()}
    last = max(label.position for label in study.labels())
    return {
        label.id: by_id.get(label.id)
        or by_name.get(label.name.casefold())
        or replace(label, position=last + label.position)
        for label in copy.labels()
    }
