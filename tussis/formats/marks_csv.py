"""Marks as one CSV table, with where each came from."""

from collections.abc import Sequence
from pathlib import Path

from tussis.formats.text import write_table
from tussis.study.records import Recording
from tussis.study.study import Study

_HEADER = (
    *("recording", "subject", "label", "start", "end", "center", "motion_center"),
    *("tags", "note", "rater", "origin", "model", "score", "synthetic"),
)


def write(path: Path, study: Study, recordings: Sequence[Recording]) -> None:
    names = {label.id: label.name for label in study.labels()}
    rows = (
        (
            *(r.name, r.subject, names[m.label], m.start, m.end, m.center, m.motion_center),
            *("; ".join(m.tags), m.note, m.rater, m.origin, m.model, m.score, r.synthetic),
        )
        for r in recordings
        for m in study.marks(r)
    )
    write_table(path, _HEADER, rows)
