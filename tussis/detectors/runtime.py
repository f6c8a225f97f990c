"""Running a model's ONNX graph."""

import os
import re
from functools import cached_property
from typing import Any

from tussis.study.arrays import Samples
from tussis.study.errors import TussisError

# However a protobuf is laid out, a text is its length and then its letters, in one piece. So these
# show without a parser: the key that names a file of weights, and the operator that may never end.
_FORBIDDEN = {
    "reads other files": re.compile(rb"(\x08|\x88\x80*\x00)location"),
    "has a loop": re.compile(rb"(\x04|\x84\x80*\x00)Loop"),
}


class Graph:
    """A model's network, checked to be safe to run. onnxruntime is loaded at the first run."""

    def __init__(self, content: bytes) -> None:
        for fault, pattern in _FORBIDDEN.items():
            # Looking for the word alone is far quicker, and nearly always ends the matter.
            if pattern.pattern.rpartition(b")")[2] in content and pattern.search(content):
                raise TussisError(f"The model is refused, because its network {fault}.")
        self._content = content

    @cached_property
    def _session(self) -> Any:
        try:
            import onnxruntime
        except Exception as error:  # a native library fails to load in many ways
            advice = " On Windows it needs Microsoft's Visual C++ Redistributable."
            raise TussisError(
                f"The library onnxruntime, which runs the model, cannot be loaded ({error}). "
                f"Install Tussis again.{advice if os.name == 'nt' else ''}"
            ) from error
        # For a caller that imported it too early for the switch in `tussis.environment`.
        onnxruntime.disable_telemetry_events()
        options = onnxruntime.SessionOptions()
        # Scans spread their pieces over the cores, which scales better.
        options.intra_op_num_threads = 1
        options.add_session_config_entry("session.load_model_format", "ONNX")
        options.log_severity_level = 4
        return onnxruntime.InferenceSession(self._content, options, ["CPUExecutionProvider"])

    def run(self, *inputs: Samples) -> Samples:
        try:
            names = (each.name for each in self._session.get_inputs())
            output: Samples = self._session.run(None, dict(zip(names, inputs, strict=True)))[0]
        except (TussisError, MemoryError):
            raise
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise TussisError(f"The model's network is damaged: {error}") from error
        return output
