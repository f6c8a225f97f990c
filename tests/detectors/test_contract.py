"""What every detector must do. All are trained here on the synthetic demo, briefly."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.support import RATE, bursts
from tussis.app.models.train import read_source
from tussis.detectors import learning
from tussis.detectors.features import MelFeatures
from tussis.detectors.kinds import KINDS
from tussis.detectors.models import from_file, load_model, scan_on_audio_clock
from tussis.detectors.options import TrainingOptions
from tussis.detectors.runtime import Graph
from tussis.detectors.training import packing, window_networks
from tussis.detectors.training.onnx_export import to_onnx
from tussis.study.datasets.labelled import Labelled
from tussis.study.errors import TussisError
from tussis.study.scoring import TOLERANCE
from tussis.study.signal.motion import Motion
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray
from tussis.study.spans import Span

BRIEF = TrainingOptions(kernels=600, epochs=12)
CASES = {name: (name, BRIEF) for name in KINDS} | {
    "cnn": ("cnn", TrainingOptions(epochs=1)),
    "duo": ("duo", TrainingOptions(epochs=1)),
    "wake-cough": ("wake-cough", replace(BRIEF, depth=10)),
    "rocket, published": ("rocket", replace(BRIEF, form="published")),
    "rocket-motion, published": ("rocket-motion", replace(BRIEF, form="published")),
}
# The published segmentation takes a bout for one sound.
BY_VARIANCE = ("rocket, published", "mfcc-cnn")
EVERY = pytest.mark.parametrize("case", CASES)


@pytest.fixture(scope="module")
def subjects(_made_demo):
    return read_source(_made_demo).kept


@pytest.fixture(scope="module")
def trained(subjects):
    """Gives a case's model, and each PyTorch network with its inputs and graph."""

    @cache
    def train(case):
        exports = []

        def recorded(network, examples, **options):
            exports.append((network, examples, graph := to_onnx(network, examples, **options)))
            return graph

        with pytest.MonkeyPatch.context() as patch:
            for module in (packing, window_networks):
                patch.setattr(module, "to_onnx", recorded)
            patch.setattr("tussis.detectors.training.fine_tuning._STEPS_AN_EPOCH", 6)
            detector, options = CASES[case]
            return learning.train(detector, subjects[:2], options), exports

    return train


@EVERY
def test_it_finds_the_coughs_of_a_new_subject(trained, subjects, case):
    model, _ = trained(case)
    (comparison,) = learning.compare(model, subjects[2:], TOLERANCE)
    assert comparison.tally(model.file.threshold).f1 > (0.5 if case in BY_VARIANCE else 0.75)
    starts, ends, centers, scores = comparison.scan.columns
    assert ((starts <= centers) & (centers <= ends) & (scores >= 0) & (scores <= 1)).all()
    assert (ends[:-1] <= starts[1:] + 1e-9).all()
    assert [source["name"] for source in model.file.card["trained_on"]] == [
        "Synthetic 1",
        "Synthetic 2",
    ]


@EVERY
def test_it_scores_the_same_once_saved_and_in_any_chunks(
    trained, subjects, case, tmp_path, monkeypatch
):
    model, signals = trained(case)[0], subjects[2].signals
    whole = scan_on_audio_clock(model, signals)
    model.file.save(tmp_path / "model")
    loaded = load_model(tmp_path / "model")
    assert (loaded.file.id, loaded.file.threshold) == (model.file.id, model.file.threshold)
    assert (scan_on_audio_clock(loaded, signals).rows == whole.rows).all()

    for name, size in (
        ("detectors.cnn._CHUNK_FRAMES", 431),
        ("detectors.templates.detector._CHUNK_WINDOWS", 333),
        ("detectors.windowed.candidates._CHUNK_FRAMES", 277),
        ("detectors.windowed.detector.BATCH", 7),
        ("detectors.combined.BATCH", 5),
        ("detectors.second_opinion._HEARINGS_A_PIECE", 3),
    ):
        monkeypatch.setattr(f"tussis.{name}", size)
    np.testing.assert_allclose(scan_on_audio_clock(loaded, signals).rows, whole.rows, atol=2e-3)


@EVERY
@pytest.mark.parametrize("seconds", [0.04, 8])
def test_nothing_gives_nothing(trained, case, seconds):
    sound = SoundArray(np.zeros(int(seconds * RATE), np.float32), RATE)
    signals = Signals(sound, Motion(np.ones((int(seconds * 50), 3), np.float32), 50))
    model, _ = trained(case)
    assert scan_on_audio_clock(model, signals).above(model.file.threshold) == []


@pytest.mark.parametrize("case", [name for name, kind in KINDS.items() if kind.needs_torch])
def test_onnx_equals_pytorch(trained, case):
    import torch

    model, exports = trained(case)
    assert {graph for _, _, graph in exports} == set(model.file.graphs.values()) != set()
    for network, examples, graph in exports:
        inputs = [torch.rand_like(example) for example in examples]
        expected = network(*inputs).detach().numpy()
        np.testing.assert_allclose(
            Graph(graph).run(*(x.numpy() for x in inputs)), expected, atol=1e-3
        )


