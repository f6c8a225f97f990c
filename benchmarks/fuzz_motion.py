"""Fuzz the motion readers that Tussis wrote itself. Each must give a result or a `TussisError`.

    pip install --target FOLDER atheris
    PYTHONPATH=FOLDER python -m benchmarks.fuzz_motion SAMPLES -max_total_time=240

SAMPLES is a folder of small motion files, to which the fuzzer adds its finds. An input that begins
with an ActiGraph record is put in a .gt3x, since random changes never leave a zip whole.
"""

import contextlib
import importlib
import io
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

_INFO = "Sample Rate: 100\nAcceleration Scale: 256\n"


def main() -> None:
    atheris = importlib.import_module("atheris")
    with atheris.instrument_imports(include=["tussis.formats.motion"]):
        from tussis.formats.motion import MotionOptions, holding, preview, sources
        from tussis.formats.motion.conversion import convert
        from tussis.study.errors import TussisError

    warnings.simplefilter("error", RuntimeWarning)
    choices = (MotionOptions(), MotionOptions(rate=50, unit="g"), MotionOptions(columns=["2"]))

    def read(path: Path, data: bytes) -> None:
        if data.startswith(b"\x1e"):
            with zipfile.ZipFile(path, "w") as archive:
                archive.writestr("info.txt", _INFO)
                archive.writestr("log.bin", data)
        else:
            path.write_bytes(data)
        with contextlib.suppress(TussisError):
            holding.of(table := sources.sniff(path))
            preview.likely_axes(table)
            next(convert(table, choices[len(data) % len(choices)], io.BytesIO).blocks)

    with tempfile.TemporaryDirectory() as folder:
        atheris.Setup(sys.argv, lambda data: read(Path(folder, "input"), data))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
