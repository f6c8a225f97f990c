"""Fuzz the readers of label files, which must end only in a result or a TussisError.

Install atheris, which is no dependency, and run for example:

    python -m benchmarks.fuzz_labels CORPUS -max_total_time=240 -max_len=2000

CORPUS is a folder of label files to begin with, to which the fuzzer adds. Use a copy.
"""

import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from tussis.study.errors import TussisError
from tussis.study.records import COUGH, Label, Recording

_SUFFIXES = (".csv", ".txt", ".TextGrid", ".json")
_LABELS = [Label(id=COUGH, name=COUGH, colour="", position=0)]
_RECORDINGS = (
    Recording(name="p01", subject="p01", seconds=15),
    Recording(name="p01", subject="S7", seconds=100_000, began="2026-03-01T09:00:00"),
)


def main() -> None:
    atheris = import_module("atheris")
    with atheris.instrument_imports(include=["tussis.formats.labels", "tussis.formats.text"]):
        from tussis.formats import labels
        from tussis.formats.labels.draft import draft
        from tussis.formats.labels.whose import Owner

    answers = (
        labels.Answers(),
        labels.Answers(times="clock", labels_of="p02"),
        labels.Answers(columns={"1": "start", "3": "count", "4": "flag"}, decimal="comma"),
    )

    def attempt(data: bytes) -> None:
        path = Path(folder, f"labels{_SUFFIXES[len(data) % len(_SUFFIXES)]}")
        path.write_bytes(data)
        said = answers[len(data) % len(answers)]
        with suppress(TussisError):
            file = labels.read(path, said)
            for recording in _RECORDINGS:
                found = draft(file, said, Owner(recording, []), _LABELS)
                assert all(0 <= each.start <= each.end for each in found.annotations)
                # Text with half a character could be neither stored nor printed.
                f"{found.headline()}{found.omissions()}{found.remarks}{found.questions}".encode()

    with tempfile.TemporaryDirectory() as folder:
        atheris.Setup(sys.argv, attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
