"""Remembering in the study what was said about a table of labels, for all with the same header."""

import hashlib
from dataclasses import replace
from typing import Any

from tussis.formats.labels import Answers, LabelFile
from tussis.study.edits.annotations import Plan
from tussis.study.study import Study

# A table with more spellings holds free text, which the next will not repeat.
_MOST_SPELLINGS = 500
_WORDS = ("times", "decimal", "encoding")


def layout_of(file: LabelFile) -> str:
    """Return a digest of a table's header, or "" for a file without one."""
    return hashlib.sha256(ascii(file.header).encode()).hexdigest()[:16] if file.header else ""


def _stored(study: Study, file: LabelFile) -> dict[str, Any]:
    return study.setting(f"label table {layout}", {}) if (layout := layout_of(file)) else {}


def recalled(study: Study, file: LabelFile, given: Answers) -> Answers:
    """Return the `given` answers, completed by those that were given for this header before."""
    if not (stored := _stored(study, file)):
        return given
    plan = {(tier, text): name for tier, text, name in stored["plan"]}
    words = {key: getattr(given, key) or stored[key] for key in _WORDS}
    columns = {key: role for key, role in stored["columns"] if key not in given.columns}
    return replace(given, columns={**columns, **given.columns}, plan=plan | given.plan, **words)


def remember(study: Study, file: LabelFile, answers: Answers, plan: Plan) -> None:
    """Store the answers for this header. The recording's name in the file is never among them."""
    if layout := layout_of(file):
        whole = list((answers.plan | plan).items())[:_MOST_SPELLINGS]
        value: dict[str, Any] = {key: getattr(answers, key) for key in _WORDS}
        value["columns"] = [list(pair) for pair in answers.columns.items()]
        value["plan"] = [[*written, name] for written, name in whole]
        study.set_setting(f"label table {layout}", value)
