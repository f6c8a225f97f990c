"""From the cells of a table to annotations, with what was left out and what must be asked."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from tussis.formats.labels.answers import OWNERS, Answers, Question, flag, listed
from tussis.formats.labels.moments import amount
from tussis.formats.labels.sheet import MOST_LABELS, Sheet, raters_as_tiers, split_tags, timed
from tussis.formats.labels.tables import names, own_columns
from tussis.formats.labels.tables.grid import Grid
from tussis.formats.labels.tables.roles import Roles, ask, roles_of
from tussis.formats.labels.tables.times import Clock, Time, read_times
from tussis.study.edits.annotations import Annotation
from tussis.study.edits.labels import tags_in
from tussis.study.records import COUGH

# From one cough of a bout to the next, in seconds, where a row has a number of them but no end.
_PACE = 0.4
_MOST_IN_A_ROW = 10_000


class Table(NamedTuple):
    """A table as it was understood."""

    grid: Grid
    roles: Roles
    clock: Clock


class _Rows:
    """Makes the annotations of each row, once the roles of the columns are known."""

    def __init__(self, grid: Grid, roles: Sequence[str], times: Sequence[Time | None]) -> None:
        self.grid, self.times = grid, times
        self.at: dict[str, list[int]] = defaultdict(list)
        for index, role in enumerate(roles):
            self.at[role].append(index)
        self.texts = self.cells("label")
        # Praat fills the time between its labels with empty intervals, and writes ? for their text.
        is_praats = "tmin" in grid.names and "tmax" in grid.names
        if is_praats:
            self.texts = ["" if text == "?" else text for text in self.texts]
        spans = [time for time in times if time]
        touching = sum(a.end == b.start for a, b in pairwise(spans))
        is_tiled = len(spans) > 2 and touching >= 0.75 * (len(spans) - 1) and any(self.texts)
        self.has_fillers = bool(self.at["label"]) and grid.has_header and (is_praats or is_tiled)
        self.tiers, self.raters = self.cells("tier"), self.cells("rater")
        self.tags, self.coughers = self.cells("tags", "; "), self.cells("cougher")

    def cells(self, role: str, between: str = " / ") -> list[str]:
        if not (columns := [self.grid.columns[at] for at in self.at[role]]):
            return [""] * len(self.grid.rows)
        return [between.join(filter(None, cells)) for cells in zip(*columns, strict=True)]

    def ticked(self, row: int) -> list[str]:
        """Return the labels that the row's flags give it."""
        found = []
        for at in self.at["flag"]:
            cell = self.grid.columns[at][row]
            if cell.casefold() not in names.MISSING and names.truth(cell) is not False:
                found.append(names.flagged_label(self.grid.names[at]) or COUGH)
        # Several columns for coughs must all agree to one.
        wanted = sum(
            names.flagged_label(self.grid.names[at]) in ("", COUGH) for at in self.at["flag"]
        )
        return [
            name for name in dict.fromkeys(found) if name != COUGH or found.count(name) == wanted
        ]

    def _said(self, row: int) -> Iterator[tuple[str, str, tuple[str, ...]]]:
        """Yield the text, the tier and the tags of each thing that the row says was heard."""
        text, tier, columns = self.texts[row], self.tiers[row], self.grid.columns
        for at in self.at["own-tier"]:
            if columns[at][row]:
                yield columns[at][row], self.grid.key(at), ()
        if self.at["flag"]:
            yield from self._flagged(row)
        elif text or not self.at["own-tier"]:
            time = self.times[row]
            if text or not (self.has_fillers and time and time.end > time.start):
                yield text, tier, ()

    def _flagged(self, row: int) -> Iterator[tuple[str, str, tuple[str, ...]]]:
        text, tier, ticked = self.texts[row], self.tiers[row], self.ticked(row)
        describes, flags = text.casefold() in names.DESCRIPTIONS, self.at["flag"]
        # A column such as "checked" only filters rows, where another says what they are.
        if ticked and text and not any(names.flagged_label(self.grid.names[at]) for at in flags):
            yield (COUGH, tier, (text,)) if describes else (text, tier, ())
        elif ticked:
            tags = (text,) if text and not names.meaning(text) else ()
            yield from ((label, tier, tags) for label in ticked)
        elif not (label := names.flagged_label(self.grid.names[flags[0]])) and text:
            return
        elif text and not describes and (names.meaning(text) != label or len(flags) > 1):
            if names.meaning(text) not in {
                names.flagged_label(self.grid.names[at]) for at in flags
            }:
                yield text, tier, ()
        elif len(flags) == 1 and names.truth(self.grid.columns[flags[0]][row]) is False:
            yield "other", tier, ()

    def _count(self, row: int) -> int | None:
        if not self.at["count"] or not (cell := self.grid.columns[self.at["count"][0]][row]):
            return None
        try:
            if (count := amount(cell)).is_integer() and 0 <= count <= _MOST_IN_A_ROW:
                return int(count)
        except ValueError:
            pass
        raise ValueError(f"{self.grid.place(row)} has {cell[:40]!r} where a count should be")

    def annotations(self, row: int) -> tuple[list[Annotation], str]:
        """Return a row's annotations, and why there are none if there are none."""
        grid, place = self.grid, self.grid.place(row)
        if not (time := self.times[row]):
            if names.meaning(self.texts[row]) or self.ticked(row) or self._count(row):
                raise ValueError(f"{place} has no start")
            return [], "without a time"
        note = " ".join(filter(None, (grid.rows[row][at] for at in self.at["note"])))
        found = []
        for text, tier, tags in self._said(row):
            plain = timed(time.start, time.end, text, place, tier)
            plain = plain if self.at["tags"] else split_tags(plain)
            made = plain._replace(
                tags=(*plain.tags, *tags, *(tags_in(self.tags[row]) if self.tags[row] else ())),
                center=time.center,
                note=note,
                rater=self.raters[row],
                cougher=self.coughers[row],
            )
            found.append(own_columns.completed(made, grid, row) if self.at["own"] else made)
        if not found:
            return [], "without a tick" if self.at["flag"] else "without a label"
        if (count := self._count(row)) is None:
            return found, ""
        # The number is that of the coughs, so a row of speech with none is still speech.
        spread = (
            [each] if names.meaning(each.text) not in ("", COUGH) else _spread(each, count)
            for each in found
        )
        return [each for some in spread for each in some], "with a count of 0"


