"""Each cough as a vector, so that one person's coughs point the same way."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from tussis.detectors.coughers.cepstra import RATE, cepstra, cut
from tussis.detectors.coughers.ivectors import Background, TotalVariability
from tussis.detectors.coughers.speaker_model import SpeakerModel
from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import SUFFIX, ModelFile
from tussis.study.arrays import Samples, Times
from tussis.study.errors import TussisError
from tussis.study.progress import Progress, unwatched
from tussis.study.signal.sound import Sound
from tussis.study.spans import Span

EMBEDDINGS = ("i-vector", "mean-mfcc")
DEFAULT_EMBEDDING = EMBEDDINGS[0]
SHIPPED = Path(__file__).parents[2] / "resources" / "coughers" / f"extractor{SUFFIX}"
_BATCH = 32


class Extractor:
    """The embeddings that need no network, as `recipes.train_coughers` stores them."""

    def __init__(self, file: ModelFile) -> None:
        self._features = MelFeatures.stored(file)
        self._arrays = arrays = {name: array.astype(float) for name, array in file.arrays.items()}
        self._background = Background(arrays["weights"], arrays["means"], arrays["deviations"])
        self._variability = TotalVariability(arrays["loadings"])

    def ivectors(self, coughs: Sequence[Samples]) -> Times:
        frames = [cepstra(self._features, cough) for cough in coughs]
        vectors, _ = self._variability.posterior(*self._background.statistics(frames))
        return np.asarray(vectors - self._arrays["ivector_mean"])

    def mean_mfccs(self, coughs: Sequence[Samples]) -> Times:
        means = np.array([cepstra(self._features, cough).mean(axis=0) for cough in coughs])
        return np.asarray((means - self._arrays["mfcc_mean"]) / self._arrays["mfcc_deviation"])


@cache
def _shipped() -> Extractor:
    return Extractor(ModelFile.load(SHIPPED))


def _method(embedding: str | Path) -> Callable[[Sequence[Samples]], Times]:
    if embedding in EMBEDDINGS:
        return _shipped().ivectors if embedding == "i-vector" else _shipped().mean_mfccs
    try:
        return SpeakerModel(Path(embedding)).vectors
    except OSError as error:
        raise TussisError(
            f"Cannot read the speaker model “{embedding}”: {error.strerror}. "
            f"Give an ONNX file, or {' or '.join(EMBEDDINGS)}."
        ) from error


def embed(
    sound: Sound,
    spans: Sequence[Span],
    embedding: str | Path = DEFAULT_EMBEDDING,
    progress: Progress = unwatched,
) -> Samples:
    """(spans, dimensions). `embedding` is one of `EMBEDDINGS`, or an ONNX speaker model's path.

    A row depends on its own span only, so the rows of several recordings can be stacked.
    """
    method = _method(embedding)
    # Even no spans give the right width.
    batches = [method([np.sin(np.arange(RATE, dtype=np.float32))])[:0]]
    for first in range(0, len(spans), _BATCH):
        progress(first / len(spans))
        batches.append(method([cut(sound, span) for span in spans[first : first + _BATCH]]))
    return np.concatenate(batches, dtype=np.float32)
