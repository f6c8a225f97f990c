"""Who coughed. All sound is synthetic, except in the test that asks for the corpus."""

import subprocess
import sys

import numpy as np
import pytest
import soxr
from onnx import TensorProto, helper, numpy_helper
from scipy import signal

from tests.support import RATE, ROOT
from tussis.detectors import shipped
from tussis.detectors.coughers import CLASSIFIERS, EMBEDDINGS, embed, suggest
from tussis.detectors.coughers.ivectors import Background, TotalVariability
from tussis.detectors.coughers.speaker_model import filterbank
from tussis.study.errors import TussisError
from tussis.study.progress import Cancelled
from tussis.study.signal.sound import SoundArray
from tussis.study.spans import Span

THROATS = {"patient": (400, 1500, 3100), "visitor": (750, 2300, 5200), None: (1100, 4000, 6400)}
WHO = list(THROATS) * 8
SPANS = [Span(0.2 + 0.6 * index, 0.55 + 0.6 * index) for index in range(len(WHO))]


@pytest.fixture(scope="module")
def ward():
    """Three people take turns, each a noise with resonances of its own."""
    rng = np.random.default_rng(0)
    samples = rng.normal(0, 1e-5, 15 * RATE)
    for who, span in zip(WHO, SPANS, strict=True):
        noise = rng.normal(0, rng.uniform(0.1, 0.5), int(0.35 * RATE))
        peaks = (signal.iirpeak(f * rng.uniform(0.98, 1.02), 8, RATE) for f in THROATS[who])
        burst = sum(signal.lfilter(*peak, noise) for peak in peaks) * np.logspace(0, -1, len(noise))
        samples[round(span.start * RATE) :][: len(burst)] += burst
    return SoundArray(samples.astype(np.float32), RATE)


def cosines(a, b):
    return (a * b).sum(axis=1) / np.linalg.norm(a, axis=1) / np.linalg.norm(b, axis=1)


@pytest.mark.parametrize("embedding", EMBEDDINGS)
@pytest.mark.parametrize("classifier", CLASSIFIERS)
def test_it_names_the_enrolled_and_not_a_stranger(ward, embedding, classifier):
    vectors, known = embed(ward, SPANS, embedding), [i for i in range(15) if WHO[i]]
    names = [WHO[index] for index in known]
    assert suggest(vectors[known], names, vectors[15:], classifier) == WHO[15:]
    assert None not in suggest(vectors[known], names, vectors[15:], classifier, unknown=False)


def test_three_coughs_of_the_patient_alone_are_enough(ward):
    vectors = embed(ward, SPANS)
    assert suggest(vectors[:9:3], ["patient"] * 3, vectors[9:]) == ["patient", None, None] * 5
    assert suggest(vectors[:9:3], ["patient"] * 3, embed(ward, [])) == []


@pytest.mark.parametrize("classifier", CLASSIFIERS)
def test_a_visitor_with_one_cough_is_not_outvoted(classifier):
    rng = np.random.default_rng(0)
    patient, visitor = rng.normal(size=(2, 1, 100)) + rng.normal(0, 0.8, (2, 520, 100))
    known, names = np.vstack([patient[20:], visitor[20:21]]), ["patient"] * 500 + ["visitor"]
    said = suggest(known, names, np.vstack([patient[:20], visitor[:20]]), classifier)
    assert said == ["patient"] * 20 + ["visitor"] * 20


def test_too_few_coughs_and_wrong_names_are_explained(ward):
    vectors = embed(ward, SPANS)
    for names in ([], ["a", "a"], ["a", "a", "b", "b"]):
        with pytest.raises(TussisError, match="at least 3 coughs to one person"):
            suggest(vectors[: len(names)], names, vectors)
    with pytest.raises(TussisError, match="lr, lda, svm, mlp"):
        suggest(vectors[:3], ["a"] * 3, vectors, "forest")
    with pytest.raises(TussisError, match="Give an ONNX file, or i-vector"):
        embed(ward, SPANS, "x-vector")


def test_a_vector_depends_only_on_the_cough(ward):
    vectors = embed(ward, SPANS)
    np.testing.assert_allclose(embed(ward, SPANS * 2)[-1], vectors[-1], atol=1e-5)
    stored = SoundArray(soxr.resample(ward.samples, RATE, 44_100) / 10 + np.float32(0.2), 44_100)
    assert cosines(embed(stored, SPANS), vectors).min() > 0.99
    assert cosines(embed(ward, [span.widened(0.15) for span in SPANS]), vectors).min() > 0.9


@pytest.mark.parametrize("embedding", EMBEDDINGS)
def test_points_silence_and_spans_outside_the_sound_give_numbers(ward, embedding):
    spans = [Span(0.2, 0.2), Span(-1, 0.1), Span(14.9, 16), Span(99, 100), Span(0, 15)]
    for sound in (ward, SoundArray(np.zeros(RATE, np.float32), RATE)):
        assert np.isfinite(vectors := embed(sound, spans, embedding)).all()
        assert embed(sound, [], embedding).shape == (0, vectors.shape[1])


