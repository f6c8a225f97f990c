"""The values in a JSON file, one at a time: its lines, the items of its list, or its one object."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from tussis.study.errors import TussisError
from tussis.study.wording import counted

# Python needs about ten times a value's length in memory.
LONGEST_VALUE = 50_000_000
_BLOCK = 1 << 20
_BETWEEN = re.compile(r"[\s,\0]*")
_DECODER = json.JSONDecoder()


@dataclass
class Values:
    """Reads the values in `file`. Afterwards, `doubts` says what could not be read."""

    path: Path
    file: TextIO
    _bad_lines: int = 0
    _is_cut: bool = False

    @property
    def doubts(self) -> list[str]:
        said = ["The file is cut off, and is read as far as it goes."] if self._is_cut else []
        if self._bad_lines:
            said.append(f"Left out as not JSON: {counted(self._bad_lines, 'line')}.")
        return said

    def __iter__(self) -> Iterator[Any]:
        text = self.file.read(_BLOCK).lstrip()
        if text.startswith("["):
            return self._items(text[1:], in_list=True)
        if re.match(r"\{.*\},?[ \t]*\n\s*\{", text):
            return self._lines(text + self.file.readline(LONGEST_VALUE))
        return self._items(text, in_list=False)

    def _lines(self, text: str) -> Iterator[Any]:
        good = 0
        while text:
            for line in text.split("\n"):
                if line := line.strip(" \t,\0"):
                    try:
                        yield json.loads(line)
                        good += 1
                    except ValueError:
                        self._bad_lines += 1
            text = self.file.read(_BLOCK) + self.file.readline(LONGEST_VALUE)
        if self._bad_lines > max(good / 20, 10):
            raise TussisError(f"{self.path} has {self._bad_lines:,} lines that are not JSON.")

    def _items(self, text: str, *, in_list: bool) -> Iterator[Any]:
        at = 0
        while True:
            at = between.end() if (between := _BETWEEN.match(text, at)) else at
            # Lists may follow each other, as when each line is one.
            if in_list and text.startswith("]", at):
                at, in_list = at + 1, False
                continue
            try:
                value, at = _DECODER.raw_decode(text, at)
            except json.JSONDecodeError as error:
                text, at = text[at:], 0
                if len(text) > LONGEST_VALUE:
                    raise TussisError(
                        f"{self.path} is damaged, or has a JSON object of over "
                        f"{LONGEST_VALUE // 10**6} MB. Export it as JSON lines or CSV."
                    ) from error
                more = self.file.read(
                    min(max(3 * len(text), _BLOCK), LONGEST_VALUE + 1 - len(text))
                )
                if more:
                    text += more
                    continue
                # A logger that lost power leaves its list open. A fault further up is damage.
                if text and not (in_list and len(error.doc) - error.pos < 100):
                    raise ValueError(error.msg.lower()) from error
                self._is_cut = in_list
                return
            yield value
