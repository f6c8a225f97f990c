"""The public motion corpus: eight subjects in a sensor shirt, without sound."""

from benchmarks import corpus
from tussis.formats import motion as motion_files
from tussis.formats.labels import audacity
from tussis.study.datasets.labelled import Labelled
from tussis.study.records import COUGH, NOT_SURE, Mark, Recording
from tussis.study.signal.signals import Signals

# Its marks are a median 0.14 s before their movements.
TOLERANCE = 0.5


def subjects() -> list[Labelled]:
    """A slight cough is a cough tagged "not sure": neither a hit nor a false alarm."""
    found = []
    for folder in sorted((corpus.ROOT / "motion").glob("s*")):
        signals = Signals(motion=motion_files.read(folder / "accel.csv", corpus.CACHE))
        recording = Recording(name=folder.name, subject=folder.name, seconds=signals.seconds)
        marks = [
            Mark(
                recording=recording.id,
                rater="the data set's operator",
                start=time,
                end=time,
                center=time,
                label=COUGH if text.endswith("cough") else text,
                tags=(NOT_SURE,) if text == "slight cough" else (),
            )
            for time, _, text in sorted(audacity.read(folder / "marks.txt"))
        ]
        found.append(Labelled(recording, signals, marks, reviewed=[recording.whole]))
    return found
