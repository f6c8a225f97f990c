"""What the label formats share. They raise ValueError, and `faults_of` makes a message of it."""

import csv
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from tussis.formats.labels.moments import amount
from tussis.formats.text import number, open_text
from tussis.study.edits.annotations import Annotation
from tussis.study.edits.labels import tags_in
from tussis.study.errors import TussisError

MOST_BYTES = 200_000_000
MOST_LABELS = 500_000
_TAGGED = re.compile(r"(.+) \[([^][]*)\]", re.DOTALL)


class Sheet(NamedTuple):
    """The annotations of one recording. `name` is empty in formats that hold only one.

    `seconds` to `synthetic` are for writing: `media` is the sound's path as seen from the label
    file. The rest are from reading: `owners` has the index and the value of each column that says
    whose the `rows` are, and `left_out` how many of them gave nothing, and why.
    """

    annotations: list[Annotation]
    name: str = ""
    seconds: float = 0.0
    media: str = ""
    subject: str = ""
    synthetic: bool = False
    owners: tuple[tuple[int, str], ...] = ()
    rows: int = 0
    left_out: tuple[tuple[int, str], ...] = ()


@contextmanager
def faults_of(path: Path, title: str) -> Iterator[None]:
    try:
        yield
    except UnicodeError as error:
        raise TussisError(f"{path} is not UTF-8 text. Save it as UTF-8 and try again.") from error
    except (ValueError, csv.Error, SyntaxError) as error:
        raise TussisError(
            f"Cannot read {path} as {title}: {error}. Mend that, or export the file again."
        ) from error
    except (LookupError, TypeError, AttributeError, RecursionError, ArithmeticError) as error:
        raise TussisError(
            f"Cannot read {path} as {title}: a part is missing or misplaced ({error}). "
            "Export the file again."
        ) from error


def check_size(path: Path) -> None:
    try:
        size = path.stat().st_size
    except OSError as error:
        raise TussisError(f"Cannot read {path}: {error.strerror}.") from error
    if size > MOST_BYTES:
        raise TussisError(
            f"{path} is over {MOST_BYTES // 10**6} MB, too large for a label file. "
            "Export one recording at a time."
        )


def whole_text(path: Path, encoding: str = "") -> str:
    check_size(path)
    with open_text(path, encoding=encoding) as file:
        return file.read().rstrip("\x1a\0").lstrip("\ufeff")


def seconds_of(value: object, place: str) -> float:
    """Read a number of seconds, or a time such as 1:02:03.5. `place` is for the error."""
    if isinstance(value, float):
        return value
    text = str(value).strip().removesuffix(" s")
    try:
        if re.fullmatch(r"(\d+:)?\d+:[0-5]\d([.,]\d+)?", text):
            return sum(number(part) * 60.0**i for i, part in enumerate(text.split(":")[::-1]))
        return amount(text)
    except ValueError:
        raise ValueError(f"{place} has {text[:40]!r} where seconds should be") from None


def timed(start: object, end: object, text: str, place: str, tier: str = "") -> Annotation:
    first, last = seconds_of(start, place), seconds_of(end, place)
    if not 0 <= first <= last < math.inf:
        raise ValueError(f"a label cannot run from {first:g} to {last:g} s ({place})")
    # JSON can hold half a character, which no database stores.
    text, tier = (each.strip().encode(errors="replace").decode() for each in (text, tier))
    return Annotation(abs(first), abs(last), text, tier)


def raters_as_tiers(sheet: Sheet) -> Sheet:
    """Give each rater a tier if there are several, so that one of them can be chosen."""
    if len({annotation.rater for annotation in sheet.annotations}) < 2:
        return sheet
    tiered = [
        a._replace(tier=" / ".join(filter(None, (a.rater, a.tier)))) for a in sheet.annotations
    ]
    return sheet._replace(annotations=tiered)


def with_tags(annotation: Annotation) -> str:
    """Return the label on one line with its tags in brackets: `cough [far; not sure]`.

    Without its tags, a doubtful cough would be read back as a sure one.
    """
    text = annotation.text
    # Empty brackets keep a name that itself ends in brackets from being read as tagged.
    if annotation.tags or _TAGGED.fullmatch(text):
        text += f" [{'; '.join(annotation.tags)}]"
    return " ".join(re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text).split())


def split_tags(annotation: Annotation) -> Annotation:
    if tagged := _TAGGED.fullmatch(annotation.text):
        return annotation._replace(text=tagged[1], tags=tags_in(tagged[2]))
    return annotation
