"""What libraries are told before they are imported, and what users are told if that fails."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT, bursts, write_sound

# In place of the real one, which must never be started with its telemetry on.
STAND_IN = """
import os
print("telemetry", "off" if os.environ.get("ORT_DISABLE_TELEMETRY") == "1" else "on", flush=True)
raise ImportError("DLL load failed")
"""


def python(folder, *arguments, **variables):
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("ORT_", "NUMBA_"))}
    own = {"PYTHONPATH": os.pathsep.join(map(str, (folder, ROOT))), **variables}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=kept | own, capture_output=True, text=True)


@pytest.fixture
def ward(tmp_path):
    (tmp_path / "onnxruntime.py").write_text(STAND_IN)
    return write_sound(tmp_path / "a.wav", bursts([(2, 2.4)])).parent


@pytest.mark.parametrize(
    "arguments",
    [("-m", "tussis", "detect", "a.wav"), ("-c", "import tussis; tussis.detect('a.wav')")],
)
def test_telemetry_is_off_before_onnxruntime_is_imported(ward, arguments):
    said = python(ward, *arguments, ORT_DISABLE_TELEMETRY="0").stdout.splitlines()
    assert {line for line in said if "telemetry" in line} == {"telemetry off"}


def test_a_caller_who_imported_onnxruntime_first_is_warned(tmp_path):
    (tmp_path / "onnxruntime.py").touch()
    assert "import tussis first" in python(tmp_path, "-c", "import onnxruntime, tussis").stderr
    assert python(tmp_path, "-c", "import tussis, onnxruntime").stderr == ""


def test_an_onnxruntime_that_cannot_be_loaded_is_not_a_damaged_model(ward):
    done = python(ward, "-m", "tussis", "detect", "a.wav")
    assert done.returncode == 2
    assert "onnxruntime, which runs the model, cannot be loaded (DLL load failed)" in done.stderr
    assert "damaged" not in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a test move the cache folder")
@pytest.mark.parametrize("imports", ["tussis, numba", "numba, tussis"])
def test_compiled_code_is_cached_in_the_users_folder_and_not_beside_its_source(tmp_path, imports):
    (tmp_path / "kernel.py").write_text("import numba\n@numba.njit(cache=True)\ndef one(): ...")
    program = f"import {imports}, kernel; print(kernel.one.stats.cache_path)"
    done = python(tmp_path, "-c", program, XDG_CACHE_HOME=str(tmp_path / "cache"))
    assert done.stdout.startswith(str(tmp_path / "cache")), done.stderr
