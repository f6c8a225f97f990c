"""Aligning a pair of files, or a study's recording, automatically."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from tussis.app.files import recordings
from tussis.app.scans import study_scans
from tussis.detectors.model import Model
from tussis.detectors.models import DEFAULT, load_model
from tussis.formats.sound.wall_clock import sound_began
from tussis.study.errors import NotApplicableError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import Recording
from tussis.study.results.conventions import start_of
from tussis.study.scans.undecided import unsettled
from tussis.study.signal.signals import Signals
from tussis.study.signal.sync.automatic import REACH, Alignment, align
from tussis.study.study import Study

# Lower than a rater's threshold: a false alarm only adds a sound without a movement.
_LIKELY_COUGH = 0.5
_ZONE_SECONDS = 1800


def _offsets_to_try(
    signals: Signals, began: datetime | None, reach: float, own: Sequence[float]
) -> list[float]:
    """Return the offsets to search around.

    They are those that the wall clocks give, with and without a time zone, and a common start.
    """
    offsets = list(own)
    if signals.motion and signals.motion.began and began:
        # The sound's clock has no zone. It may be the motion's, or this computer's.
        moved = signals.motion.began
        apart = (began - moved.replace(tzinfo=None)).total_seconds()
        offsets.append(apart)
        if moved.tzinfo:
            offsets.append((began.astimezone() - moved).total_seconds())
        offsets.append(apart - _ZONE_SECONDS * round(apart / _ZONE_SECONDS))
    distinct: list[float] = []
    for offset in (*offsets, 0.0):
        if all(abs(offset - other) > reach / 2 for other in distinct):
            distinct.append(offset)
    return distinct


def sync_files(
    signals: Signals, sound_path: Path, reach: float = REACH, progress: Progress = unwatched
) -> Alignment:
    scan = load_model(DEFAULT).scan(signals, part_of(progress, 0, 2))
    coughs = [proposal.start for proposal in scan.above(_LIKELY_COUGH)]
    starts = _offsets_to_try(signals, sound_began(sound_path), reach, ())
    return align(signals, coughs, starts=starts, reach=reach, progress=part_of(progress, 1, 2))


def sync_recording(
    study: Study, recording: Recording, model: Model, progress: Progress = unwatched
) -> Alignment:
    """Align a recording by its coughs and the model's likely proposals.

    Its anchors say where else to look.
    """
    if not recording.has_both:
        raise NotApplicableError("Aligning needs both sound and motion.")
    signals = recordings.open_signals(study, recording)
    scan = study_scans.scan_recording(study, recording, model, part_of(progress, 0, 2))
    marks = study.marks(recording)
    undecided = unsettled(scan, study.consensus(recording))
    coughs = [mark.start for mark in marks if mark.is_cough]
    coughs += undecided[undecided[:, 3] >= _LIKELY_COUGH, 0].tolist()
    own = [motion - audio for audio, motion in signals.time_map.anchors[:1]]
    starts = _offsets_to_try(signals, start_of(recording), REACH, own)
    return align(signals, coughs, starts=starts, progress=part_of(progress, 1, 2))
