"""Telling the legacy encodings of East Asia apart, in which the same bytes are often all valid."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from tussis.formats.labels.answers import Question

_SAMPLE = 1 << 20


class _Legacy(NamedTuple):
    """An encoding, the codes of its everyday characters, and words of its language for a cough."""

    title: str
    common: tuple[tuple[int, int], ...]
    words: str


_ASIAN = {
    "gb18030": _Legacy(
        "Simplified Chinese", ((0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9)), "咳嗽|干咳|湿咳"
    ),
    "cp950": _Legacy("Traditional Chinese", ((0xA140, 0xC67E),), "咳嗽|乾咳|濕咳"),
    "cp932": _Legacy("Japanese", ((0x8140, 0x8396), (0x889F, 0x9872)), "咳|せき|セキ"),
    "euc_jp": _Legacy(
        "Japanese, EUC", ((0xA1A1, 0xA5F6), (0xB0A1, 0xCFD3)), "咳嗽|せき|セキ|[ぁ-ん]咳"
    ),
    "cp949": _Legacy("Korean", ((0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE)), "기침"),
}
ENCODINGS = {name: each.title for name, each in _ASIAN.items()} | {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
}


class Encoding(NamedTuple):
    """An encoding's name, or "" to leave the choice to `open_text`."""

    name: str = ""
    question: Question | None = None


def _decoded(data: bytes, name: str) -> str:
    try:
        return codecs.getincrementaldecoder(name)().decode(data)
    except UnicodeError:
        return ""


def _is_everyday(text: str, name: str) -> bool:
    """Say whether a text has Asian words, nearly all of everyday characters."""
    # An accent among Latin letters can pass for one character, but seldom for two in a row.
    if not re.search(r"(?<![A-Za-z])[^\x00-\x7f]{2}|[^\x00-\x7f]{3}", text):
        return False
    codes = [char.encode(name, "replace") for char in re.findall(r"[^\x00-\x7f]", text)[:2000]]
    is_euc = name not in ("cp932", "cp950")
    common = sum(
        any(low <= int.from_bytes(code) <= high for low, high in _ASIAN[name].common)
        and not (is_euc and code[-1] < 0xA1)
        for code in codes
    )
    return common >= 0.9 * len(codes)


def encoding_of(path: Path, said: str) -> Encoding:
    """Find a file's encoding if its words show it. What was `said` holds for all but Unicode."""
    with path.open("rb") as file:
        data = file.read(_SAMPLE)
    if not data or 0 in data[:4] or data[0] >= 0xFE or _decoded(data, "utf-8"):
        return Encoding()
    if said:
        return Encoding(said)
    if re.search("[Кк]аш(ель|л)", _decoded(data, "cp1251")):
        return Encoding("cp1251")
    texts = {name: text for name in _ASIAN if (text := _decoded(data, name))}
    found = [n for n in texts if re.search(f"(?<![A-Za-z])({_ASIAN[n].words})(?![a-z])", texts[n])]
    found = found or [name for name in texts if _is_everyday(texts[name], name)]
    # Chinese soon has a character that is beyond Korean's, and only Japanese has kana.
    if "cp949" in found and len(set(re.findall("[가-힣]", texts["cp949"]))) >= 12:
        found = ["cp949"]
    elif "euc_jp" in found and "gb18030" not in found and re.search("[ぁ-ん]{2}", texts["euc_jp"]):
        found = ["euc_jp"]
    if len(found) < 2:
        return Encoding(found[0] if found else "")
    samples = {name: re.findall(r"[^\x00-\x7f]{1,8}", texts[name])[0] for name in found}
    readings = " or ".join(f"“{samples[name]}” ({_ASIAN[name].title})" for name in found)
    flags = ", or ".join(f"--label-encoding {name}" for name in found)
    return Encoding(found[0], Question(f"Its text may be {readings}.", f"Add {flags}.", "encoding"))
