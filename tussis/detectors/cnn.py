"""The frame-wise CNN detector, run by onnxruntime."""

from functools import cached_property
from typing import Any

import numpy as np

from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import ModelFile
from tussis.detectors.picking import pick_coughs, score_curve
from tussis.study.errors import TussisError
from tussis.study.motion import Signals
from tussis.study.progress import Progress, unwatched
from tussis.study.scan import Scan
from tussis.study.signals import Samples, Sound, duration, read_resampled

# No cough fits in less.
_SHORTEST_SOUND = 0.1


def describe(name: str, features: MelFeatures, graph: bytes, *, context: int) -> ModelFile:
    """The file of a trained network whose outputs each see `context` frames either way."""
    return ModelFile(
        name,
        "cnn",
        threshold=0.5,
        settings={"rate": features.rate, "hop": features.hop, "context": context},
        arrays={"mel_filters": features.filters},
        graphs={"network": graph},
    )


class Cnn:
    reads = ("sound",)
    bank = None

    def __init__(self, file: ModelFile, *, chunk_frames: int = 3000) -> None:
        self.file = file
        settings = file.settings
        self._features = MelFeatures(settings["rate"], settings["hop"], file.arrays["mel_filters"])
        self._context = int(settings["context"])
        self._graph = file.graphs["network"]
        self._chunk_frames = chunk_frames

    @cached_property
    def _session(self) -> Any:
        import onnxruntime

        onnxruntime.disable_telemetry_events()
        options = onnxruntime.SessionOptions()
        # One thread leaves a core for the window.
        options.intra_op_num_threads = 1
        options.log_severity_level = 4
        try:
            return onnxruntime.InferenceSession(self._graph, options, ["CPUExecutionProvider"])
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise TussisError(f"The network in {self.file.name} is damaged: {error}") from error

    def scan(self, signals: Signals, progress: Progress = unwatched) -> Scan:
        sound = signals.sound
        assert sound is not None
        seconds, step = duration(sound), self._features.step
        frames = int(seconds / step) if seconds >= _SHORTEST_SOUND else 0
        curves = np.zeros((2, frames), np.float32)
        for first in range(0, frames, self._chunk_frames):
            progress(first / frames)
            last = min(first + self._chunk_frames, frames)
            curves[:, first:last] = self._curves(sound, first, last).T
        activity, onset = curves
        coughs = pick_coughs(activity, onset, step)
        starts, ends, scores = coughs.T
        rows = np.column_stack([starts, ends, (starts + ends) / 2, scores])
        return Scan(self.file.id, rows, score_curve(activity, coughs, step), step)

    def _curves(self, sound: Sound, first: int, last: int) -> Samples:
        """Activity and onset, (frames, 2). Full context makes them independent of the chunk."""
        features, context = self._features, self._context
        start, stop = features.samples_for(first - context, last + context)
        bels = features.log_mel(features.power(read_resampled(sound, start, stop, features.rate)))
        logits = self._session.run(["logits"], {"bels": bels[None]})[0][0, context:-context]
        curves: Samples = 0.5 + 0.5 * np.tanh(logits / 2)
        return curves
