from dataclasses import replace

import numpy as np
import pytest

from benchmarks import daily_motion, motion_corpus
from benchmarks.composites import composite
from benchmarks.worn_days import worn_day
from tests.support import RATE, bursts, jolts, write_sound
from tussis.app.scans import sync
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
from tussis.study.signal.sync.automatic import align, by_sounds
from tussis.study.signal.sync.certainty import certainty
from tussis.study.signal.sync.evidence import Evidence, likelihood
from tussis.study.signal.sync.prior import Prior
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span


def test_composites_align_and_unrelated_signals_do_not(corpus):
    subjects, model, errors = motion_corpus.subjects(), load_model("cnn"), []
    for index, subject in enumerate(subjects):
        made = composite(subject, 500 + index, coughs_from="validation")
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
    clocks = TimeMap(aligned(sounds, truth, rng.random(len(sounds)) > 0.2).anchors)
    errors = np.abs(clocks.to_motion(sounds) - sounds - truth)
    assert np.median(errors) < 0.05
    assert np.percentile(errors, 90) < 0.15
    assert clocks.drift_ppm == pytest.approx(450, abs=20)


DAY = Span(0, 86_400)
FEW = np.sort(np.random.default_rng(1).uniform(500, 86_000, 30))


def aligned(sounds, offsets, moved=slice(None), anchors=()):
    """Align a day in which these sounds have movements, among one every three seconds."""
    rng = np.random.default_rng(0)
    own = (sounds + offsets + rng.normal(0, 0.04, len(sounds)))[moved]
    times = np.sort(np.concatenate([own, rng.uniform(*DAY, 29_000)]))
    movements = movement.Movements(times, np.ones(len(times)), np.full(len(times), 0.1))
    moves = np.full(len(sounds), 0.75)
    evidence = Evidence(sounds, moves, movements, likelihood(movements, DAY.end + 200))
    return by_sounds(evidence, "cough", Prior(reach=200, anchors=anchors))


def worst_error(course, sounds, offsets):
    return np.abs(TimeMap(course.anchors).to_motion(sounds) - sounds - offsets).max()


def test_a_straight_drift_is_found_from_few_coughs_and_stays_straight():
    truth = -130 + 180e-6 * FEW
    found = aligned(FEW, truth, np.arange(30) % 5 > 0)
    assert len(found.anchors) == 2
    assert worst_error(found.course, FEW, truth) < 0.06
    assert found.course.certainty(DAY).unsure == []


@pytest.mark.parametrize("jump", [0.6, 25])
def test_a_jump_is_followed_and_the_time_around_it_is_unsure(jump):
    sounds = np.sort(np.concatenate([FEW, FEW + 0.7]))
    truth = 40 - 90e-6 * sounds + jump * (sounds > sounds[35])
    found = aligned(sounds, truth)
    assert worst_error(found.course, sounds, truth) < 0.1
    (unsure,) = found.course.certainty(DAY).unsure
    assert sounds[35] - 300 < unsure.start < unsure.end < sounds[36] + 300


def test_where_the_coughs_stop_meeting_movements_it_is_unsure():
    truth = 40 - 90e-6 * FEW
    sure = aligned(FEW, truth, slice(20)).course.certainty(DAY)
    assert (sure.at(FEW[:19]).max() < 0.1, sure.at(FEW[24:28]).min()) == (True, 1)
    assert sure.best_anchor(FEW) >= FEW[20]


def test_one_anchor_settles_what_too_few_coughs_cannot():
    sounds = FEW[::5]
    truth = 77 + 120e-6 * sounds
    alone = aligned(sounds, truth)
    assert (alone.confident, len(alone.guesses)) == (False, 3)
    helped = aligned(sounds, truth, anchors=[(100, 177.1)])
    assert worst_error(helped.course, sounds, truth) < 0.1


def test_a_wrong_anchor_is_outvoted_and_that_is_said():
    found = aligned(FEW, 50 + 0 * FEW, anchors=[(100, 120)])
    assert worst_error(found.course, FEW, 50) < 0.06
    assert "contradicts an anchor by 30.0 s" in found.reason


@pytest.mark.parametrize("crowded", [False, True])
def test_a_composite_of_daily_motion_aligns_and_another_wearers_does_not(corpus, crowded):
    day, other = (worn_day(w, 7, hours=4, crowded=crowded) for w in daily_motion.wearers()[:2])
    coughs = [*day.own, *day.others]
    assert worst_error(align(day.signals, coughs), day.own, day.to_motion(day.own) - day.own) < 0.1
    assert not align(replace(day.signals, motion=other.signals.motion), coughs).confident


@pytest.mark.parametrize(("apart", "most"), [(5, 0.01), (40, 0.07), (120, 0.5)])
def test_a_slip_between_two_close_anchors_does_not_grow_through_the_day(apart, most):
    clocks = TimeMap(((100, 103), (100 + apart, 103 + 1.0005 * apart)))
    times = np.linspace(-500, DAY.end, 99)
    assert np.abs(clocks.to_motion(times) - times - 3).max() < most
    assert clocks.to_audio(clocks.to_motion(times)) == pytest.approx(times, abs=1e-6)
    assert certainty(clocks, DAY).best_anchor(FEW) == FEW[-1]


def test_anchors_far_apart_carry_their_drift_through_the_day():
    clocks = TimeMap(((0, 3), (3600, 3603.36)))
    assert clocks.to_motion(DAY.end) == pytest.approx(DAY.end + 3 + 8.64)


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
    assert movement.survey(Motion(values, 50)).times == pytest.approx([10, 50], abs=0.03)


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


def test_a_long_file_is_aligned_by_its_loudest_moments_without_a_whole_scan(
    corpus, tmp_path, monkeypatch
):
    monkeypatch.setattr(sync, "_LOUDEST", 60)
    day, scanned = worn_day(daily_motion.wearers()[0], 3, hours=2.1, crowded=False), []
    model = load_model("cnn")
    scan = model.scan
    monkeypatch.setattr(model, "scan", lambda s, *more: scanned.append(s.seconds) or scan(s, *more))
    monkeypatch.setattr(sync, "load_model", lambda _: model)
    found = sync.sync_files(day.signals, write_sound(tmp_path / "day.wav", bursts([], 1)))
    assert worst_error(found, day.own, day.to_motion(day.own) - day.own) < 0.1
    assert sum(scanned) < 200
