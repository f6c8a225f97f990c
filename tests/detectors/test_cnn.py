import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from tests.support import RATE
from tussis.detectors import cnn
from tussis.detectors.model_file import ModelFile
from tussis.detectors.models import load_model
from tussis.detectors.picking import pick_coughs
from tussis.formats import sound
from tussis.study.errors import TussisError
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray


@pytest.fixture(scope="module")
def model():
    return load_model("cnn")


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
