"""Label Studio tasks, as its JSON and JSON-MIN exports hold them. Predictions are not marks.

Label Studio refuses a label that its project does not list, so tags go in a region's `meta` text.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import unquote

from tussis.formats.labels.sheet import Sheet, raters_as_tiers, split_tags, timed
from tussis.study.edits.annotations import Annotation
from tussis.study.edits.labels import tags_in

Json = dict[str, Any]
_TAGS = "tags:"
_SIGNS = re.compile(r'"(annotations|completions|from_name|annotation_id|annotator)"\s*:')


def recognises(head: str) -> bool:
    return head.lstrip().startswith(("[", "{")) and bool(_SIGNS.search(head))


def _name(task: Json, number: int) -> str:
    data = task.get("data", task)
    files = (v for v in data.values() if isinstance(v, str) and re.search(r"\.\w{2,7}(\?|$)", v))
    if isinstance(own := data.get("recording"), str) and own:
        return own
    if not (url := data.get("audio") or next(files, "")):
        return f"task {task.get('id', number)}"
    # Local storage gives the path as ?d=; an upload gets eight hex digits before its name.
    path = unquote(url.split("?d=")[-1].split("?")[0])
    uploaded = "/upload/" in path or task.get("file_upload")
    return re.sub(r"^[0-9a-f]{8}-", "", path.rsplit("/", 1)[-1]) if uploaded else path


def _results(task: Json) -> Iterator[tuple[object, str, Json, Json]]:
    """Yield for each result who made it, the name of its control, its value and its `meta`."""
    if "data" in task or "annotations" in task or "completions" in task:
        for each in task.get("annotations") or task.get("completions") or ():
            if not each.get("was_cancelled"):
                for result in each["result"]:
                    value, meta = result.get("value", {}), result.get("meta") or {}
                    yield each.get("completed_by"), result.get("from_name") or "", value, meta
        return
    for control, values in task.items():
        for value in values if isinstance(values, list) else ():
            if isinstance(value, dict):
                yield task.get("annotator"), control, value, {}


def _tagged(annotation: Annotation, meta: Json) -> Annotation:
    """Add the tags in `meta`, or else those in brackets after the label, as 0.1.0 wrote them."""
    texts = meta.get("text") or []
    for text in [texts] if isinstance(texts, str) else texts:
        if text.startswith(_TAGS):
            tags = text.removeprefix(_TAGS).encode(errors="replace").decode()
            return annotation._replace(tags=tags_in(tags))
    return split_tags(annotation)


def _annotations(task: Json, place: str) -> Iterator[Annotation]:
    for who, control, value, meta in _results(task):
        who = (who.get("email") or who.get("id")) if isinstance(who, dict) else who
        rater = f"annotator {who}" if isinstance(who, int) else str(who or "")
        # A transcript or a choice repeats the times of its region, but has no labels.
        texts = next((value[key] for key in value if key.endswith("labels")), None)
        if "start" not in value or (texts is None and {"text", "choices", "rating"} & set(value)):
            continue
        for text in [texts] if isinstance(texts, str) else texts or [""]:
            annotation = timed(value["start"], value["end"], text, place, control)
            yield _tagged(annotation._replace(rater=rater), meta)


def parse(text: str) -> list[Sheet]:
    tasks = json.loads(text)
    return sheets_of(tasks if isinstance(tasks, list) else [tasks])


def _unconfirmed(task: Json) -> int:
    """Count a task's regions that are predictions, or in cancelled annotations."""
    work = task.get("annotations") or task.get("completions") or ()
    others = [
        *(each for each in work if each.get("was_cancelled")),
        *(task.get("predictions") or ()),
    ]
    return sum(len(each.get("result") or ()) for each in others if isinstance(each, dict))


def sheets_of(tasks: Sequence[Json]) -> list[Sheet]:
    found: dict[tuple[str, object], list[Annotation]] = {}
    skipped = Counter[tuple[str, object]]()
    for number, task in enumerate(tasks, 1):
        # JSON-MIN repeats a task for each annotator.
        key = _name(task, number), task.get("id", number)
        found.setdefault(key, []).extend(_annotations(task, f"task {number}"))
        skipped[key] += _unconfirmed(task)
    sheets = []
    for key, annotations in found.items():
        if len({annotation.tier for annotation in annotations}) == 1:
            annotations = [annotation._replace(tier="") for annotation in annotations]
        left_out = ((skipped[key], "predicted or cancelled"),) if skipped[key] else ()
        sheets.append(raters_as_tiers(Sheet(annotations, key[0], left_out=left_out)))
    return sheets or [Sheet([])]


def _meta(annotation: Annotation) -> Json:
    # An empty list of tags keeps a label that itself ends in brackets from being read as tagged.
    if annotation.tags or split_tags(annotation) != annotation:
        return {"meta": {"text": [f"{_TAGS} {'; '.join(annotation.tags)}"]}}
    return {}


def _task(sheet: Sheet) -> Json:
    results = [
        {
            "id": f"mark{number}",
            "from_name": "label",
            "to_name": "audio",
            "type": "labels",
            "original_length": sheet.seconds,
            "value": {"start": a.start, "end": a.end, "labels": [a.text]},
            **_meta(a),
        }
        for number, a in enumerate(sheet.annotations, 1)
    ]
    data = {"audio": sheet.media, "recording": sheet.name}
    return {"data": data, "annotations": [{"result": results}]}


def render(sheets: Sequence[Sheet]) -> str:
    return json.dumps([_task(sheet) for sheet in sheets], indent=1) + "\n"
