import warnings
from dataclasses import replace

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.utils.estimator_checks import check_estimator

from tussis.app.models.train import read_source
from tussis.detectors.bank import score_of
from tussis.detectors.learning import train
from tussis.detectors.models import from_file, scan_on_audio_clock
from tussis.detectors.motion_filters import prepared
from tussis.detectors.options import TrainingOptions
from tussis.detectors.template_options import preset
from tussis.detectors.templates import dtw
from tussis.detectors.templates.averaging import warped_average
from tussis.detectors.templates.classifiers import (
    MultiCentroidClassifier,
    MultiNearestCenterClassifier,
    discrepancies,
)
from tussis.study.errors import TussisError
from tussis.study.scans.evaluation import Comparison
from tussis.study.signal.motion import Motion

with warnings.catch_warnings(action="ignore"):
    from tslearn.barycenters import dtw_barycenter_averaging
    from tslearn.metrics import cdist_dtw

BOTH = pytest.mark.parametrize("kind", [MultiCentroidClassifier, MultiNearestCenterClassifier])


def noise(*shape):
    return np.random.default_rng(sum(shape)).normal(size=shape).astype(np.float32)


@pytest.fixture(scope="module")
def subjects(_made_demo):
    """The demo's three marked subjects."""
    return read_source(_made_demo).kept


@pytest.fixture(scope="module")
def mnc(subjects):
    return train("mnc", subjects[:2], TrainingOptions())


@pytest.mark.parametrize(
    ("samples", "length", "axes"), [(20, 20, 3), (601, 20, 3), (290, 7, 1), (40, 1, 2)]
)
@pytest.mark.parametrize("threads", [1, 3])
def test_sliding_dtw_equals_tslearn(samples, length, axes, threads, monkeypatch):
    monkeypatch.setattr("tussis.detectors.threads.WORTH_A_THREAD", 1)
    stream, templates = noise(samples, axes), noise(3, length, axes)
    windows = sliding_window_view(stream, length, axis=0).transpose(0, 2, 1)
    ours = dtw.sliding_dtw(stream, templates, threads=threads)
    np.testing.assert_allclose(ours, cdist_dtw(templates, windows), rtol=1e-4, atol=1e-6)


@pytest.mark.parametrize("shape", [(9, 20, 3), (2, 7, 1), (4, 1, 2)])
@pytest.mark.parametrize("has_ties", [False, True])
def test_the_warped_average_equals_tslearn(shape, has_ties):
    series = noise(*shape).round() if has_ties else noise(*shape)
    theirs = dtw_barycenter_averaging(series, init_barycenter=series[1], max_iter=3)
    np.testing.assert_allclose(warped_average(series, series[1], rounds=3), theirs, atol=1e-6)


def test_pairwise_dtw_equals_tslearn_for_unequal_lengths():
    series, templates = noise(270, 13, 2), noise(4, 9, 2)
    np.testing.assert_allclose(
        dtw.pairwise_dtw(series, templates), cdist_dtw(templates, series), rtol=1e-4
    )
    assert dtw.sliding_dtw(noise(5, 2), templates).shape == (4, 0)
    with pytest.raises(ValueError, match="channels"):
        dtw.pairwise_dtw(noise(3, 9, 1), templates)


def test_the_discrepancy_cost_is_the_papers_sum():
    positives, negatives = np.abs(noise(3, 11)), np.abs(noise(3, 17))
    expected = np.maximum(positives[:, :, None] - negatives[:, None, :], 0).sum(axis=2)
    np.testing.assert_allclose(discrepancies(positives, negatives), expected, atol=1e-5)


@BOTH
def test_they_are_scikit_learn_classifiers(kind):
    check_estimator(kind(metric="euclidean", max_templates=12, random_state=0), on_skip=None)


@BOTH
def test_two_shapes_at_any_shift_need_two_templates(kind):
    def shapes(heights, seed):
        places = np.random.default_rng(seed).uniform(8, 22, (len(heights), 1))
        return np.array(heights)[:, None] * np.exp(-(((np.arange(30) - places) / 2) ** 2))

    heights, labels = [1, -1, 0.1] * 12, ["yes", "yes", "no"] * 12
    model = kind(random_state=0).fit(shapes(heights, 0), labels)
    assert len(model.templates_) == 2
    assert model.predict(shapes(heights, 1)).tolist() == labels
    is_a_sample = [
        np.isclose(shapes(heights, 0), t[:, 0], atol=1e-6).all(1).any() for t in model.templates_
    ]
    assert is_a_sample == [kind is MultiNearestCenterClassifier] * 2


