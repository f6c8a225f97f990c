"""How scans compare with librosa's mel spectrogram, and scale with cores and length."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import librosa
import soundfile
from threadpoolctl import threadpool_limits

from benchmarks import long_material, motion_corpus
from benchmarks.long_material import FOLDER, HOUR
from benchmarks.timing import processor_seconds
from tussis.detectors import shipped, threads
from tussis.detectors.learning import train
from tussis.detectors.models import load_model
from tussis.detectors.options import TrainingOptions
from tussis.formats import sound
from tussis.study.signal.signals import Signals


def _wall_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def against_librosa() -> None:
    path, model = long_material.sound(HOUR), load_model("cnn")
    samples, rate = soundfile.read(path, dtype="float32")

    def scan() -> object:
        return model.scan(Signals(sound.read(path, FOLDER))).above(model.file.threshold)

    threads.allow(1)
    ours, alone = processor_seconds(scan), _wall_seconds(scan)
    # 512 is the CNN's own window; librosa's default of 2,048 would flatter Tussis.
    theirs = processor_seconds(
        lambda: librosa.feature.melspectrogram(
            y=samples, sr=rate, n_fft=512, hop_length=320, n_mels=40
        )
    )
    print(f"An hour: CNN {ours:.2f} s, librosa {theirs:.2f} s, ratio {ours / theirs:.2f}")
    threads.allow(2)
    print(f"Two cores are {alone / _wall_seconds(scan):.2f} times as fast as one", flush=True)


def _command(*words: str | Path) -> tuple[float, float]:
    """Seconds, and the most resident megabytes, of a command as a process."""
    began = time.perf_counter()
    # A child inherits its parent's record of memory, so a small process goes between.
    between = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=-3, check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-m", "tussis", *map(str, words)]
    kilobytes = int(subprocess.check_output([sys.executable, "-c", between, *command]))
    return time.perf_counter() - began, kilobytes / 1024


def with_length() -> None:
    templates = FOLDER / "mnc.tussis-model"
    train("mnc", motion_corpus.subjects(), TrainingOptions()).file.save(templates)
    names = shipped.by_name(shipped.NEWEST)
    for model in (*names, str(templates)):
        make = long_material.sound if model in names else long_material.motion
        _command("detect", make(long_material.MINUTE), "--model", model)
        short, long = (
            _command("detect", make(seconds), "--model", model)
            for seconds in (8640, long_material.DAY)
        )
        print(
            f"{Path(model).stem}: 2.4 h take {short[0]:.1f} s and {short[1]:.0f} MB; "
            f"24 h take {long[0] / short[0]:.1f} and {long[1] / short[1]:.2f} times that",
            flush=True,
        )


def main() -> None:
    with threadpool_limits(1, "blas"):
        against_librosa()
    with_length()
    seconds, megabytes = _command("inspect", long_material.motion(long_material.DAY))
    print(f"Reading a day of 100 Hz motion from CSV: {seconds:.1f} s and {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