@pytest.mark.parametrize("which", ["cnn-ec1282bfb4", "cnn", "second"])
def test_fine_tuning_starts_from_exactly_the_shipped_network(which):
    shipped = load_model("duo").second if which == "second" else load_model(which)
    file = packing.packed(packing.unpacked(shipped.file), MelFeatures.stored(shipped.file))
    sound = SoundArray(bursts([(0.5, 0.9)], 2), RATE)
    for again, before in zip(
        type(shipped)(file).telling(sound, 0.5), shipped.telling(sound, 0.5), strict=True
    ):
        np.testing.assert_allclose(again, before, atol=1e-3)
    assert (file.arrays["head"] == shipped.file.arrays["head"]).all()


def test_fusion_falls_back_to_its_audio_network_where_motion_is_missing(trained, subjects):
    model, signals = trained("coughwatch-fusion")[0], subjects[2].signals
    audio_only = from_file(replace(model.file, settings=model.file.settings | {"sensors": 0}))
    moments = np.array([mark.start for mark in subjects[2].marks])
    values = np.array(signals.motion.values)
    values[60 * 50 :] = np.nan
    gapped = replace(signals, motion=Motion(values, 50))
    same = (model.scores(gapped, moments) == audio_only.scores(signals, moments)).all(axis=1)
    assert same[moments > 58].all()
    assert not same[moments < 55].any()
    assert (model.scan(Signals(signals.sound)).rows == audio_only.scan(signals).rows).all()


def test_fusion_uses_a_gyroscope_that_every_recording_has(subjects):
    def turning(each):
        motion = replace(each.signals.motion, rotation=each.signals.motion)
        return replace(each, signals=replace(each.signals, motion=motion))

    model = learning.train("coughwatch-fusion", [turning(subjects[1])], TrainingOptions(epochs=1))
    assert model.file.settings["sensors"] == 2
    moments = np.array([mark.start for mark in subjects[2].marks])
    assert (
        model.scores(turning(subjects[2]).signals, moments)
        != model.scores(subjects[2].signals, moments)
    ).any()


def test_rocket_names_the_other_labels(subjects):
    scan = learning.train("rocket", subjects[:2], TrainingOptions()).scan(subjects[2].signals)
    guessed = [
        (p.guess, m.label)
        for p in scan.above(0)
        for m in subjects[2].marks
        if p.guess and m.span.holds(p.center)
    ]
    assert len({guess for guess, _ in guessed}) > 1
    assert np.mean([guess == label for guess, label in guessed]) > 0.8


@pytest.mark.parametrize("detector", KINDS)
def test_too_few_examples_and_one_class_only_are_explained(subjects, detector):
    only_coughs = replace(
        subjects[1], marks=[m for m in subjects[1].marks if m.is_cough], reviewed=[]
    )
    for labelled, reason in (
        ([], "at least 5"),
        (subjects[:1], "at least 5"),
        ([only_coughs], "not a cough"),
    ):
        with pytest.raises(TussisError, match=reason):
            learning.train(detector, labelled, BRIEF)


@pytest.mark.parametrize("detector", ["rocket", "coughwatch"])
def test_reviewed_silence_alone_does_not_teach_what_a_cough_is_not(subjects, detector):
    cough = next(mark for mark in subjects[1].marks if mark.is_cough)
    marks = [replace(cough, start=t, center=t + 0.1, end=t + 0.2) for t in range(2, 30, 2)]
    sound = SoundArray(bursts([mark.span for mark in marks], 30), RATE)
    quiet = Labelled(subjects[1].recording, Signals(sound), marks, reviewed=[Span(1, 29)])
    with pytest.raises(TussisError, match="speech or other activity"):
        learning.train(detector, [quiet], BRIEF)


def test_without_pytorch_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(learning, "find_spec", lambda name: None)
    assert "pip install .[train]" in learning.unavailable("cnn")
    assert learning.unavailable("rocket") == ""


def test_someone_elses_coughs_are_not_learnt_as_movement(subjects):
    far = replace(
        subjects[1], marks=[replace(m, tags=("far",)) for m in subjects[1].marks if m.is_cough]
    )
    with pytest.raises(TussisError, match="has 0"):
        learning.train("mnc", [far], BRIEF)


def test_a_cough_marked_by_a_point_is_learnt_with_its_extent(subjects):
    coughs = [mark for mark in subjects[1].marks if mark.is_cough]
    points = [replace(mark, start=mark.center, end=mark.center) for mark in coughs]
    (heard,) = learning.usable("rocket", [replace(subjects[1], marks=points)])
    errors = [abs(a.start - b.start) for a, b in zip(heard.marks, coughs, strict=True)]
    assert np.median(errors) < 0.03


def test_motion_in_another_unit_than_was_learnt_is_refused(trained, subjects):
    signals = subjects[2].signals
    other = replace(signals, motion=replace(signals.motion, unit="file units"))
    with pytest.raises(TussisError, match="learnt from motion in g"):
        scan_on_audio_clock(trained("mnc")[0], other)
