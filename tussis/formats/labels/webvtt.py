"""Subtitles, as WebVTT and SubRip. Each cue is a label, and its voice is the tier."""

import html
import re

from tussis.formats.labels.sheet import Sheet, timed

_TIMES = re.compile(r"\s*([\d:.,]+)\s*-->\s*([\d:.,]+)(\s.*)?")
# Captions put a sound in brackets.
_SOUND = re.compile(r"[\[(*]([^][()*]+)[\])*]")


def recognises(head: str) -> bool:
    return head.startswith("WEBVTT") or bool(re.match(r"\s*\d+\n[\d:,.]+ --> ", head))


def parse(text: str) -> list[Sheet]:
    cues: list[tuple[str, re.Match[str], list[str]]] = []
    is_open = False
    for count, line in enumerate(text.split("\n"), 1):
        if "-->" in line:
            if not (times := _TIMES.fullmatch(line)):
                raise ValueError(f"line {count} should have a start, --> and an end")
            cues.append((f"line {count}", times, []))
        elif is_open and line.strip():
            cues[-1][2].append(line.strip())
        is_open = "-->" in line or (is_open and bool(line.strip()))
    annotations = []
    for place, times, lines in cues:
        voice = re.match(r"<v[^\s<>]* ([^<>]*)>", whole := " ".join(lines))
        words = html.unescape(re.sub(r"<[^<>]*>", "", whole)).strip()
        label = sound[1] if (sound := _SOUND.fullmatch(words)) else words
        if label.strip():
            annotations.append(timed(times[1], times[2], label, place, voice[1] if voice else ""))
    empty = len(cues) - len(annotations)
    return [Sheet(annotations, left_out=((empty, "without a label"),) if empty else ())]