@BOTH
@pytest.mark.parametrize("samples", [noise(200, 2), np.ones((200, 2))], ids=["mixed", "identical"])
def test_training_ends_on_inseparable_data(kind, samples):
    labels = np.arange(200) % 2
    model = kind(metric="euclidean", max_templates=8, random_state=0).fit(samples, labels)
    assert 1 <= len(model.templates_) <= 8
    assert model.predict(samples[labels == 1]).all()


def test_mcc_needs_a_majority_of_its_axes():
    inside, outside = np.array([0.5]), np.array([2.0])
    assert score_of([inside, inside, outside]) > 0.5 > score_of([inside, outside, outside])


@pytest.mark.parametrize(("hertz", "gain"), [(0.2, 0), (1.5, 0.43), (5, 0)])
def test_the_papers_preprocessing_passes_only_the_band_between_its_two_filters(hertz, gain):
    wave = 1 + np.sin(2 * np.pi * hertz * np.arange(6000) / 200)
    motion = Motion(np.repeat(wave[:, None], 3, axis=1).astype(np.float32), 200)
    assert np.abs(prepared(motion, 500, 1000, preset("paper", "mnc"))).max() == pytest.approx(
        gain, abs=0.02
    )


def test_the_papers_preset_finds_a_new_subjects_coughs(subjects):
    model, new = (
        train("mnc", subjects[:2], TrainingOptions(templates=preset("paper", "mnc"))),
        subjects[2],
    )
    comparison = Comparison(
        new.recording, scan_on_audio_clock(model, new.signals), new.marks, new.reviewed
    )
    assert [voter.axes for voter in model.bank.voters] == ["xy"]
    assert comparison.tally(model.file.threshold).f1 > 0.6


@pytest.mark.parametrize("detector", ["mnc", "rocket-motion"])
def test_a_gap_is_neither_scanned_nor_counted_as_missed(subjects, detector):
    mnc = train(detector, subjects[:2], TrainingOptions(kernels=600))
    subject = subjects[2]
    values = np.array(subject.signals.motion.values)
    values[40 * 50 : 80 * 50] = np.nan
    signals = replace(subject.signals, motion=Motion(values, 50))
    scan = scan_on_audio_clock(mnc, signals)
    assert np.isnan(scan.curve[40 * 50 : 80 * 50]).all()
    assert not ((scan.motion_centers > 40) & (scan.motion_centers < 80)).any()
    tally = Comparison(subject.recording, scan, subject.marks, subject.reviewed).tally(
        mnc.file.threshold
    )
    assert tally.seconds == pytest.approx(80, abs=1)
    assert tally.sensitivity > 0.8


def test_the_cascade_hears_only_what_motion_wakes_it_for(subjects):
    model, signals = train("coughtrigger", subjects[:2], TrainingOptions()), subjects[2].signals
    values = np.array(signals.motion.values)
    values[60 * 50 :] = values[60 * 50]
    heard = np.zeros(signals.sound.frames, bool)

    class Listening:
        rate, frames = signals.sound.rate, signals.sound.frames

        def read(self, start, stop):
            heard[start:stop] = True
            return signals.sound.read(start, stop)

    scan = model.scan(replace(signals, sound=Listening(), motion=Motion(values, 50)))
    assert 0 < scan.examined == pytest.approx(heard.mean(), abs=0.01)
    coughs = [mark.center for mark in subjects[2].marks if mark.is_cough]
    assert max(coughs) > 60
    found = [proposal.center for proposal in scan.above(0.5)]
    assert found == pytest.approx([center for center in coughs if center < 56.5], abs=0.1)


def test_one_subject_is_split_in_time(subjects):
    assert (
        train("mnc", subjects[1:2], TrainingOptions()).file.card["threshold_chosen_on"]
        == "held-out time"
    )


def test_templates_that_do_not_fit_their_settings_never_reach_the_kernel(mnc):
    arrays = mnc.file.arrays | {"templates_xyz": mnc.file.arrays["templates_xyz"][:, :5]}
    with pytest.raises(TussisError, match="damaged"):
        from_file(replace(mnc.file, arrays=arrays))


def test_marks_without_movement_teach_no_template_of_lying_still(subjects):
    subject = subjects[2]
    cough = next(mark for mark in subject.marks if mark.is_cough)
    moments = [s.middle for s in subject.cough_free(1.0) if s.seconds > 0.5][:12]
    strays = [replace(cough, id=str(t), start=t - 0.1, center=t, end=t + 0.1) for t in moments]
    marks = sorted([*subject.marks, *strays], key=lambda mark: mark.center)
    model = train("mnc", [replace(subject, marks=marks)], TrainingOptions())
    assert model.file.card["coughs"] > len(strays) > 5
    scan = scan_on_audio_clock(model, subject.signals)
    found = Comparison(subject.recording, scan, subject.marks, subject.reviewed)
    assert found.tally(model.file.threshold).precision > 0.6
