"""The ROCKET transforms beside aeon's, one thread each: `python -m benchmarks.rocket_speed`.

aeon pins its own numba, so it gets an environment of its own in the cache, made on the first run.
Accuracy is on the paper's kind of window: 3,000 samples at 4 kHz, coughs against other sounds.
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.linear_model import RidgeClassifierCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from benchmarks import corpus
from benchmarks.timing import processor_seconds
from tussis.detectors.rocket.full import Rocket
from tussis.detectors.rocket.inputs import WaveInputs
from tussis.detectors.rocket.mini import MiniRocket
from tussis.study.arrays import Samples
from tussis.study.progress import unwatched
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray

_EACH_CLASS, _TIMED = 200, 10
# ROCKET's accuracy is compared at a tenth of the size, or aeon would take ten minutes.
_SIZES = {"Rocket": (10_000, 1000), "MiniRocket": (10_000, 10_000)}
_PEER = """
import sys, time, numpy as np
from aeon.transformations.collection import convolution_based
windows, kind = np.load(sys.argv[1]), getattr(convolution_based, sys.argv[2])
timed, judged, count = map(int, sys.argv[3:6])
transform = kind(timed, n_jobs=1, random_state=0).fit(windows[::2])
transform.transform(windows[:1])
began = time.process_time()
transform.transform(windows[:count])
print((time.process_time() - began) / count)
transform = kind(judged, n_jobs=1, random_state=0).fit(windows[::2])
np.save(sys.argv[1] + ".out.npy", transform.transform(windows))
"""


def _peer_python() -> Path:
    folder = corpus.CACHE / "aeon"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "aeon"], check=True)
    return python


def _windows() -> Samples:
    """Coughs, then other sounds. Even rows are for training and odd ones for testing, by group."""
    inputs = WaveInputs()
    found: dict[tuple[bool, bool], list[Samples]] = {}
    rows = [r for r in corpus.rows("train") if r.source in ("coughseg", "esc10", "office")]
    for row in sorted(rows, key=lambda row: row.group[::-1]):
        signals = Signals(SoundArray(row.samples(), corpus.RATE))
        moments = (
            row.coughs()[:4, 0]
            if row.label == "cough"
            else inputs.finder.find(signals, unwatched)[:1, 0]
        )
        if len(moments):
            side = (row.label == "cough", sum(row.group.encode()) % 2 == 0)
            found.setdefault(side, []).extend(inputs.series(signals, moments)[0])
    half = _EACH_CLASS // 2
    pairs = [
        np.stack([found[cough, even][:half] for even in (True, False)], axis=1)
        for cough in (True, False)
    ]
    return np.concatenate(pairs).reshape(-1, 1, 3000)


def _accuracy(features: Samples) -> float:
    labels = np.arange(len(features)) < _EACH_CLASS
    ridge = make_pipeline(
        StandardScaler(with_mean=False), RidgeClassifierCV(np.logspace(-3, 3, 10))
    )
    features = features.astype(float)
    return float(ridge.fit(features[::2], labels[::2]).score(features[1::2], labels[1::2]))


def main() -> None:
    python, windows, rng = _peer_python(), _windows(), np.random.default_rng(0)
    threadpool_limits(1)
    kinds: tuple[type[Rocket] | type[MiniRocket], ...] = (Rocket, MiniRocket)
    for kind in kinds:
        sizes = _SIZES[kind.__name__]
        timed, judged = (kind.draw(windows[::2], size, rng) for size in sizes)
        ours = processor_seconds(partial(timed.transform, windows[:_TIMED], 1)) / _TIMED
        with tempfile.TemporaryDirectory() as folder:
            np.save(path := f"{folder}/windows.npy", windows)
            words = [str(python), "-c", _PEER, path, kind.__name__, *map(str, (*sizes, _TIMED))]
            theirs = float(subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout)
            their_accuracy = _accuracy(np.load(f"{path}.out.npy"))
        print(
            f"{kind.__name__}: {1000 * ours:.1f} ms a window against aeon's {1000 * theirs:.1f}, "
            f"{theirs / ours:.1f} times as fast. "
            f"Accuracy {_accuracy(judged.transform(windows)):.1%} against {their_accuracy:.1%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
