"""Matching, spans, clocks and pyramids, against plain references."""

import numpy as np
import pytest
import soxr
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import roc_auc_score

from tests.support import RATE
from tussis.study import spans
from tussis.study.errors import TussisError
from tussis.study.records import Mark, Recording
from tussis.study.scans.evaluation import Comparison
from tussis.study.scans.scan import Scan
from tussis.study.scans.sweep import Sweep
from tussis.study.scoring import THRESHOLDS, Tally, best_threshold, match
from tussis.study.signal.pyramid import Pyramid
from tussis.study.signal.sound import SoundArray, read_resampled
from tussis.study.signal.spectrogram import Spectrograms, height_of
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span
from tussis.study.wording import clock, percent

TIMES = st.integers(0, 40).map(lambda n: n / 8)
SPANS = st.lists(st.tuples(TIMES, TIMES).map(lambda pair: Span(*sorted(pair))), max_size=8)


@given(st.lists(TIMES, max_size=10), SPANS)
def test_the_matching_is_one_to_one_and_maximal(centers, extents):
    fits = np.array([[s - 0.25 <= c <= e + 0.25 for s, e in extents] for c in centers])
    fits = fits.reshape(len(centers), len(extents))
    pairs = match(centers, extents)
    assert all(fits[pair] for pair in pairs)
    assert len({c for c, _ in pairs}) == len({e for _, e in pairs}) == len(pairs)
    assert len(pairs) == fits[linear_sum_assignment(fits, maximize=True)].sum()


@given(SPANS, SPANS)
def test_span_operations_agree_with_sets_of_points(these, those):
    points = np.arange(41) / 8 + 1 / 16

    def cover(some):
        return np.array([any(span.holds(point) for span in some) for point in points])

    assert (spans.touched(points, points, these) == cover(these)).all()
    assert (cover(spans.subtract(these, those)) == cover(these) & ~cover(those)).all()
    assert spans.total(these) == cover(these).sum() / 8


def test_only_reviewed_time_and_sure_marks_are_judged():
    def mark(center, **more):
        return Mark(
            recording="r", rater="a", start=center - 0.1, end=center + 0.1, center=center, **more
        )

    marks = [
        mark(1),
        mark(3),
        mark(5, tags=("not sure",)),
        mark(7, label="laugh"),
        mark(10.05),
        mark(20),
    ]
    centers = np.array([1.0, 1.2, 5.0, 7.0, 9.95, 30.0])
    rows = np.column_stack([centers - 0.05, centers + 0.05, centers, np.ones(6)])
    recording = Recording(name="r", subject="s", seconds=40)
    comparison = Comparison(recording, Scan("m", rows, np.zeros(40), 1), marks, [Span(0, 10)])
    tally = comparison.tally(0.5)
    assert tally == Tally(hits=1, misses=1, false_alarms=2, seconds=10)
    assert [m.center for m in comparison.misses(0.5)] == [3]
    assert [p.center for p in comparison.false_alarms(0.5)] == [1.2, 7.0]
    assert (tally.f1, tally.false_alarms_per_hour) == (0.4, 720)
    assert (tally.sensitivity, tally.precision) == (1 / 2, 1 / 3)


DRIFTS = st.floats(-1.9e-3, 1.9e-3) | st.floats(-0.5, 0.5)


@given(st.lists(st.tuples(st.floats(0.1, 900), DRIFTS), max_size=5), st.floats(-1e3, 9e4))
def test_the_time_map_is_monotone_and_inverts(steps, time):
    moves = np.reshape([(seconds, seconds * (1 + drift)) for seconds, drift in steps], (-1, 2))
    clocks = TimeMap(tuple(map(tuple, np.cumsum(moves, axis=0))))
    assert clocks.to_audio(clocks.to_motion(time)) == pytest.approx(time, abs=1e-6)
    assert clocks.to_motion(time + 0.01) > clocks.to_motion(time)


def test_drift_is_carried_past_the_anchors_but_a_jump_is_not():
    assert TimeMap(((10, 12),)).to_motion(1000.0) == 1002
    clocks = TimeMap(((0, 2), (100, 102.05), (101, 103.35)))
    assert clocks.drift_ppm == pytest.approx(500)
    assert clocks.to_motion(201.0) == pytest.approx(203.4)
    assert clocks.to_audio(np.array([-98.05, 203.4])) == pytest.approx([-100, 201])
    assert type(clocks.to_audio(5.0)) is float
    for anchors in (((0, 5), (1, 4)), ((0, 5), (1, 5))):
        with pytest.raises(TussisError, match="backwards"):
            TimeMap(anchors)


@pytest.mark.parametrize("rate", [8000, 11025, 44100, 48000])
def test_a_resampled_range_is_that_range_of_the_whole(rate):
    samples = np.random.default_rng(0).normal(0, 0.1, 3 * rate).astype(np.float32)
    piece = read_resampled(SoundArray(samples, rate), 12_345, 23_456, RATE)
    assert piece == pytest.approx(soxr.resample(samples, rate, RATE)[12_345:23_456], abs=1e-4)


