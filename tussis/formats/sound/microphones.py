"""Several microphones that recorded one person at once, each to a file of its own."""

import contextlib
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from tussis.formats.sound.reading import about
from tussis.study.errors import TussisError

# The detectors have learnt from sound that came through the air, so such a microphone is first.
_IN_THE_AIR = r"out(ward|er|side)?|ext(ernal)?|air|ambient|lapel|front|left|(mic|ch|tr|track)0?1"
_OTHERS = (
    r"in(ward|ner|side)?|int(ernal)?|body|chest|contact|throat|back|rear|right"
    r"|(mic|ch|tr|track)\d\d?"
)
_FILLERS = r"facing|mic|microphone"
_SAME_SECONDS = 1.0


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"[\s_.-]*(?<![^\W_])({pattern})(?![^\W_])", re.IGNORECASE)


_FIRST, _PLACE = _word(_IN_THE_AIR), _word(f"{_IN_THE_AIR}|{_OTHERS}")
_ANY = _word(f"{_IN_THE_AIR}|{_OTHERS}|{_FILLERS}")


def shared_name(path: Path) -> str:
    """Return a file's stem without the words that say which microphone it is from."""
    return _ANY.sub("", path.stem).strip(" _.-")


def together(paths: Iterable[Path]) -> list[list[Path]]:
    """Find the sets of equally long files of one folder whose names differ only by a microphone."""
    alike, found = defaultdict(list), []
    for path in (path for path in paths if _PLACE.search(path.stem)):
        alike[path.parent, path.suffix, shared_name(path).casefold()].append(path)
    for group in (group for group in alike.values() if len(group) > 1):
        with contextlib.suppress(TussisError):
            lengths = [about(path).seconds for path in group]
            if max(lengths) - min(lengths) <= _SAME_SECONDS:
                found.append(sorted(group, key=lambda path: (not _FIRST.search(path.stem), path)))
    return found
