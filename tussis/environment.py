"""Settings that libraries read from the environment, once, when they are first imported."""

import os
import sys
import warnings

import platformdirs

_NO_TELEMETRY = "ORT_DISABLE_TELEMETRY"


def prepare() -> None:
    """Set them for this process and for those that it starts. Importing `tussis` calls this."""
    _silence_onnxruntime()
    _move_numba_cache()


def _silence_onnxruntime() -> None:
    """Keep onnxruntime from reporting its use, with an id of this computer, to Microsoft."""
    if "onnxruntime" in sys.modules and os.environ.get(_NO_TELEMETRY) != "1":
        warnings.warn(
            "onnxruntime was imported before tussis, so it may tell Microsoft that it was started. "
            f"To prevent that, import tussis first, or set {_NO_TELEMETRY}=1.",
            stacklevel=4,
        )
    os.environ[_NO_TELEMETRY] = "1"


def _move_numba_cache() -> None:
    """Keep compiled code in the user's folder. On Windows, numba hangs in a read-only install."""
    if not os.environ.get("NUMBA_CACHE_DIR"):
        os.environ["NUMBA_CACHE_DIR"] = platformdirs.user_cache_dir("numba", False)
        if numba := sys.modules.get("numba"):
            numba.config.reload_config()