def _spread(bout: Annotation, count: int) -> list[Annotation]:
    """Divide a bout into its coughs. Their times are a guess, and their notes say so."""
    if count <= 1:
        return [bout] * count
    step = (bout.end - bout.start) / count or _PACE
    note = f"One of {count} in a bout, evenly spaced on import. {bout.note}".strip()
    edges = [bout.start + step * n for n in range(count + 1)]
    return [bout._replace(start=a, end=b, center=None, note=note) for a, b in pairwise(edges)]


def _doubts(rows: _Rows, answers: Answers) -> Iterator[Question]:
    """Yield the questions about what the label and the flags mean."""
    grid, said = rows.grid, {rows.grid.index(key) for key in answers.columns}
    texts = list(dict.fromkeys(t for t, time in zip(rows.texts, rows.times, strict=True) if time))
    written = [text for text in texts if text]
    for at in rows.at["flag"]:
        if at in said:
            continue
        label = names.flagged_label(grid.names[at])
        ticks = [label in rows.ticked(row) for row in range(len(grid.rows))]
        if _disagree(label, rows.texts, ticks):
            yield ask(grid, at, "disagrees with the labels beside it", "flag", "ignore")
        elif label == COUGH and _is_sampled(rows.times, ticks):
            doubt = "ticks moments at an even pace, so several rows may be one cough"
            yield ask(grid, at, doubt, "flag")
    if rows.at["flag"] or not written or any(map(names.meaning, rows.tiers)):
        return
    (at,) = rows.at["label"]
    is_coded = all(names.is_number(text) or names.truth(text) is not None for text in written)
    is_named = any(map(answers.has_named, written)) or any(map(names.is_number, answers.renames))
    if not grid.has_header and grid.delimiter == "\t" and len(grid.titles) == 3:
        # In Audacity, numbers are names like any other, and an x ticks a cough.
        is_coded &= all(names.truth(text) is not None and text not in "xX" for text in written)
    if is_coded and not is_named:
        yield Question(
            f"The {grid.called(at)} holds codes ({listed(texts)}), and none is known as a cough.",
            f"Say which is, such as {flag('map', f'{max(written)}=cough')}; or add "
            f"{flag('label-column', f'{grid.key(at)}=ignore')} if every row is one.",
            "spelling",
        )
    elif "" in texts and grid.has_header and not (rows.has_fillers or answers.has_named("")):
        # Where coughs are spelt out, a blank is something else.
        spelt = (*written, *(answers.renames.get(text, "") for text in written))
        if is_coded or COUGH in map(names.meaning, spelt):
            yield Question(
                f"Some rows have nothing in the {grid.called(at)}, where others say cough.",
                "Add --map =cough if they are coughs too, or --map = to leave them out.",
                "spelling",
            )


