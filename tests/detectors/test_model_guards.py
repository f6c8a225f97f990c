import io
import struct
import tracemalloc
import zipfile
from dataclasses import replace

import numpy as np
import onnx
import pytest

from tussis.detectors.models import load_model
from tussis.study.errors import TussisError


@pytest.fixture
def file():
    return load_model("cnn").file


def test_a_network_may_not_name_other_files(file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    network = onnx.load_from_string(file.graphs["network"])
    onnx.save(network, "n.onnx", save_as_external_data=True, location="private.bin")
    replace(file, graphs={"network": (tmp_path / "n.onnx").read_bytes()}).save(tmp_path / "m")
    with pytest.raises(TussisError, match="reads other files"):
        load_model(tmp_path / "m")


def test_a_network_may_not_loop(file, tmp_path):
    network = onnx.load_from_string(file.graphs["network"])
    network.graph.node[0].op_type = "Loop"
    replace(file, graphs={"network": network.SerializeToString()}).save(tmp_path / "m")
    with pytest.raises(TussisError, match="has a loop"):
        load_model(tmp_path / "m")


@pytest.mark.parametrize("setting", [{"context": 10**9}, {"hop": 0}, {"rate": 10**9}])
def test_settings_may_not_ask_for_all_memory(file, tmp_path, setting):
    replace(file, settings=file.settings | setting).save(tmp_path / "m")
    with pytest.raises(TussisError, match="out of range"):
        load_model(tmp_path / "m")


@pytest.mark.parametrize(("stated", "reason"), [(1 << 30, "unpacks to over"), (10, "damaged")])
def test_a_model_does_not_unpack_without_bound(tmp_path, stated, reason):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("model.json", bytes(50_000_000))
    sizes = struct.pack("<I", 50_000_000), struct.pack("<I", stated)
    (tmp_path / "m").write_bytes(packed.getvalue().replace(*sizes))
    tracemalloc.start()
    with pytest.raises(TussisError, match=reason):
        load_model(tmp_path / "m")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 5_000_000


@pytest.mark.parametrize(
    "fault",
    [{"threshold": 5.0}, {"arrays": {"head": np.array([np.nan])}}, {"card": {"trained_on": [{}]}}],
)
def test_a_model_that_could_find_nothing_is_refused(file, tmp_path, fault):
    replace(file, **fault).save(tmp_path / "m")
    with pytest.raises(TussisError, match="not a Tussis model"):
        load_model(tmp_path / "m")


def test_an_array_that_claims_to_be_huge_is_refused(file, tmp_path):
    file.save(tmp_path / "m")
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**14,)}
    )
    with zipfile.ZipFile(tmp_path / "m", "a") as archive:
        archive.writestr("more.npy", header.getvalue())
    with pytest.raises(TussisError, match="damaged"):
        load_model(tmp_path / "m")
