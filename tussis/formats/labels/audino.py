"""audino's export: a list of sound files, each with its segments and their annotations."""

import json
from collections.abc import Iterator
from typing import Any

from tussis.formats.labels.sheet import Sheet, timed
from tussis.formats.labels.tables import names


def recognises(head: str) -> bool:
    signs = ('"segmentations"', '"original_filename"')
    return head.lstrip().startswith(("[", "{")) and any(sign in head for sign in signs)


def _said(segment: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the text and the tier of each thing that a segment is said to be."""
    for question, answer in (segment.get("annotations") or {}).items():
        values = answer["values"] or []
        for value in (str(v["value"]) for v in (values if isinstance(values, list) else [values])):
            # A project may ask "Cough", and offer yes and no, or dry and wet.
            if not names.meaning(question):
                yield value, question
            elif names.truth(value):
                yield question, ""
            elif value.casefold() in names.DESCRIPTIONS:
                yield f"{question} [{value}]", ""
            elif names.truth(value) is None:
                yield value, ""
    if not segment.get("annotations") and (words := segment.get("transcription") or "").strip():
        yield words, "transcription"


def _sheet(file: dict[str, Any], number: int) -> Sheet:
    name = str(file.get("original_filename") or file.get("filename") or f"file {number}")
    annotations, empty = [], 0
    for count, segment in enumerate(file["segmentations"], 1):
        span, place = (segment["start_time"], segment["end_time"]), f"{name}, segment {count}"
        said = dict.fromkeys(_said(segment))
        annotations += [timed(*span, text, place, tier) for text, tier in said]
        empty += not said
    if len({each.tier for each in annotations}) == 1:
        annotations = [each._replace(tier="") for each in annotations]
    name = name.encode(errors="replace").decode()
    return Sheet(annotations, name, left_out=((empty, "without a label"),) if empty else ())


def parse(text: str) -> list[Sheet]:
    files = json.loads(text)
    listed = files if isinstance(files, list) else [files]
    return [_sheet(file, number) for number, file in enumerate(listed, 1)] or [Sheet([])]
