"""The ground truth of the EPFL cough data set: two lists of seconds, and only coughs."""

import json
from collections.abc import Sequence

from tussis.formats.labels.sheet import Sheet, timed


def recognises(head: str) -> bool:
    return head.lstrip().startswith("{") and ('"start_times"' in head or '"end_times"' in head)


def parse(text: str) -> list[Sheet]:
    lists = json.loads(text)
    starts, ends = lists["start_times"], lists["end_times"]
    if not (isinstance(starts, list) and isinstance(ends, list) and len(starts) == len(ends)):
        raise ValueError("start_times and end_times must be lists of the same length")
    pairs = enumerate(zip(starts, ends, strict=True), 1)
    return [Sheet([timed(start, end, "cough", f"cough {n}") for n, (start, end) in pairs])]


def render(sheets: Sequence[Sheet]) -> str:
    (sheet,) = sheets
    starts, ends = [a.start for a in sheet.annotations], [a.end for a in sheet.annotations]
    return json.dumps({"start_times": starts, "end_times": ends}, indent=1) + "\n"
