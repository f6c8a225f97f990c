"""Working out what each column of a table holds, and asking about those that leave a doubt."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from tussis.formats.labels.answers import SINGLE, Answers, Question, flag, listed
from tussis.formats.labels.moments import amount, as_time
from tussis.formats.labels.tables import names
from tussis.formats.labels.tables.grid import Grid
from tussis.study.edits.labels import spelling
from tussis.study.records import COUGH

# Up to this many different values are groups, even if each has only one row.
_FEW = 12
# Fewer rows do not show whether 1, 2, 3 are rows or patients.
_TELLING = 5
# A larger whole number is neither a code nor the coughs of a bout.
_SMALL = 20
_IF = {
    "start": "if it says when",
    "label": "if it says what was heard",
    "flag": "if it ticks the coughs",
    "count": "to spread that many marks over each row",
    "own-tier": "if it holds the labels of one tier",
    "recording": "if it says whose a row is",
    "tier": "with --tier VALUE to take only some rows",
    "note": "if every row is a cough",
    "ignore": "if it makes no difference",
}


class Roles(NamedTuple):
    """The role of each column. `guessed` has those that no title or person vouches for."""

    of: list[str]
    guessed: set[int]
    questions: list[Question]


def ask(grid: Grid, index: int, doubt: str, *roles: str) -> Question:
    """Make a question about a column. `doubt` follows its name, and `roles` would settle it."""
    choices = (f"{flag('label-column', f'{grid.key(index)}={role}')} {_IF[role]}" for role in roles)
    advice = f"Add {'; or '.join(choices)}."
    return Question(f"The {grid.called(index)} {doubt}.", advice, "column", index)


def _numbers(values: Sequence[str]) -> list[float]:
    """Return the values as numbers, or nothing if any of them is none."""
    try:
        return [amount(value) for value in values] if all(map(names.is_number, values)) else []
    except ValueError:
        return []


def _is_running(cells: Sequence[str]) -> bool:
    """Say whether the cells number the rows, as 1, 2, 3 or e7, e8, e9 do."""
    parts = [re.fullmatch(r"(\D*)(\d{1,18})", cell) for cell in cells]
    found = [(part[1], int(part[2])) for part in parts if part]
    steps = (a[0] == b[0] and b[1] == a[1] + 1 for a, b in pairwise(found))
    return len(found) == len(cells) and all(steps)


def _is_free_text(filled: Sequence[str]) -> bool:
    words = [len(cell.split()) for cell in filled]
    is_varied = len(set(filled)) >= max(2, 0.8 * len(filled))
    # Not people's names.
    is_prose = sum(word[0].isupper() for cell in filled for word in cell.split()) <= sum(words) / 2
    return is_varied and is_prose and max(words) >= 3 and sum(words) >= 2 * len(words)


class _Finder:
    """Gives roles to the columns in turn, the surest first."""

    def __init__(self, grid: Grid, answers: Answers) -> None:
        self.grid, self.answers = grid, answers
        found = {grid.index(key): role for key, role in answers.columns.items()}
        self.said = {index: role for index, role in found.items() if index is not None}
        taken = SINGLE.intersection(self.said.values())
        self.roles = {at: role for at, role in grid.given.items() if role not in taken} | self.said
        self.guessed, self.questions = set[int](), list[Question]()
        self.filled = [
            [cell for cell in cells if cell.casefold() not in names.MISSING]
            for cells in grid.columns
        ]
        self.values = [list(dict.fromkeys(cells)) for cells in self.filled]

    def free(self) -> Iterator[tuple[int, str]]:
        return ((at, name) for at, name in enumerate(self.grid.names) if at not in self.roles)

    def having(self, *roles: str) -> list[int]:
        return sorted(at for at, role in self.roles.items() if role in roles)

    def doubt(self, at: int, meanwhile: str, doubt: str, *roles: str) -> None:
        self.roles[at] = meanwhile
        self.questions.append(ask(self.grid, at, doubt, *roles))

    def holds(self, at: int) -> str:
        return f"holds {listed(list(dict.fromkeys(self.grid.columns[at])))}"

    def times(self) -> None:
        timed = [(at, names.time_role(name)) for at, name in self.free()]
        # Of two that say the same, seconds need no clock.
        timed.sort(key=lambda each: self._is_stamp(each[0]))
        for role in ("start", "end", "duration", "center"):
            if not self.having(role) and (found := [at for at, r in timed if r == role]):
                self.roles[found[0]] = role
        points = [at for at, role in timed if role == "point"] + self.having("center")
        if not self.having("start") and points:
            self.roles[points[0]] = "start"
        for at, role in timed:
            # The same times again, in another form. Few values would be something else.
            is_again = role == "duration" or len(self.values[at]) > len(self.filled[at]) / 2
            if role and is_again and not names.SHIFT.fullmatch(self.grid.names[at]):
                self.roles.setdefault(at, "ignore")
        ends = (n for _, n in self.free() if n.startswith(("end", "stop", "offset", "duration")))
        if self.grid.is_known and not self.having("end", "duration") and (odd := next(ends, "")):
            raise ValueError(f"the unit of its column “{odd}” is not seconds or milliseconds")

    def _is_stamp(self, at: int) -> bool:
        time = as_time(self.filled[at][0]) if self.filled[at] else None
        return not time or time.form != "number" or time.seconds > 1e9

    def start(self) -> None:
        if self.having("start") and (self.grid.is_known or "start" in self.said.values()):
            return
        timed = [at for at, cells in enumerate(self.filled) if cells and as_time(cells[0])]
        if not timed:
            raise ValueError("it has no columns called start and end")
        self.roles = {at: role for at, role in self.roles.items() if role != "start"}
        advice = flag("label-column", f"{self.grid.key(timed[0])}=start")
        text = "It has no columns called start and end, so it may not hold labels at all."
        advice = f"If it does, add {advice} or the like, and the same for end and label."
        self.questions.append(Question(text, advice, "column", timed[0]))

    def named(self) -> None:
        has_colons = any(":" in cell for at in self.having("start") for cell in self.filled[at][:1])
        for at, name in self.free():
            role, values = names.named_role(name), self.values[at]
            if not role and values and all(map(names.MEDIA.fullmatch, values)):
                role = "session" if self.having("recording") else "recording"
            if role == "date" and not has_colons:
                continue
            if role and not (role in SINGLE and self.having(role)):
                self.roles[at] = role

    def flags(self) -> None:
        for at, name in self.free():
            label, values = names.flagged_label(name), self.values[at]
            ticks = (names.truth(v) is not None or names.meaning(v) == label for v in values)
            numbers = _numbers(values)
            is_count = bool(numbers) and all(n >= 0 and n.is_integer() for n in numbers)
            if label and all(ticks):
                # An empty column beside the labels is one that nobody has used.
                has_labels = any(other in names.LABELS for other in self.grid.names)
                self.roles[at] = "ignore" if has_labels and not values else "flag"
            elif is_count and (label == COUGH or names.COUNT.fullmatch(name)):
                self._count(at, numbers)

    def _count(self, at: int, numbers: Sequence[float]) -> None:
        cells, rows = self.filled[at], len(self.grid.rows)
        if self.having("count"):
            return
        if numbers == [1] and len(cells) == rows:
            self.roles[at] = "ignore"
        else:
            doubt = f"counts {sum(_numbers(cells)):,.0f} coughs in {rows:,} rows"
            self.doubt(at, "ignore", doubt, "count", "ignore")

    def _words(self, at: int) -> bool:
        return any(value[:1].isalpha() and not as_time(value) for value in self.values[at])

    def _spells(self, at: int) -> bool:
        return any(map(names.meaning, self.values[at]))

    def _is_mapped(self, at: int) -> bool:
        """Say whether a person has said what a text of this column becomes, so it holds labels."""
        said = {*self.answers.renames, *(text for _, text in self.answers.plan)}
        return not set(map(spelling, said)).isdisjoint(map(spelling, self.values[at]))

    def tiers(self) -> None:
        """Find a column for each tier, as ELAN writes: rows have their text in one of several."""
        if self.having("label") or any(name in names.LABELS for _, name in self.free()):
            return
        rows = len(self.grid.rows)
        sparse = [at for at, _ in self.free() if self._words(at) and len(self.filled[at]) < rows]
        columns = [self.grid.columns[at] for at in (*sparse, *self.having("flag", "own-tier"))]
        if len(columns) > 1 and all(map(any, zip(*columns, strict=True))):
            # A tier that is named after a label, with other words on it, is asked about.
            plain = [at for at in sparse if not names.flagged_label(self.grid.names[at])]
            is_apart = all(sum(map(bool, cells)) == 1 for cells in zip(*columns, strict=True))
            if any(map(self._spells, plain)) or (is_apart and self.having("flag")):
                self.roles |= {at: "own-tier" for at in plain if is_apart or self._spells(at)}

    def label(self) -> None:
        if self.having("label", "own-tier"):
            return
        free = dict(self.free())
        titled = [at for name in names.LABELS for at in free if free[at] == name]
        worded = [at for at in free if self._words(at)]
        spelt = [at for at in (*titled, *worded) if self._spells(at)]
        coded = [at for at in free if names.CODE.fullmatch(free[at]) and self.values[at]]
        if self.having("flag"):
            # The ticks say which rows are coughs, so any other column must explain itself.
            found = spelt or [at for at in titled if self._describes(at)]
        else:
            # An id such as e17 is no label, though it begins with a letter.
            worded = [at for at in worded if not self._is_harmless(at, alone=True)]
            found = spelt or [at for at in titled if self.values[at]] or coded or worded or titled
        if found:
            self.roles[at := found[0]] = "label"
            if at not in (*titled, *coded) or (self._describes(at) and not self.having("flag")):
                self._check_guess(at)
            elif free[at] == "name" and not self._spells(at):
                self.guessed.add(at)
        elif not self.having("flag"):
            self._note_as_label()

    def _check_guess(self, at: int) -> None:
        self.guessed.add(at)
        values = self.values[at]
        is_ticks = all(names.truth(value) is not None for value in values)
        has_blanks = len(self.filled[at]) < len(self.grid.rows)
        is_named = names.flagged_label(self.grid.names[at]) or self._describes(at)
        is_odd = is_ticks or has_blanks or is_named or _is_free_text(self.filled[at])
        if is_odd and not self._spells(at) and (is_ticks or not self._is_mapped(at)):
            doubt = f"{self.holds(at)}, and may say which rows are coughs"
            self.doubt(at, "label", doubt, "flag", "label", "note")

    def _note_as_label(self) -> None:
        for at in self.having("note"):
            if at in self.said or at in self.grid.given or not self.values[at]:
                continue
            is_full = len(self.filled[at]) == len(self.grid.rows)
            others = {names.meaning(value) for value in self.values[at]} - {"", COUGH}
            if is_full and (self._spells(at) or self._is_mapped(at)):
                self.roles[at] = "label"
                return
            if is_full or others:
                doubt = f"{self.holds(at)}, and no other says what was heard"
                self.doubt(at, "note", doubt, "label", "note")

    def _describes(self, at: int) -> bool:
        values = self.values[at]
        return bool(values) and all(value.casefold() in names.DESCRIPTIONS for value in values)

    def _follows_label(self, at: int) -> bool:
        """Say whether a column is the label in other words, as its code or its category is."""
        name, columns = self.grid.names[at], self.grid.columns
        is_kind = name != "name" and (name in names.LABELS or names.CODE.fullmatch(name))
        return bool(is_kind) and any(
            len(set(zip(columns[label], columns[at], strict=True))) == len(set(columns[label]))
            for label in self.having("label")
        )

    def _is_harmless(self, at: int, *, alone: bool = False) -> bool:
        """Say whether a column is a measurement or an id. With `alone`, nothing gives a label."""
        name, cells, values = self.grid.names[at], self.grid.columns[at], self.values[at]
        if not values or names.MEASURE.fullmatch(name):
            return True
        if names.SHIFT.fullmatch(name):
            return {value.casefold() for value in values} <= {"0", "0.0", "s", "sec", "seconds"}
        is_distinct = len(values) == len(cells)
        if is_distinct and self.grid.has_header and names.RUNNING.fullmatch(name):
            return True
        if len(set(cells)) == 1:
            # A "no" on every row, or a word that could be the label, still decides.
            if (said := names.truth(values[0])) is not None and names.DROPS[said].fullmatch(name):
                return False
            return not (alone and (self._words(at) or names.truth(values[0]) is False))
        if _is_running(cells) and len(cells) >= (3 if at == 0 and not name else _TELLING):
            return True
        if numbers := _numbers(values):
            repeats = len(self.filled[at]) / len(values)
            if not all(number.is_integer() for number in numbers):
                return len(values) > _FEW or (repeats < 2 and len(values) > 1)
            is_varied = repeats == 1 if len(values) <= _FEW else repeats < 1.5
            return is_varied and len(values) >= _TELLING and max(map(abs, numbers)) > _SMALL
        if is_distinct and all(":" in value and as_time(value) for value in values):
            return True
        return is_distinct and len(values) > _FEW and not alone

    def rest(self) -> None:
        alone = not self.having("label", "flag", "own-tier")
        for at, name in self.free():
            self.guessed.add(at)
            values = self.values[at]
            if (
                self._is_harmless(at, alone=alone)
                or self._follows_label(at)
                or (self._describes(at) and not names.flagged_label(name))
            ):
                self.roles[at] = "ignore"
            elif not alone and _is_free_text(self.filled[at]):
                self.roles[at] = "note"
            elif names.SHIFT.fullmatch(name):
                doubt = f"{self.holds(at)}, and may change what the times mean"
                self.doubt(at, "ignore", doubt, "ignore")
            else:
                is_ticks = all(names.truth(value) is not None for value in values)
                likely = ["flag"] if is_ticks or names.flagged_label(name) else []
                likely += ["count"] if _numbers(values) and not is_ticks else []
                likely += ["label"] if not self.having("label") else []
                doubt = f"{self.holds(at)}, and may say which rows are coughs, or whose they are"
                self.doubt(at, "ignore", doubt, *likely, "recording", "tier", "ignore")


def roles_of(grid: Grid, answers: Answers) -> Roles:
    """Give each column a role: that which was said, or else that which its title and cells show."""
    finder = _Finder(grid, answers)
    for role in SINGLE:
        if len(twice := finder.having(role)) > 1:
            called = " and the ".join(map(grid.called, twice[:2]))
            raise ValueError(f"the {called} cannot both hold the {role}")
    finder.times()
    finder.start()
    if finder.having("start"):
        for step in (finder.named, finder.flags, finder.tiers, finder.label, finder.rest):
            step()
    roles = [finder.roles.get(at, "ignore") for at in range(len(grid.titles))]
    if not grid.has_header:
        finder.guessed |= set(finder.having("tier")) - finder.said.keys()
    return Roles(roles, finder.guessed, finder.questions)
