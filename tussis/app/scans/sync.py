"""Aligning a pair of files, or a study's recording, automatically."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from tussis.app.files import recordings
from tussis.app.scans import study_scans
from tussis.detectors.model import Model
from tussis.detectors.models import DEFAULT, load_model
from tussis.detectors.threads import in_turn
from tussis.formats.sound.wall_clock import sound_began
from tussis.study.arrays import Times
from tussis.study.errors import NotApplicableError
from tussis.study.progress import Progress, part_of, unwatched
from tussis.study.records import Recording
from tussis.study.scans.undecided import unsettled
from tussis.study.signal import movement
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import Excerpt, Sound, duration
from tussis.study.signal.sync import sound_events
from tussis.study.signal.sync.automatic import Alignment, align
from tussis.study.signal.sync.prior import REACH, Prior
from tussis.study.spans import Span, union
from tussis.study.study import Study, carried_key
from tussis.study.wall_clock import WallClock

# Lower than a rater's threshold: a false alarm only adds a sound without a movement.
_LIKELY_COUGH = 0.5
_ZONE_SECONDS = 1800
_LONG_SECONDS, _LOUDEST, _AROUND = 7200, 800, 1.5


def _prior(
    signals: Signals, began: datetime | None, reach: float, anchors: Sequence[tuple[float, float]]
) -> Prior:
    """Say where to search: around an anchor, the wall clocks' offset, and a common start."""
    offsets = [motion - audio for audio, motion in anchors[:1]]
    if signals.motion and signals.motion.began and began:
        moved = signals.motion.began
        # A clock without a zone may be in the other's, or in this computer's.
        apart = (began.replace(tzinfo=None) - moved.replace(tzinfo=None)).total_seconds()
        offsets.append(apart)
        # Windows has no local time for a clock that was never set, and starts in 1970.
        with suppress(OSError):
            offsets.append(began.timestamp() - moved.timestamp())
        offsets.append(apart - _ZONE_SECONDS * round(apart / _ZONE_SECONDS))
    distinct: list[float] = []
    for offset in (*offsets, 0.0):
        if all(abs(offset - other) > reach / 2 for other in distinct):
            distinct.append(offset)
    return Prior(distinct, reach, anchors)


def _likely(rows: Times) -> Times:
    """Return the start and the score of each likely cough among a scan's rows."""
    return rows[rows[:, 3] >= _LIKELY_COUGH][:, [0, 3]]


def coughs_around(
    model: Model, sound: Sound, moments: Times, progress: Progress = unwatched
) -> Times:
    """Scan only the seconds around `moments`, and return each likely cough's start and score."""
    whole = Span(0.0, duration(sound))
    spans = union(Span(time, time).widened(_AROUND).within(whole) for time in moments.tolist())

    def heard(span: Span) -> Times:
        first, last = (int(time * sound.rate) for time in span)
        rows = model.scan(Signals(Excerpt(sound, first, last - first))).rows
        return np.asarray(_likely(rows) + np.array([first / sound.rate, 0]))

    return np.vstack([np.zeros((0, 2)), *in_turn(heard, spans, progress)])


def sync_files(
    signals: Signals,
    sound_path: Path,
    reach: float = REACH,
    progress: Progress = unwatched,
    anchors: Sequence[tuple[float, float]] = (),
) -> Alignment:
    """Align two files by the default model's likely coughs, and by any known `anchors`."""
    sound, model = signals.sound, load_model(DEFAULT)
    assert sound is not None
    assert signals.motion is not None
    movements = movement.survey(signals.motion, lambda _: progress(0))
    prior = _prior(signals, sound_began(sound_path), reach, anchors)
    # The wearer's coughs are mostly among a day's loudest sounds, which saves scanning it all.
    if signals.seconds > _LONG_SECONDS:
        loudest = sound_events.loudest_moments(sound, _LOUDEST, part_of(progress, 0, 6))
        starts, scores = coughs_around(model, sound, loudest, part_of(progress, 1, 6)).T.tolist()
        found = align(signals, starts, scores, prior=prior, by_any=False, movements=movements)
        if found.confident and not found.course.certainty(Span(0, signals.seconds)).unsure:
            return found
    starts, scores = _likely(model.scan(signals, part_of(progress, 2, 6, 3)).rows).T.tolist()
    last = part_of(progress, 5, 6)
    return align(signals, starts, scores, prior=prior, movements=movements, progress=last)


def sync_recording(
    study: Study, recording: Recording, model: Model, progress: Progress = unwatched
) -> Alignment:
    """Align a recording by its coughs and the model's likely proposals.

    Its anchors narrow the search.
    """
    if not recording.has_both:
        raise NotApplicableError("Aligning needs both sound and motion.")
    signals = recordings.open_signals(study, recording)
    scan = study_scans.scan_recording(study, recording, model, part_of(progress, 0, 2))
    marks, undecided = study.marks(recording), unsettled(scan, study.consensus(recording))
    # Marks that were made on the motion would only confirm the alignment that they are under.
    if study.setting(carried_key(recording), {}):
        marks, undecided = [], scan.rows
    likely = _likely(undecided).tolist()
    coughs = [[mark.start, 1.0] for mark in marks if mark.is_cough and not mark.is_strangers]
    starts, scores = np.reshape(coughs + likely, (-1, 2)).T.tolist()
    wall = WallClock.of(recording)
    prior = _prior(signals, wall.start if wall else None, REACH, signals.time_map.anchors)
    return align(signals, starts, scores, prior=prior, progress=part_of(progress, 1, 2))
