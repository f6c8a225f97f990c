"""Running a model's ONNX graph."""

from functools import cached_property
from typing import Any

from tussis.study.errors import TussisError
from tussis.study.signals import Samples


class Graph:
    """onnxruntime is loaded at the first run."""

    def __init__(self, content: bytes) -> None:
        self._content = content

    @cached_property
    def _session(self) -> Any:
        import onnxruntime

        onnxruntime.disable_telemetry_events()
        options = onnxruntime.SessionOptions()
        # One thread leaves a core for the window.
        options.intra_op_num_threads = 1
        options.log_severity_level = 4
        return onnxruntime.InferenceSession(self._content, options, ["CPUExecutionProvider"])

    def run(self, *inputs: Samples) -> Samples:
        try:
            names = (each.name for each in self._session.get_inputs())
            output: Samples = self._session.run(None, dict(zip(names, inputs, strict=True)))[0]
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise TussisError(f"The model's network is damaged: {error}") from error
        return output
