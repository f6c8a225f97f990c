from dataclasses import replace

import numpy as np
import pytest

from benchmarks import motion_corpus
from benchmarks.composites import composite
from tests.support import RATE, bursts, jolts
from tussis.detectors.models import load_model
from tussis.study.edits import anchors as anchor_edits
from tussis.study.edits import marks as mark_edits
from tussis.study.edits import proposals as proposal_edits
from tussis.study.events import Events
from tussis.study.scans.scan import Scan
from tussis.study.scans.undecided import settled
from tussis.study.signal import movement
from tussis.study.signal.motion import Motion
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray
from tussis.study.signal.sync.automatic import align
from tussis.study.signal.sync.fit import fit_anchors
from tussis.study.signal.sync.search import search
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span


def test_composites_align_and_unrelated_signals_do_not(corpus):
    subjects, model, errors = motion_corpus.subjects(), load_model("cnn"), []
    for index, subject in enumerate(subjects):
        made = composite(subject, 500 + index)
        coughs = [proposal.start for proposal in model.scan(made.signals).above(0.5)]
        if (found := align(made.signals, coughs)).confident:
            errors.append(np.abs(TimeMap(found.anchors).to_motion(made.audio) - made.motion))
        unrelated = align(replace(made.signals, motion=subjects[index - 1].signals.motion), coughs)
        assert (unrelated.confident, unrelated.anchors) == (False, ())
    assert len(errors) >= 7
    assert np.median(np.concatenate(errors)) <= 0.04


def test_a_day_with_drift_wander_and_jumps_is_followed():
    rng = np.random.default_rng(0)
    sounds = np.sort((rng.uniform(0, 86_000, (150, 1)) + np.arange(3) * 0.6).ravel())
    truth = (
        95
        + 450e-6 * sounds
        + 0.2 * np.sin(sounds / 4000)
        + 0.3 * (sounds > 3e4)
        - 4 * (sounds > 6e4)
    )
    moved = rng.random(len(sounds)) > 0.2
    measured = truth + rng.normal(0, 0.04, len(sounds))
    movements = np.concatenate([(sounds + measured)[moved], rng.uniform(0, 86_400, 15_000)])
    path = search(sounds, (movements, np.ones(len(movements))), 86_400, expected=0, reach=200)
    assert path.evidence > 100
    assert np.percentile(np.abs(path.offsets - truth), 90) < 0.15
    clocks = TimeMap(tuple(fit_anchors(sounds[moved], measured[moved])))
    assert np.median(np.abs(clocks.to_motion(sounds) - sounds - truth)) < 0.04
    assert clocks.drift_ppm == pytest.approx(450, abs=20)


def signals_of(sounds, movements, seconds=60):
    sound = SoundArray(bursts([(time, time + 0.1) for time in sounds], seconds), RATE)
    return Signals(
        sound, Motion(jolts(np.arange(seconds * 50) / 50, movements).astype(np.float32), 50)
    )


TAPS = np.array([5.0, 6.1, 9.4, 17.0, 18.9, 26.2, 33.3, 34.0, 41.5])


def test_without_coughs_taps_on_the_sensor_do():
    found = align(signals_of(TAPS, TAPS + 7.5), [])
    assert "sudden sounds" in found.reason
    assert TimeMap(found.anchors).to_motion(TAPS) == pytest.approx(TAPS + 7.5, abs=0.05)


@pytest.mark.parametrize(
    ("sounds", "movements", "reason"),
    [
        (TAPS[:3], TAPS, "3 coughs, and at least 5"),
        (TAPS, [], "only 0 clear movements"),
        (np.arange(5.0, 40, 3), np.arange(15.0, 58, 3), "several offsets"),
    ],
)
def test_too_little_evidence_is_said(sounds, movements, reason):
    found = align(signals_of(sounds, movements), sounds.tolist())
    assert (found.confident, found.anchors) == (False, ())
    assert reason in found.reason


def test_the_edges_of_a_gap_are_not_movements():
    values = jolts(np.arange(3000) / 50, [10, 50]).astype(np.float32)
    values[1000:1500], values[1500:, 0] = np.nan, values[1500:, 0] + 0.7
    assert movement.peaks(Motion(values, 50))[0] == pytest.approx([10, 50], abs=0.03)


def test_two_coughs_never_snap_to_one_movement_and_realigning_moves_neither(study, recording):
    signals = signals_of([], [12.1, 12.42])
    signals.motion.values[610:] *= np.array([0.5, 0.5, 1], np.float32)
    anchor_edits.apply_pairs(study, recording, [(0, 2)])
    for start in (10.0, 10.35, 70.0):
        mark_edits.add_mark(study, recording, start + 0.15, Span(start, start + 0.3))
    aligned = replace(signals, time_map=study.time_map(recording))
    assert anchor_edits.snap(study, recording, aligned, study.marks(recording)) == 2
    marks = study.marks(recording)
    assert [mark.motion_center for mark in marks] == [
        pytest.approx(12.1, abs=0.03),
        pytest.approx(12.42, abs=0.03),
        None,
    ]
    anchor_edits.apply_pairs(study, recording, [(0, 5)])
    assert study.marks(recording) == marks


def test_a_decision_on_a_movement_follows_it_through_realigning(study, recording):
    own = Scan(
        "mnc-1", np.array([[t - 0.2, t + 0.2, t, 0.9] for t in (10.0, 13.0)]), np.zeros(1), 0.02
    )
    before, after = (own.on_audio_clock(TimeMap(((0, o),)), recording.whole) for o in (0, 3))
    proposal_edits.reject(study, recording, [before.proposal(0)])
    assert after.rows[:, 2].tolist() == [7, 10]
    assert settled(after, Events(), Events(study.rejections(recording))).tolist() == [
        True,
        False,
    ]
