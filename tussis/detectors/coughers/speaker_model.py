"""Someone else's speaker network, for x-vectors or d-vectors: ONNX with one input."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tussis.detectors.coughers.cepstra import RATE
from tussis.detectors.runtime import Graph
from tussis.study.arrays import Samples, Times
from tussis.study.errors import TussisError

_FRAME, _HOP, _FFT = 400, 160, 512
_BANDS = (80, 64, 40, 30, 24)

Layout = Callable[[Samples], Samples]


@cache
def _triangles(bands: int) -> Times:
    mels = np.log1p(np.fft.rfftfreq(_FFT, 1 / RATE) / 700)
    edges = np.linspace(np.log1p(20 / 700), mels[-1], bands + 2)
    return np.asarray(np.maximum(1 - np.abs(mels[:, None] - edges[1:-1]) / np.diff(edges)[0], 0))


def filterbank(samples: Samples, bands: int) -> Samples:
    """(frames, bands) by Kaldi's defaults, less their mean, as most speaker networks are fed."""
    frames = sliding_window_view(samples * 32768.0, _FRAME)[::_HOP]
    frames = frames - frames.mean(axis=1, keepdims=True)
    frames = frames - 0.97 * np.pad(frames[:, :-1], ((0, 0), (1, 0)), "edge")
    power = np.abs(np.fft.rfft(frames * np.hanning(_FRAME) ** 0.85, _FFT)) ** 2
    logs = np.log(np.maximum(power @ _triangles(bands), np.finfo(np.float32).eps))
    return np.asarray(logs - logs.mean(axis=0), np.float32)


def _of_frames(bands: int) -> list[Layout]:
    return [lambda x: filterbank(x, bands)[None], lambda x: filterbank(x, bands).T[None]]


_LAYOUTS: list[Layout] = [
    lambda x: x[None],
    *(layout for bands in _BANDS for layout in _of_frames(bands)),
    lambda x: x[None, None],
    lambda x: x,
]


class SpeakerModel:
    """What the network takes is found by trial, since many files leave their shapes unnamed."""

    def __init__(self, path: Path) -> None:
        self._name, self._graph = path.name, Graph(path.read_bytes())
        noise = np.random.default_rng(0).normal(0, 0.1, 2 * RATE).astype(np.float32)
        reasons = []
        for layout in _LAYOUTS:
            self._layout = layout
            try:
                short, long = self._vector(noise[:RATE]), self._vector(noise)
            except TussisError as error:
                reasons.append(str(error))
                continue
            if len(short) == len(long) > 1:
                return
            reasons.insert(0, "Its output is not one vector for the whole sound.")
        raise TussisError(
            f"{self._name} will not do as a speaker model. That is an ONNX file with one input of "
            f"any length, 16 kHz sound or filterbank frames, and a vector as output. {reasons[0]}"
        )

    def _vector(self, samples: Samples) -> Samples:
        return np.ravel(self._graph.run(np.ascontiguousarray(self._layout(samples))))

    def vectors(self, coughs: Sequence[Samples]) -> Times:
        # Made for speech, many need more than a cough's length: repeat it to fill a second.
        rows = [self._vector(np.resize(cough, max(len(cough), RATE))) for cough in coughs]
        if len({len(row) for row in rows}) > 1 or not np.isfinite(rows).all():
            raise TussisError(f"The speaker model {self._name} gave no usable vector for a cough.")
        return np.array(rows, float)
