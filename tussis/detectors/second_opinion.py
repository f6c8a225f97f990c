"""The network that hears the CNN's candidates once more, each with the seconds around it."""

from collections.abc import Sequence

import numpy as np

from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import ModelFile
from tussis.detectors.runtime import Graph
from tussis.detectors.threads import in_turn, pieces
from tussis.study.arrays import Samples, Times
from tussis.study.progress import Progress, part_of
from tussis.study.signal.sound import Sound, SoundReader

# Frames that it hears at once, and frames for each of its outputs.
FRAMES, STRIDE = 320, 4
# The options of the scenes that it learns from.
SCENE = {"frames": FRAMES, "stride": STRIDE}
# In outputs: where the first candidate of a hearing lies, and how much later the last one may.
_FIRST, _SPREAD = 22, 34
# In outputs from a candidate's start: where its onset may peak, and where its activity is scored.
_ONSET, _SCORED = np.arange(-2, 3), np.arange(1, 5)
_HEARINGS_A_PIECE = 50


def describe(features: MelFeatures, graph: bytes, head: Samples) -> ModelFile:
    """Make the file of a trained network. As in the CNN's, `head` is its last layer."""
    file = ModelFile("second", "second opinion", 0.5, {}, {}, {"head": head}, {"network": graph})
    return features.stored_in(file)


def _hearings(places: list[int]) -> list[list[int]]:
    """Group rising places, so that each group fits into the middle of one hearing."""
    groups: list[list[int]] = []
    for place in places:
        if groups and place - groups[-1][0] <= _SPREAD:
            groups[-1].append(place)
        else:
            groups.append([place])
    return groups


class SecondOpinion:
    """Scores candidates as the CNN does: by the geometric mean of their onset and activity."""

    def __init__(self, file: ModelFile) -> None:
        self.file = file
        self._features = MelFeatures.stored(file)
        self._graph = Graph(file.graphs["network"])
        self._head = file.arrays["head"]

    def scores(self, sound: Sound, starts: Times, progress: Progress) -> Times:
        """Return a score from 0 to 1 for each of the rising `starts`."""
        hearings = _hearings([self._place(start) for start in starts.tolist()])

        def hear(piece: tuple[int, int]) -> list[float]:
            return [score for each in hearings[slice(*piece)] for score in self._hear(sound, each)]

        heard = in_turn(hear, pieces(len(hearings), _HEARINGS_A_PIECE), progress)
        return np.array([score for piece in heard for score in piece])

    def at_paces(
        self, sound: Sound, starts: Times, paces: Sequence[float], progress: Progress
    ) -> Times:
        """Return a row of scores for the sound as if played on tape at each of the `paces`."""
        heard = []
        for index, pace in enumerate(paces):
            played = SoundReader(rate := round(sound.rate * pace), sound.frames, sound.read)
            step = part_of(progress, index, len(paces))
            heard.append(self.scores(played, starts * sound.rate / rate, step))
        return np.reshape(heard, (len(paces), len(starts)))

    def telling(self, sound: Sound, start: float) -> tuple[Samples, Samples]:
        """Return the last layer's inputs that decide a candidate's activity, and its onset."""
        inputs = self._embeddings(sound, self._place(start))
        onsets = inputs[_FIRST + _ONSET]
        return inputs[_FIRST + _SCORED], onsets[np.argsort(onsets @ self._head[:-1, 1])[-2:]]

    def _place(self, start: float) -> int:
        return round(start / (self._features.step * STRIDE))

    def _embeddings(self, sound: Sound, place: int) -> Samples:
        first = (place - _FIRST) * STRIDE
        inputs: Samples = self._graph.run(self._features.frames(sound, first, first + FRAMES)[None])
        return inputs.reshape(FRAMES // STRIDE, -1)

    def _hear(self, sound: Sound, places: list[int]) -> list[float]:
        logits = self._embeddings(sound, places[0]) @ self._head[:-1] + self._head[-1]
        activity, onset = (0.5 + 0.5 * np.tanh(logits.astype(float) / 2)).T
        at = np.array(places)[:, None] - places[0] + _FIRST
        scores = np.sqrt(activity[at + _SCORED].mean(axis=1) * onset[at + _ONSET].max(axis=1))
        return list(scores)
