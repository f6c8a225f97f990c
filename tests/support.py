"""Files and processes that the tests share. All sound made here is synthetic."""

import csv
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import soundfile

from tussis.study.records import Mark, Reviewed
from tussis.study.scans.versions import GENERATION
from tussis.study.study import Study

ROOT = Path(__file__).parents[1]
CORPUS = Path(os.environ.get("TUSSIS_CORPUS", ROOT.parent / "shared" / "data"))
RATE = 16_000


def bursts(extents, seconds=10.0, rate=RATE):
    """Quiet noise, with a fading burst in each (start, end)."""
    rng = np.random.default_rng(0)
    samples = rng.normal(0, 0.0005, int(seconds * rate))
    for start, end in extents:
        first, last = int(start * rate), int(end * rate)
        samples[first:last] += rng.normal(0, 0.2, last - first) * np.logspace(0, -1, last - first)
    return samples.astype(np.float32)


def write_sound(path, samples, rate=RATE, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples, rate, **options)
    return path


def write_motion(path, times, values):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = np.column_stack([times, values])
    np.savetxt(path, rows, fmt="%.6f", delimiter=",", header="time,x,y,z", comments="")
    return path


def ramp(times):
    """Motion near 1 g whose x tells its own time, in thousandths."""
    return np.column_stack([times / 1000, np.zeros_like(times), np.ones_like(times)])


def tussis(*arguments, status=0, cwd=None):
    """Run the command as a process. It must exit with `status`, and without a traceback."""
    done = subprocess.run(
        [sys.executable, "-m", "tussis", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        cwd=cwd,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
    )
    assert not re.search("Traceback|fault of its own|could not be scanned", done.stderr), (
        done.stderr
    )
    assert done.returncode == status, done.stderr
    return done


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def read_table(path):
    return table(path.read_text(encoding="utf-8"))


def jolts(times, moments):
    """Gravity and sensor noise, with a jolt at each moment."""
    shake = sum((np.exp(-(((times - moment) / 0.04) ** 2)) for moment in moments), 0 * times)
    noise = np.random.default_rng(0).normal(0, 0.002, (len(times), 3))
    return noise + np.array([0, 0, 1]) + shake[:, None] * np.array([0.4, -0.2, 0])


def put_marks(study, recording, *centers, rater=None, seconds=0.4, **fields):
    """Store marks that last `seconds`, without any of the checks that an edit makes."""
    common, half = {"recording": recording.id, "rater": rater or study.rater, **fields}, seconds / 2
    marks = [Mark(start=c - half, end=c + half, center=c, **common) for c in centers]
    study.edit("Add", put=marks)
    return marks


def put_reviewed(study, recording, start, end, rater=None):
    record = Reviewed(recording=recording.id, rater=rater or study.rater, start=start, end=end)
    study.edit("Review", put=[record])


def as_of_the_first_release(folder):
    """Make a study look as Tussis 0.1.0 left it, which stored no shipped models."""
    with Study(folder, "upkeep") as study:
        study.edit("Forget the models", remove=[study.settings()[GENERATION]], undoable=False)
    return folder