@pytest.mark.parametrize("columns", [10, 300, 5000, 40_000])
def test_one_sample_spike_survives_every_zoom(columns):
    samples = np.zeros(3_000_001, np.float32)
    samples[[1_234_567, -1]] = 0.9, -0.7
    pyramid = Pyramid(SoundArray(samples, RATE).read, len(samples))
    pyramid.fill()
    lows, highs = pyramid.columns(np.linspace(0, len(samples), columns + 1).astype(np.int64))[
        :, :, 0
    ]
    assert (highs.max(), lows[-1]) == pytest.approx((0.9, -0.7))
    assert abs(highs.argmax() - 1_234_567 / len(samples) * columns) <= 1


@pytest.mark.parametrize("mel", [True, False])
@pytest.mark.parametrize("view", [Span(399.8, 400.3), Span(0, 1200)])
def test_the_spectrogram_shows_a_short_tone_where_it_is(view, mel):
    samples = np.zeros(1200 * RATE, np.float32)
    samples[400 * RATE : 400 * RATE + 1600] = 0.5 * np.sin(
        np.arange(1600) * 2 * np.pi * 2000 / RATE
    )
    sound = SoundArray(samples, RATE)
    pyramid = Pyramid(sound.read, sound.frames)
    pyramid.fill()
    picture = Spectrograms(sound, pyramid, mel=mel).of(view, 200)
    rows, columns = picture.decibels.shape
    row, column = np.unravel_index(picture.decibels.argmax(), (rows, columns))
    width = picture.span.seconds / columns
    assert picture.decibels.max() == pytest.approx(-6, abs=1.5)
    assert row / rows == pytest.approx(height_of(np.array(2000.0), RATE, mel=mel), abs=0.01)
    assert picture.span.start + (column + 0.5) * width == pytest.approx(400.05, abs=0.05 + width)


def test_numbers_are_written_without_misleading_rounding():
    assert [clock(12.4), clock(59.999), clock(3723, 0)] == ["0:12.40", "1:00.00", "1:02:03"]
    assert [percent(0.999), percent(1.0), percent(None)] == ["99%", "100%", "n/a"]


def test_the_papers_rule_on_a_worked_example():
    curve = np.array([0.1, 0.9, 0.1, 0.3, 0.1, 0.6, 0.1, 0.3, np.nan, 0.1], np.float32)
    marks = [Mark(recording="r", rater="a", start=t, end=t, center=t) for t in (1, 3)]
    rows = np.array([[t, t, t, curve[t]] for t in (1, 3, 5, 7)])
    recording = Recording(name="r", subject="s", seconds=10)
    sweep = Sweep.of([Comparison(recording, Scan("m", rows, curve, 1), marks, [Span(0, 10)])])
    overlap = sweep.overlap
    assert (overlap.sensitivity(0.5), overlap.specificity(0.5)) == (1 / 2, 6 / 7)
    assert overlap.auc == pytest.approx(
        roc_auc_score([1, 1] + [0] * 7, curve[[1, 3, 0, 2, 4, 5, 6, 7, 9]])
    )
    assert (sweep.threshold_for(0.5), sweep.threshold_for(0.95)) == (0.89, 0.3)
    assert sweep.tally(0.3).false_alarms == 2


@pytest.mark.parametrize("seconds", [2, 40, 200])
def test_a_scrolled_spectrogram_has_no_seam_and_reaches_the_end(seconds):
    sound = SoundArray(np.random.default_rng(0).normal(0, 0.1, 2_400_123).astype(np.float32), 8000)
    pyramid, end = Pyramid(sound.read, sound.frames), sound.frames / 8000
    pyramid.fill()
    scrolled = Spectrograms(sound, pyramid, mel=True)
    for back in (0.3, 0.45, 0.2, 0):
        view = Span(end - (1 + back) * seconds, end - back * seconds)
        picture, fresh = (
            scrolled.of(view, 300),
            Spectrograms(sound, pyramid, mel=True).of(view, 300),
        )
        np.testing.assert_allclose(picture.decibels, fresh.decibels, atol=1e-3)
    assert picture.span.end >= end
    assert picture.decibels[:, -2].mean() > -80


def test_a_threshold_is_never_chosen_in_the_trough_between_two_tops():
    f1 = np.where(np.isin(np.arange(len(THRESHOLDS)), [20, 70]), 0.8, 0.6)
    assert best_threshold(f1) in THRESHOLDS[[20, 70]].round(2)
    f1[20:41], f1[41:] = 0.8 - np.linspace(0, 0.009, 21), 0.6
    assert best_threshold(f1) == 0.32


def test_a_center_just_at_the_tolerance_matches():
    assert match([0.75, 5.25], [(1, 2), (4, 5)]) == [(0, 0), (1, 1)]


@pytest.mark.parametrize(
    ("anchors", "ppm"),
    [
        (((0, 0), (100, 100.19)), 1900),
        (((0, 0), (100, 100.21)), 0),
        (((0, 0), (9, 9), (10, 10), (110, 110.1)), 1000),
    ],
)
def test_the_drift_is_the_slope_of_most_of_the_time_if_a_clock_can_have_it(anchors, ppm):
    assert TimeMap(anchors).drift_ppm == pytest.approx(ppm)
