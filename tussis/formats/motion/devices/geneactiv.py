"""GENEActiv's .bin: a header in text, and then pages of samples in hexadecimal."""

import re
from collections.abc import Generator
from functools import partial

from tussis.formats.motion.devices import runs
from tussis.formats.motion.devices.runs import Run
from tussis.formats.motion.preamble import Preamble
from tussis.formats.motion.source import Source
from tussis.formats.motion.table import Table
from tussis.study.errors import TussisError

_MARK = b"Recorded Data"
_HEADER_LINES, _LONGEST_HEADER, _PAGE_BYTES, _DIGITS, _PAGE_SAMPLES = 59, 1 << 16, 3900, 12, 300
_PAGE = re.compile(
    rb"\r?\n(?:[ -~]*\r?\n){2}Page Time:\d{4}(?:-\d\d?){2} \d\d?(?::\d\d?){2}:\d{1,3} *\r?\n"
    rb"(?:[ -~]*\r?\n){4}Measurement Frequency: ?[1-9][\d.,]*(?: ?Hz)? *\r?\n([0-9A-Fa-f]*)\s*"
)
_CALIBRATION = [f"{axis} {what}" for axis in "xyz" for what in ("gain", "offset")]


def _header(source: Source) -> str:
    return source.start(_LONGEST_HEADER).partition(_MARK)[0].decode("latin-1")


def _plain_header(source: Source) -> bytes:
    """Write a header with only the calibration.

    actfast needs an exact number of lines, in UTF-8, and sets memory aside for all stated pages.
    """
    header, lines = _header(source), ["Device Identity", "Calibration Data"]
    for name in _CALIBRATION:
        found = re.search(rf"^{name}: ?(-?\d{{1,9}})\s*$", header, re.MULTILINE)
        if not found or ("gain" in name and not int(found[1])):
            raise TussisError(
                f"{source.path} lacks its calibration ({name}). Extract it from the device again."
            )
        lines.append(f"{name}:{found[1]}")
    return "".join(f"{line}\n" for line in lines + [""] * (_HEADER_LINES - len(lines))).encode()


def _plain_page(page: bytes, *, last: bool) -> bytes | None:
    """Return a page as actfast needs it, or None if it is damaged."""
    if not (found := _PAGE.fullmatch(page)):
        return None
    digits, whole = len(found[1]), _DIGITS * _PAGE_SAMPLES
    if digits > whole or digits < (_DIGITS if last else whole):
        return None
    # It takes a rate with a decimal comma for 1 Hz.
    above = page[: found.start(1)].replace(b",", b".").replace(b"Hz", b"")
    return _MARK + above + found[1][: digits - digits % _DIGITS] + b"\n"


def _runs(source: Source, samples: int) -> Generator[Run, None, None]:
    header, rest, seen, damaged, cut = _plain_header(source), b"", 0, 0, False
    stated = re.search(r"Number of Pages: ?(\d{1,9})", above := _header(source))
    with source.opened() as (file, share):
        file.read(len(above) + len(_MARK))
        while True:
            data = file.read(_PAGE_BYTES * (samples // _PAGE_SAMPLES + 2))
            pages = (rest + data).split(_MARK)
            # What is far longer than a page is damaged anyway, and must not pile up.
            rest = pages.pop()[-4 * _PAGE_BYTES :] if data else b""
            plain = [_plain_page(page, last=not data) for page in pages]
            run, warnings = runs.decoded(header + b"".join(filter(None, plain)), ".bin", share())
            if warnings:
                raise ValueError("one of its pages has an impossible time or rate")
            seen += len(pages)
            if len(run.times):
                yield run
            if not data:
                cut = len(run.times) < _PAGE_SAMPLES or bool(stated and seen < int(stated[1]))
                break
            damaged += plain.count(None)
    yield runs.losses(damaged, "page", cut=cut)


def sniff(source: Source, head_rows: int) -> Table:
    lines = [line for line in _header(source).splitlines() if line.startswith(("Meas", "Time Z"))]
    stated = Preamble.read(lines)
    return runs.table_of(source.path, "a GENEActiv file", partial(_runs, source), stated, head_rows)
