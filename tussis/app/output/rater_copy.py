"""A copy of a study for a second rater, with only the stretches that are worth hearing.

Everything else is silence, on the same time axis, so their work merges back. The copy has nobody's
marks, no motion, and no visits or groups.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from tussis.app.files import overviews
from tussis.app.files.recordings import open_signals
from tussis.app.models import generation, versions
from tussis.app.models.versions import Sliders
from tussis.app.scans import study_scans
from tussis.detectors.model import Model
from tussis.formats.text import file_stems
from tussis.study.count.shortlist import shortlist
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, part_of
from tussis.study.records import Mark, Period, Recording
from tussis.study.results.codes import Codes
from tussis.study.results.method import Method
from tussis.study.signal.sound import Sound, read_resampled
from tussis.study.spans import Span, subtract, total, union
from tussis.study.store import media
from tussis.study.study import Study
from tussis.study.wording import counted, length

AUDIBLE = "Speech right next to a cough stays audible."
_HIGHEST_RATE, _FADE, _BLOCK = 16_000, 0.01, 1 << 20
_AROUND_A_COUGH, _LONGEST_COUGH = 0.5, 5.0
# A shorter silence would hide nothing, and sound like a fault.
_SHORTEST_SILENCE = 0.3


def _kept(
    study: Study, recording: Recording, model: Model, minutes: float, progress: Progress
) -> list[Span]:
    """Return the shortlist, with every marked cough and every proposal over the threshold."""
    scan, unheard = (
        study_scans.scan_recording(study, recording, model, progress),
        study.unheard(recording),
    )
    listed = shortlist(scan, recording.whole, 60 * minutes, unheard)[:, :2].tolist()
    likely = scan.above(versions.tuning_of(study, model).threshold)
    # A mark of speech, or one that runs on for minutes, would bring a conversation along.
    coughs = (
        mark.span.within(Span(mark.center, mark.center).widened(_LONGEST_COUGH / 2))
        for mark in study.statements(Mark, recording)
        if mark.is_cough
    )
    wide = (s.widened(_AROUND_A_COUGH) for s in (*coughs, *(Span(p.start, p.end) for p in likely)))
    kept = union([*(Span(*row) for row in listed), *wide])
    silences = (s for s in subtract([recording.whole], kept) if s.seconds >= _SHORTEST_SILENCE)
    return subtract([recording.whole], [*silences, *unheard])


def _write_sound(path: Path, sound: Sound, kept: Sequence[Span], progress: Progress) -> None:
    rate = min(sound.rate, _HIGHEST_RATE)
    frames, silence = round(sound.frames * rate / sound.rate), np.zeros(_BLOCK, np.int16)
    try:
        with soundfile.SoundFile(path, "w", rate, 1, "PCM_16", compression_level=0) as file:

            def silence_until(frame: int) -> None:
                while (left := frame - file.frames) > 0:
                    progress(file.frames / frames)
                    file.write(silence[:left])

            for span in kept:
                first, last = math.ceil(span.start * rate), min(int(span.end * rate), frames)
                silence_until(first)
                clip = read_resampled(sound, first, last, rate)
                edge = np.minimum(np.arange(len(clip)), np.arange(len(clip))[::-1])
                if len(clip):
                    clip = (clip - clip.mean()) * np.minimum(edge / (_FADE * rate), 1)
                    file.write(np.clip(clip, -1, 1))
            silence_until(frames)
    except soundfile.LibsndfileError as error:
        raise OSError(error.error_string) from error


def _model(study: Study) -> Model:
    """Return the model of sound that the study counts with."""
    method = Method.of(study)
    model = versions.find(study, method.detector if method else None)
    return versions.find(study) if model.uses_motion else model


def _set_up(study: Study, copy: Study, model: Model, codes: Codes | None) -> None:
    """Give the copy the study's labels, model and threshold."""
    labels = [replace(e, name=codes.text(e.name)) if codes else e for e in study.labels()]
    copy.edit("Set up", put=[*labels, generation.of(study).as_setting()], undoable=False)
    if model.file.id in versions.in_use(study).values():
        if codes and codes.model(model.file.id) != model.file.id:
            raise TussisError(
                f"The model {model.file.id} has a name in its id, so no code hides it."
            )
        # Its card names the recordings and the subjects that it learnt from.
        versions.adopt(copy, replace(model.file, card={}), "from the study that this is a copy of")
    versions.save_tuning(copy, model, Sliders(versions.tuning_of(study, model).threshold))
    if (method := Method.of(study)) and method.model == model.file.id:
        fixed = codes.method(method) if codes else method
        copy.edit("Fix the method", put=[fixed.as_setting()], undoable=False)


def write(
    study: Study,
    recordings: Sequence[Recording],
    folder: Path,
    minutes: float,
    codes: Codes | None,
    progress: Progress,
) -> str:
    """Make the copy in the new `folder`, with a shortlist of `minutes` for each recording."""
    if not (heard := [recording for recording in recordings if recording.sound_path]):
        raise TussisError("A copy for a second rater needs recordings with sound.")
    model, audible = _model(study), 0.0
    named = {r.id: codes.recording(r) if codes else r for r in heard}
    # In the order of the codes, since that of the names may tell the visits.
    heard.sort(key=lambda recording: named[recording.id].name)
    stems = file_stems([named[recording.id].name for recording in heard])
    with Study(folder, codes.rater(study.rater) if codes else study.rater, create=True) as copy:
        (folder / "sound").mkdir()
        _set_up(study, copy, model, codes)
        for index, (recording, stem) in enumerate(zip(heard, stems, strict=True)):
            study.check_placed(recording)
            step, own = part_of(progress, index, len(heard)), named[recording.id]
            kept = _kept(study, recording, model, minutes, part_of(step, 0, 2))
            sound = open_signals(study, recording, motion=False).sound
            assert sound is not None
            _write_sound(
                path := folder / "sound" / f"{stem}.flac", sound, kept, part_of(step, 1, 2)
            )
            bare = Recording(
                id=recording.id,
                name=own.name,
                subject=own.subject,
                seconds=recording.seconds,
                sound_path=f"sound/{path.name}",
                sound_fingerprint=media.fingerprint(path),
                began=own.began,
                zone=own.zone,
                synthetic=recording.synthetic,
            )
            silenced = (
                Period(recording=bare.id, rater=copy.rater, start=start, end=end, kind="silenced")
                for start, end in subtract([recording.whole], kept)
            )
            copy.edit(f"Add recording {bare.name}", put=[bare, *silenced], undoable=False)
            # Measured in the copy, its silence would pass for a recorder that had stopped.
            copy.keep_gaps(bare, overviews.known_gaps(study, recording))
            audible += total(kept)
    seconds = sum(recording.seconds for recording in heard)
    return (
        f"{counted(len(heard), 'recording')}, with {length(audible)} of {length(seconds)} audible "
        f"and the rest silenced. {AUDIBLE}".removesuffix(".")
    )