def test_it_can_be_cancelled(ward):
    def cancel(share):
        if share > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        embed(ward, SPANS * 3, progress=cancel)


def test_it_runs_without_the_training_libraries_and_is_no_detector():
    script = (
        "import sys, numpy as np; from tussis.detectors import coughers as c;"
        "from tussis.study.signal.sound import SoundArray;"
        "from tussis.study.spans import Span;"
        "assert not {'scipy', 'sklearn'} & set(sys.modules);"
        "c.embed(SoundArray(np.ones(9, 'f'), 8000), [Span(0, 1)]);"
        "assert not {'torch', 'librosa'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)
    assert "extractor" not in shipped.by_name(shipped.NEWEST)


def test_total_variability_recovers_a_planted_factor():
    rng = np.random.default_rng(0)
    background = Background(np.full(2, 0.5), np.array([[-20.0] * 4, [20.0] * 4]), np.ones((2, 4)))
    shift, factors = rng.normal(size=(2, 4)), rng.normal(size=200)
    sounds = [
        (background.means + factor * shift + rng.normal(size=(15, 2, 4))).reshape(-1, 4)
        for factor in factors
    ]
    statistics, model = background.statistics(sounds), TotalVariability(np.full((2, 4, 1), 0.1))
    for _ in range(6):
        model = model.improved(*statistics)
    assert abs(np.corrcoef(model.posterior(*statistics)[0][:, 0], factors)[0, 1]) > 0.98
    np.testing.assert_allclose(np.abs(model.loadings[:, :, 0]), np.abs(shift), atol=0.15)


def speaker_model(path, shape, nodes, **constants):
    graph = helper.make_graph(
        [helper.make_node(kind, inputs, [out], **more) for kind, inputs, out, more in nodes],
        "speaker",
        [helper.make_tensor_value_info("x", TensorProto.FLOAT, shape)],
        [helper.make_tensor_value_info("y", TensorProto.FLOAT, None)],
        [numpy_helper.from_array(value, name) for name, value in constants.items()],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    path.write_bytes(model.SerializeToString())
    return path


def test_a_speaker_model_may_take_the_waveform(ward, tmp_path):
    hertz = np.linspace(300, 7000, 40)[:, None, None]
    tones = np.sin(2 * np.pi * hertz * np.arange(96) / RATE) * np.hanning(96)
    nodes = [
        ("Unsqueeze", ["x", "axis"], "channel", {}),
        ("Conv", ["channel", "tones"], "bands", {"strides": [7]}),
        ("ReduceL2", ["bands"], "y", {"axes": [2], "keepdims": 0}),
    ]
    constants = {"axis": np.array([1]), "tones": tones.astype(np.float32)}
    path = speaker_model(tmp_path / "d.onnx", [1, "samples"], nodes, **constants)
    vectors = embed(ward, SPANS, path)
    said = suggest(vectors[:18:3], ["patient"] * 6, vectors)
    assert vectors.shape == (24, 40)
    assert said[1::3] == said[2::3] == [None] * 8
    assert said[::3].count("patient") >= 6


@pytest.mark.parametrize(("shape", "axis", "bands"), [([1, "t", 80], 1, 80), ([1, 40, "t"], 2, 40)])
def test_a_speaker_model_may_take_filterbank_frames(ward, tmp_path, shape, axis, bands):
    nodes = [("ReduceMax", ["x"], "y", {"axes": [axis], "keepdims": 0})]
    (vector,) = embed(ward, [Span(0, 2)], str(speaker_model(tmp_path / "x.onnx", shape, nodes)))
    np.testing.assert_allclose(vector, filterbank(ward.read(0, 2 * RATE), bands).max(0), atol=1e-3)


def test_what_is_no_speaker_model_is_explained(ward, tmp_path):
    (text := tmp_path / "text.onnx").write_text("no network")
    framewise = speaker_model(tmp_path / "frames.onnx", [1, "t", 80], [("Abs", ["x"], "y", {})])
    nodes = [("Log", ["x"], "logs", {}), ("ReduceSum", ["logs", "axis"], "y", {})]
    broken = speaker_model(tmp_path / "nan.onnx", [1, "t", 80], nodes, axis=np.array([1]))
    for path, reason in (
        (text, "will not do"),
        (framewise, "not one vector"),
        (broken, "no usable vector"),
        (tmp_path, "Cannot read"),
    ):
        with pytest.raises(TussisError, match=reason):
            embed(ward, SPANS, path)


def test_real_people_are_told_apart(corpus):
    from benchmarks import cougher_corpus, coughers

    people = [embed(person.sound, person.coughs) for person in cougher_corpus.to_report_on()]
    assert coughers.accuracy(people, 14, "lr") > 0.85
