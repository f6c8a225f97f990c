import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import adapting
from benchmarks import corpus as audio
from benchmarks.sound_accuracy import VARIANTS, tally
from tests.support import RATE, ROOT, bursts
from tussis.detectors import cnn
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import load_model
from tussis.detectors.picking import pick_coughs
from tussis.detectors.watch import Watch
from tussis.formats import sound
from tussis.study.errors import TussisError
from tussis.study.scoring import Tally
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray


@pytest.fixture(scope="module")
def model():
    return load_model("cnn")


@pytest.fixture(scope="module")
def held_out_rows(corpus):
    return [row for row in audio.rows("evaluate") if row.source == "coughseg"]


@pytest.mark.parametrize("name", ["cnn", "rocket"])
def test_a_shipped_model_is_small_and_has_its_card(name):
    folder = ROOT / "tussis" / "resources" / "models"
    assert (folder / f"{name}.tussis-model").stat().st_size < 2_000_000
    assert load_model(name).file.id in (folder / "README.md").read_text(encoding="utf-8")


def test_event_f1_on_the_test_recordings(model, held_out_rows):
    assert sum((tally(model, row) for row in held_out_rows), Tally()).f1 >= 0.90


@pytest.mark.parametrize(("source", "limit"), [("everyday", 30), ("speech", 5)])
def test_false_alarms_an_hour(model, corpus, source, limit):
    rows = [r for r in audio.rows("evaluate") if r.source == source and r.label != "coughing"]
    assert sum((tally(model, row) for row in rows), Tally()).false_alarms_per_hour <= limit


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_count_hardly_depends_on_how_the_sound_was_stored(model, held_out_rows, variant):
    def count(*how):
        total = sum((tally(model, row, *how) for row in held_out_rows), Tally())
        return total.hits + total.false_alarms

    assert count(VARIANTS[variant]) == pytest.approx(count(), rel=0.05)


@pytest.mark.parametrize("level", [0.0, 0.3])
@pytest.mark.parametrize("frames", [0, 1, 300, 1700, 10 * RATE])
def test_silence_gives_no_proposals_at_all(model, frames, level):
    scan = model.scan(Signals(SoundArray(np.full(frames, level, np.float32), RATE)))
    assert len(scan.rows) == 0


def test_chunks_do_not_change_the_scan_of_resampled_sound(model, demo, monkeypatch):
    samples = sound.read(demo / "media" / "synthetic-2.wav", demo).read(0, 40 * RATE)
    signals = Signals(SoundArray(np.repeat(samples, 3), 48_000))
    whole = model.scan(signals)
    monkeypatch.setattr(cnn, "_CHUNK_FRAMES", 137)
    assert len(whole.rows) > 5
    assert model.scan(signals).rows == pytest.approx(whole.rows, abs=1e-3)


def test_onsets_part_coughs_that_touch():
    activity, onset = np.zeros((2, 100), np.float32)
    activity[20:60] = 0.9
    onset[[20, 31, 40]] = 0.9, 0.1, 0.4
    assert pick_coughs(activity, onset, 0.02) == pytest.approx(
        np.array([[0.4, 0.8, 0.9], [0.8, 1.2, 0.6]])
    )


def test_a_model_file_keeps_all_and_its_id_follows_the_weights(model, tmp_path):
    model.file.save(tmp_path / "m")
    again = ModelFile.load(tmp_path / "m")
    assert (again.id, again.threshold, again.card) == (
        model.file.id,
        model.file.threshold,
        model.file.card,
    )
    assert replace(again, arrays={"mel_filters": again.arrays["mel_filters"] * 2}).id != again.id


def test_a_pickle_in_a_model_file_is_refused(model, tmp_path):
    model.file.save(tmp_path / "m")
    np.save(pickled := io.BytesIO(), np.array([{}], object), allow_pickle=True)
    with zipfile.ZipFile(tmp_path / "m", "a") as archive:
        archive.writestr("extra.npy", pickled.getvalue())
    with pytest.raises(TussisError, match="not a Tussis model"):
        load_model(tmp_path / "m")


def test_training_from_scratch_is_seeded_and_learns(model):
    import torch

    from tussis.detectors.training.frame_training import train_frames
    from tussis.detectors.training.network import FrameNetwork
    from tussis.detectors.training.scenes import Clip, Pool, Scenes

    extents = np.array([(1.0, 1.4), (2.0, 2.3)])
    hum = [Pool([Clip(np.sin(np.arange(3 * RATE, dtype=np.float32) / 9))], 1, 1.5)]

    def losses(epochs):
        torch.manual_seed(0)
        coughs, seen = [Pool([Clip(bursts(extents, 3), extents)], 1, 1.1)], []
        scenes = Scenes(model.features, coughs, hum, hum, np.random.default_rng(0), frames=100)
        network, watch = (
            FrameNetwork(64, maps=(4, 8, 8), width=16),
            Watch(error=lambda e, _: seen.append(e)),
        )
        train_frames(network, scenes, watch, epochs=epochs, steps_an_epoch=7, alarm_weight=0)
        return seen

    assert losses(1) == losses(1)
    first, *_, last = losses(9)
    assert last < 0.7 * first


@pytest.mark.parametrize("rejections_only", [False, True])
def test_adapting_halves_a_recurring_false_alarm_and_keeps_the_coughs(
    model, corpus, rejections_only
):
    sneezes = (
        sound for label, sound in adapting.nuisances(model, "validation") if "sneeze" in label
    )
    composites = (adapting.composite(sound, "evaluate", 0) for sound in sneezes)
    before, after = next(
        filter(
            None, (adapting.trial(model, c, rejections_only=rejections_only) for c in composites)
        )
    )
    assert after.false_alarms <= before.false_alarms / 2
    assert after.sensitivity >= before.sensitivity - (0.05 if rejections_only else 0.02)
