"""ELAN annotation documents, whose times are whole milliseconds.

Read with defusedxml and not pympi, whose parser expands entities.
"""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from tussis.formats.labels import tiers
from tussis.formats.labels.sheet import Sheet, timed, with_tags

_SCHEMA = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}


def recognises(head: str) -> bool:
    return head.lstrip().startswith("<") and "<ANNOTATION_DOCUMENT" in head


def _milliseconds(root: Element) -> dict[str, float]:
    """Return each time slot's time on the sound's clock, interpolated where it has none."""
    if (unit := root.findall("HEADER")[0].get("TIME_UNITS", "milliseconds")) != "milliseconds":
        raise ValueError(f"its times are in {unit}, not in milliseconds")
    media = root.findall("HEADER/MEDIA_DESCRIPTOR")
    media.sort(key=lambda each: not each.get("MIME_TYPE", "").startswith("audio"))
    origin = float(media[0].get("TIME_ORIGIN", 0)) if media else 0
    slots = root.findall("TIME_ORDER/TIME_SLOT")
    known = {i: float(value) for i, slot in enumerate(slots) if (value := slot.get("TIME_VALUE"))}
    if not known:
        return {}
    times = np.interp(range(len(slots)), list(known), list(known.values())).tolist()
    return {s.attrib["TIME_SLOT_ID"]: t + origin for s, t in zip(slots, times, strict=True)}


def parse(text: str) -> list[Sheet]:
    try:
        root = fromstring(text.lstrip())
    except DefusedXmlException:
        raise ValueError("it defines XML entities, which ELAN never does") from None
    slots = _milliseconds(root)
    by_id = {each.attrib["ANNOTATION_ID"]: each for each in root.iterfind("TIER/ANNOTATION/*")}
    tier_elements, annotations = root.findall("TIER"), []
    for tier in tier_elements:
        name = tier.attrib["TIER_ID"]
        for each in tier.iterfind("ANNOTATION/*"):
            # A dependent annotation has the times of its parent, which is a tier further up.
            aligned = each
            for _ in tier_elements:
                if not (parent := aligned.get("ANNOTATION_REF")):
                    break
                aligned = by_id[parent]
            start, end = (slots[aligned.attrib[f"TIME_SLOT_REF{n}"]] for n in (1, 2))
            end = start if name.startswith(tiers.POINTS) and end - start == 1 else end
            label, place = each.findtext("ANNOTATION_VALUE", ""), each.attrib["ANNOTATION_ID"]
            annotations.append(timed(start / 1000, end / 1000, label, place, tiers.gathered(name)))
    return [Sheet(annotations)]


def _media(path: str) -> dict[str, str]:
    """Return the attributes that point ELAN at the sound. It never decodes a %20 in its URLs."""
    path = re.sub(r"[\x00-\x1f\ufffe\uffff]", "?", path)  # XML cannot hold these.
    kind = "audio/x-wav" if path.lower().endswith(".wav") else "audio/*"
    if path.startswith("//"):  # on a share
        return {"MEDIA_URL": f"file:{path}", "MIME_TYPE": kind}
    if re.match(r"/|[A-Za-z]:/", path):  # on another drive
        return {"MEDIA_URL": f"file:///{path.lstrip('/')}", "MIME_TYPE": kind}
    relative = path if path.startswith("../") else f"./{path}"
    return {"MEDIA_URL": path, "MIME_TYPE": kind, "RELATIVE_MEDIA_URL": relative}


def render(sheets: Sequence[Sheet]) -> str:
    (sheet,) = sheets
    now = datetime.now(UTC).isoformat(timespec="seconds")
    root = Element("ANNOTATION_DOCUMENT", _SCHEMA, AUTHOR="", DATE=now, FORMAT="3.0", VERSION="3.0")
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    if sheet.media:
        SubElement(header, "MEDIA_DESCRIPTOR", _media(sheet.media))
    marks = [
        a._replace(start=round(a.start * 1000), end=round(a.end * 1000)) for a in sheet.annotations
    ]
    # ELAN has no points, so they last a millisecond, on a tier whose name says what they are.
    points = (a._replace(end=a.end + 1) for a in marks if a.end == a.start)
    layers = tiers.spread((a for a in marks if a.end > a.start), points=False)
    layers |= tiers.spread(points, points=True)
    order, count = SubElement(root, "TIME_ORDER"), 0
    for name, layer in layers.items():
        tier = SubElement(root, "TIER", LINGUISTIC_TYPE_REF="default-lt", TIER_ID=name)
        for mark in layer:
            count += 1
            about = {"ANNOTATION_ID": f"a{count}"}
            for n, time in enumerate(mark[:2], 1):
                slot = about[f"TIME_SLOT_REF{n}"] = f"ts{len(order) + 1}"
                SubElement(order, "TIME_SLOT", TIME_SLOT_ID=slot, TIME_VALUE=str(time))
            made = SubElement(SubElement(tier, "ANNOTATION"), "ALIGNABLE_ANNOTATION", about)
            SubElement(made, "ANNOTATION_VALUE").text = with_tags(mark)
    order[:] = sorted(order, key=lambda slot: int(slot.attrib["TIME_VALUE"]))
    SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId").text = str(count)
    SubElement(root, "LINGUISTIC_TYPE", LINGUISTIC_TYPE_ID="default-lt", TIME_ALIGNABLE="true")
    indent(root, "    ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
