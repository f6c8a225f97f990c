"""Praat TextGrids, long and short.

Read by Praat's own rule: only quoted texts and free-standing numbers count. praatio is not used
because it passes over a file that is cut short, drops minus signs and refuses exponents.
"""

import re
from collections.abc import Iterator, Sequence

from tussis.formats.labels import tiers
from tussis.formats.labels.sheet import Sheet, timed, with_tags
from tussis.study.edits.annotations import Annotation

_TOKEN = re.compile(r'("(?:[^"]|"")*+")|!.*|(?<![^\s=])([-+.]?\d\S*)')


def recognises(head: str) -> bool:
    return "ooTextFile" in head[:200] or head.startswith("ooBinaryFile")


def parse(text: str) -> list[Sheet]:
    if text.startswith("ooBinaryFile"):
        raise ValueError("it is binary, and Praat must save it as a text file")
    tokens = (token for match in _TOKEN.finditer(text) if (token := match[1] or match[2]))

    def take(*, quoted: bool = False) -> str:
        if (token := next(tokens, None)) is None:
            raise ValueError("it is cut short")
        if token.startswith('"') != quoted:
            raise ValueError(
                f"it has {token[:40]} where {'text' if quoted else 'a number'} should be"
            )
        return token[1:-1].replace('""', '"') if quoted else token

    _, kind = take(quoted=True), take(quoted=True)
    if kind != "TextGrid":
        raise ValueError(f"it holds a {kind[:40]}, and not a TextGrid")
    take(), take()
    annotations, names = [], list[str]()
    for _ in range(0 if "<absent>" in text[:300] else int(take())):
        kind, name, _, _, size = take(quoted=True), take(quoted=True), take(), take(), take()
        names.append(name)
        tier = tiers.gathered(name if (n := names.count(name)) == 1 else f"{name} ({n})")
        for number in range(1, int(size) + 1):
            start = take()
            end, label = take() if kind == "IntervalTier" else start, take(quoted=True)
            # Empty intervals only fill the time between the others.
            if label.strip() or kind != "IntervalTier":
                annotations.append(timed(start, end, label, f"{name}, item {number}", tier))
    if next(tokens, None):
        raise ValueError("it has more items than its sizes say")
    return [Sheet(annotations)]


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _intervals(annotations: Sequence[Annotation], end: float) -> Iterator[list[str]]:
    reached = 0.0
    for each in [*annotations, Annotation(end, end, "")]:
        for start, stop, text in ((reached, each.start, ""), (*each[:2], with_tags(each))):
            if stop > start:
                yield [f"xmin = {start:.6f}", f"xmax = {stop:.6f}", f"text = {_quoted(text)}"]
        reached = each.end


def render(sheets: Sequence[Sheet]) -> str:
    (sheet,) = sheets
    marks = [a._replace(start=round(a.start, 6), end=round(a.end, 6)) for a in sheet.annotations]
    end = max([round(sheet.seconds, 6), *(a.end for a in marks)])
    extent = ["xmin = 0", f"xmax = {end:.6f}"]
    made = [
        ("IntervalTier", "intervals", name, list(_intervals(layer, end)))
        for name, layer in tiers.spread((a for a in marks if a.end > a.start), points=False).items()
    ]
    for name, layer in tiers.spread((a for a in marks if a.end == a.start), points=True).items():
        items = [[f"number = {a.start:.6f}", f"mark = {_quoted(with_tags(a))}"] for a in layer]
        made.append(("TextTier", "points", name, items))
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *extent]
    lines += ["tiers? <exists>", f"size = {len(made)}", "item []:"]
    for number, (kind, noun, name, items) in enumerate(made, 1):
        about = [f'class = "{kind}"', f'name = "{name}"', *extent, f"{noun}: size = {len(items)}"]
        lines += [f"    item [{number}]:", *(" " * 8 + line for line in about)]
        for count, item in enumerate(items, 1):
            lines += [f"        {noun} [{count}]:", *(" " * 12 + line for line in item)]
    return "\n".join(lines) + "\n"
