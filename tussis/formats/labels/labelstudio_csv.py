"""Label Studio's CSV and TSV exports, which are its JSON-MIN with a task in each row."""

import csv
import json
import re

from tussis.formats.labels import labelstudio
from tussis.formats.labels.sheet import MOST_BYTES, Sheet
from tussis.formats.labels.tables.grid import grid_below, header_line

_REGIONS = re.compile(r'\[\s*\{\s*"+\w+"+\s*:')


def recognises(head: str) -> bool:
    if head.lstrip().startswith(("[", "{")):
        return False
    if header_line(head, lambda names, _: {"annotationid", "annotator", "leadtime"} <= set(names)):
        return True
    return bool(_REGIONS.search(head) and re.search(r'"start"+\s*:', head))


def _value(title: str, cell: str) -> object:
    if _REGIONS.match(cell):
        return json.loads(cell)
    return int(cell) if title == "annotator" and cell.isdecimal() else cell


def parse(text: str) -> list[Sheet]:
    # One cell holds all the regions of a recording.
    csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))
    grid = grid_below(text, header_line(text, lambda names, _: len(names) > 1) or 1)
    rows = (zip(grid.titles, row, strict=True) for row in grid.rows)
    return labelstudio.sheets_of([{title: _value(title, c) for title, c in row} for row in rows])
