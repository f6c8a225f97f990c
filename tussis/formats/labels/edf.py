"""The annotations of EDF+ and BDF+ files, in seconds from the file's own start."""

import warnings
from pathlib import Path
from typing import Any

from tussis.formats.labels.sheet import Sheet, timed

_SIGNS = (b"0       ", b"\xffBIOSEMI")


def _annotations(path: Path) -> list[Any]:
    import edfio

    with path.open("rb") as file:
        is_bdf = file.read(8) == _SIGNS[1]
    # It warns of a file that is cut off.
    warnings.filterwarnings("ignore", module="edfio")
    try:
        if is_bdf:
            found = edfio.read_bdf(path, header_encoding="latin-1").annotations
        else:
            found = edfio.read_edf(path, lazy_load_data=True, header_encoding="latin-1").annotations
    except Exception as error:  # edfio has no error of its own for a damaged file
        raise ValueError(f"it is damaged ({error})") from error
    return [each for each in found if each.text.strip()]


def holds_labels(path: Path, start: bytes) -> bool:
    try:
        is_plus = start.startswith(_SIGNS) and b"DF Annotations" in start
        return is_plus and bool(_annotations(path))
    except ValueError:
        return False


def load(path: Path) -> list[Sheet]:
    found = _annotations(path)
    annotations = [
        timed(each.onset, each.onset + (each.duration or 0), each.text, f"annotation {number}")
        for number, each in enumerate(found, 1)
        if each.onset >= 0
    ]
    early = len(found) - len(annotations)
    return [Sheet(annotations, left_out=((early, "from before the start"),) if early else ())]