def _disagree(label: str, texts: Sequence[str], ticks: Sequence[bool]) -> bool:
    """Say whether a row is ticked for a label though its text is another, or the reverse."""
    pairs = set(zip(texts, ticks, strict=True))
    # Where some rows spell the label out, any other word is another label.
    is_spelt = any(names.meaning(text) == label for text, _ in pairs)
    return any(
        (names.meaning(text) == label) != is_ticked
        for text, is_ticked in pairs
        if names.meaning(text) or (is_spelt and text and text.casefold() not in names.DESCRIPTIONS)
    )


def _is_sampled(times: Sequence[Time | None], ticks: Sequence[bool]) -> bool:
    """Say whether the rows are frames of a signal, of which neighbours are ticked."""
    points = [time.start for time in times if time and time.start == time.end]
    steps = {round(b - a, 3) for a, b in pairwise(points)}
    is_even = len(points) == len(times) > 4 and max(steps) - min(steps) < 0.002 and max(steps) <= 1
    return is_even and any(a and b for a, b in pairwise(ticks))


def _owners(
    grid: Grid, roles: Sequence[str], answers: Answers, questions: list[Question]
) -> dict[int, list[str]]:
    """Return whose each row is, by column. An empty cell means the same as the one above it."""
    found, said = {}, {grid.index(key) for key in answers.columns}
    for at in (at for owner in OWNERS for at, role in enumerate(roles) if role == owner):
        # A Mac writes an accent as a character of its own, and Windows does not.
        cells = [unicodedata.normalize("NFC", cell) for cell in grid.columns[at]]
        if "" in cells and len(set(cells)) > 2 and at not in said:
            doubt = "is empty in some rows, which may belong with the row above"
            questions.append(ask(grid, at, doubt, "recording", "ignore"))
        last = next(filter(None, cells), "")
        if last:
            found[at] = [last := cell or last for cell in cells]
    return found


def interpret(grid: Grid, answers: Answers) -> tuple[Table, list[Sheet], list[Question]]:
    """Read a table. While a question is open, the sheets are only a guess, for the preview."""
    roles = roles_of(grid, answers)
    questions = list(roles.questions)
    if "start" not in roles.of:
        return Table(grid, roles, Clock()), [Sheet([])], questions
    times = read_times(grid, {role: at for at, role in enumerate(roles.of)}, answers)
    rows, owners = _Rows(grid, roles.of, times.rows), _owners(grid, roles.of, answers, questions)
    if not roles.questions:
        questions += _doubts(rows, answers)
    found: dict[tuple[str, ...], tuple[list[Annotation], Counter[str]]] = {}
    total = 0
    for row in range(len(grid.rows)):
        key = tuple(cells[row] for cells in owners.values())
        if key not in found:
            found[key] = [], Counter()
        some, why = rows.annotations(row)
        found[key][0].extend(some)
        found[key][1]["" if some else why] += 1
        if (total := total + len(some)) > MOST_LABELS:
            raise ValueError(f"it has over {MOST_LABELS:,} labels")
    # A lone subject does not name the sheet, or the file would pair with no other recording.
    naming = [n for n, at in enumerate(owners) if roles.of[at] == "recording"]
    naming += [n for n, cells in enumerate(owners.values()) if len(set(cells)) > 1]
    sheets = [
        Sheet(
            annotations,
            key[naming[0]] if naming else "",
            owners=tuple(zip(owners, key, strict=True)),
            rows=fates.total(),
            left_out=tuple((count, why) for why, count in fates.items() if why),
        )
        for key, (annotations, fates) in found.items()
    ]
    table = Table(grid, roles, times.clock)
    return table, list(map(raters_as_tiers, sheets)) or [Sheet([])], questions + times.questions
