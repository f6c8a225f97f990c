"""The frame-wise CNN detector, run by onnxruntime."""

import numpy as np

from tussis.detectors.features import MelFeatures
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.detectors.picking import doubt_afterbursts, pick_coughs, score_curve
from tussis.detectors.runtime import Graph
from tussis.detectors.threads import in_turn, pieces
from tussis.study.arrays import Samples
from tussis.study.progress import Progress, unwatched
from tussis.study.scans.scan import Scan
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import Sound, duration

# No cough fits in less.
_SHORTEST_SOUND = 0.1
_CHUNK_FRAMES = 3000
_WIDEST_CONTEXT = 3000
# Frames from an event's start: where its onset may peak, and where its activity is scored.
_AHEAD, _ONSET, _SCORED = 4, slice(0, 9), slice(5, 14)


def describe(
    name: str, features: MelFeatures, graph: bytes, head: Samples, *, context: int
) -> ModelFile:
    """The file of a trained network whose outputs each see `context` frames either way.

    The graph ends before the last layer. That is `head`, (width + 1, 2) with the biases last,
    so that it can be refitted without PyTorch.
    """
    file = ModelFile(name, "cnn", 0.5, {"context": context}, {}, {"head": head}, {"network": graph})
    return features.stored_in(file)


class Cnn(Model):
    def __init__(self, file: ModelFile) -> None:
        self.file = file
        self.features = MelFeatures.stored(file)
        self._context = int(file.settings["context"])
        if not 0 < self._context <= _WIDEST_CONTEXT:
            raise ValueError("its context is out of range")
        self._graph = Graph(file.graphs["network"])
        self._head = file.arrays["head"]

    def scan(self, signals: Signals, progress: Progress = unwatched) -> Scan:
        sound = signals.sound
        assert sound is not None
        seconds, step = duration(sound), self.features.step
        frames = int(seconds / step) if seconds >= _SHORTEST_SOUND else 0
        activity, onset = np.zeros(frames, np.float32), np.zeros(frames, np.float32)

        def fill(piece: tuple[int, int]) -> None:
            activity[slice(*piece)], onset[slice(*piece)] = self._curves(sound, *piece).T

        list(in_turn(fill, pieces(frames, _CHUNK_FRAMES), progress))
        coughs = pick_coughs(activity, onset, step)
        # Only the first generation has this rule. In an echo it hides the later coughs of a bout.
        if rises := self.file.settings.get("afterburst_rises"):
            coughs = doubt_afterbursts(coughs, sound, rises)
        starts, ends, scores = coughs.T
        rows = np.column_stack([starts, ends, (starts + ends) / 2, scores])
        return Scan(self.file.id, rows, score_curve(activity, coughs, step), step)

    def embeddings(self, sound: Sound, first: int, last: int) -> Samples:
        """The last layer's input, (frames, width). With its context, the same in any chunk."""
        context = self._context
        bels = self.features.frames(sound, first - context, last + context)
        return self._graph.run(bels[None])[0, context:-context]

    def telling(self, sound: Sound, start: float) -> tuple[Samples, Samples]:
        """Return the last layer's inputs that decide a candidate's activity, and its onset."""
        first = round(start / self.features.step) - _AHEAD
        inputs = self.embeddings(sound, first, first + _SCORED.stop)
        onsets = inputs[_ONSET]
        return inputs[_SCORED], onsets[np.argsort(onsets @ self._head[:-1, 1])[-2:]]

    def _curves(self, sound: Sound, first: int, last: int) -> Samples:
        """Activity and onset, (frames, 2)."""
        logits = self.embeddings(sound, first, last) @ self._head[:-1] + self._head[-1]
        curves: Samples = 0.5 + 0.5 * np.tanh(logits / 2)
        return curves
