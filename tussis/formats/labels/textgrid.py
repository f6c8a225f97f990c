"""Praat TextGrids as text: long, short and chronological. Also its Table of one.

Read by Praat's own rule: only quoted texts and free-standing numbers count. praatio is not used
because it passes over a file that is cut short, drops minus signs and refuses exponents.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from tussis.formats.labels import tiers
from tussis.formats.labels.sheet import Sheet, timed, with_tags
from tussis.formats.labels.tables.grid import Grid, grid_of
from tussis.study.edits.annotations import Annotation

_TOKEN = re.compile(r'("(?:[^"]|"")*+")|!.*|(?<![^\s=])([-+.]?\d\S*)')
_CHRONOLOGICAL = "Praat chronological TextGrid text file"


class Source(Protocol):
    """The numbers and texts of a Praat file, in turn."""

    def number(self) -> str | float: ...
    def count(self) -> int: ...
    def text(self) -> str: ...
    def kind(self) -> str: ...
    def is_at_end(self) -> bool: ...


class _Text:
    def __init__(self, text: str) -> None:
        self._tokens = (token for m in _TOKEN.finditer(text) if (token := m[1] or m[2]))
        self._next = next(self._tokens, None)

    def _take(self, *, quoted: bool) -> str:
        if (token := self._next) is None:
            raise ValueError("it is cut short")
        self._next = next(self._tokens, None)
        if token.startswith('"') != quoted:
            raise ValueError(
                f"it has {token[:40]} where {'text' if quoted else 'a number'} should be"
            )
        return token[1:-1].replace('""', '"') if quoted else token

    def number(self) -> str:
        return self._take(quoted=False)

    def count(self) -> int:
        return int(self.number())

    def text(self) -> str:
        return self._take(quoted=True)

    def kind(self) -> str:
        return self.text()

    def is_at_end(self) -> bool:
        return self._next is None


class _Tier(NamedTuple):
    name: str
    has_intervals: bool


def _tier(source: Source, names: Counter[str]) -> _Tier:
    kind, name, _, _ = source.kind(), source.text(), source.number(), source.number()
    names[name] += 1
    return _Tier(name if names[name] == 1 else f"{name} ({names[name]})", kind == "IntervalTier")


def _item(source: Source, tier: _Tier, number: int) -> Iterator[Annotation]:
    start = source.number()
    end, label = source.number() if tier.has_intervals else start, source.text()
    # Empty intervals only fill the time between the others.
    if label.strip() or not tier.has_intervals:
        yield timed(start, end, label, f"{tier.name}, item {number}", tiers.gathered(tier.name))


def read_tiers(source: Source, count: int) -> list[Sheet]:
    """Read the rest of a TextGrid, which is `count` tiers, one after the other."""
    annotations, names = list[Annotation](), Counter[str]()
    for _ in range(count):
        tier = _tier(source, names)
        for number in range(1, source.count() + 1):
            annotations += _item(source, tier, number)
    if not source.is_at_end():
        raise ValueError("it has more items than its sizes say")
    return [Sheet(annotations)]


def _chronological(source: Source) -> list[Sheet]:
    source.number(), source.number()
    annotations, names, number = list[Annotation](), Counter[str](), 0
    found = {n + 1: _tier(source, names) for n in range(source.count())}
    while not source.is_at_end():
        annotations += _item(source, found[source.count()], number := number + 1)
    return [Sheet(annotations)]


def _table(source: Source) -> Grid:
    titles = [source.text() for _ in range(source.count())]
    rows = ((n + 1, [source.text() for _ in range(source.count())]) for n in range(source.count()))
    return grid_of(titles, rows)


def recognises(head: str) -> bool:
    return "ooTextFile" in head[:200] or _CHRONOLOGICAL in head[:200]


def parse(text: str) -> list[Sheet] | Grid:
    source = _Text(text)
    if source.text() == _CHRONOLOGICAL:
        return _chronological(source)
    if (kind := source.kind()) == "Table":
        return _table(source)
    if kind != "TextGrid":
        raise ValueError(f"it holds a {kind[:40]}, and not a TextGrid")
    source.number(), source.number()
    return read_tiers(source, 0 if "<absent>" in text[:300] else source.count())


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
