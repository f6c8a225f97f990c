"""Finding a recording's own rows in a label file, and noticing those of other people."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from tussis.formats.labels.answers import Question, flag, listed
from tussis.formats.labels.files import LabelFile, goes_by
from tussis.formats.labels.sheet import Sheet
from tussis.formats.labels.tables import names, own_columns
from tussis.formats.labels.tables.roles import ask
from tussis.study.records import Recording

_PEOPLE = {"p": "p|pt|pat|patient|participant", "s": "s|sub|subj|subject"}
_MOST_VALUES = 2000


def names_of(recording: Recording) -> list[str]:
    """Return the names that a label file may have for a recording, without its subject."""
    stored = (recording.sound_path, recording.motion_path, *(m.path for m in recording.microphones))
    files = [PurePosixPath(path) for path in stored if path]
    return [recording.name, *(file.name for file in files), *(file.stem for file in files)]


def _stem(name: str) -> str:
    return re.sub(r"\.[a-z]\w{1,6}$", "", re.split(r"[/\\]", name.casefold())[-1])


def _numbered(name: str) -> set[tuple[str, int]]:
    """Return each number in a name with the word before it: `Patient_02` gives ("p", 2)."""
    found = re.findall(r"(?<![^\W\d_])([^\W\d_]*)[ _-]?(\d{1,18})", _stem(name)[:200])
    return {
        (next((k for k, words in _PEOPLE.items() if re.fullmatch(words, word)), word), int(digits))
        for word, digits in found
    }


def _clashes(value: str, own: Sequence[str], *, is_subject: bool = False) -> bool:
    """Say whether a name is like one of the recording's but for its number, as p02 is like p01."""
    theirs, ours = _numbered(value), {each for name in own for each in _numbered(name)}
    if is_subject and value.isdigit():
        people = {number for word, number in ours if word in _PEOPLE}
        people |= {int(name) for name in own if name.isdecimal()}
        return bool(people) and not people & {number for _, number in theirs}
    words = {word for word, _ in ours if word}
    return any(word in words and (word, number) not in ours for word, number in theirs)


def _is_part(one: str, other: str) -> bool:
    """Say whether one name is the other with more words, as `p01_mic` is `p01`."""
    short, long = sorted((set(re.split(r"[\W_]+", _stem(name))) for name in (one, other)), key=len)
    return short <= long


class Owner:
    """A recording, as against the `others` of its study."""

    def __init__(self, recording: Recording, others: Sequence[Recording]) -> None:
        self.recording, self.others = recording, [r for r in others if r.id != recording.id]
        self.names = names_of(recording)
        self.all_names = [*self.names, recording.subject]
        self._theirs = {
            _stem(name).replace(" ", "_"): other.name
            for other in self.others
            for name in (other.subject, *names_of(other))
        }

    def is_called(self, value: str) -> bool:
        return any(goes_by(value, name) for name in self.all_names)

    def other(self, value: str, *, is_subject: bool = False) -> str:
        """Return whose name a value seems to be if it is someone else's, or else ""."""
        if self.is_called(value):
            return ""
        known = self._theirs.get(_stem(value).replace(" ", "_"), "")
        return known or (value if _clashes(value, self.all_names, is_subject=is_subject) else "")


def owner_columns(file: LabelFile, owner: Owner) -> tuple[dict[str, str], list[Question]]:
    """Find the columns that name recordings under a title that does not say so.

    Return the roles of those that surely do, and questions about those that may.
    """
    roles, questions = dict[str, str](), list[Question]()
    if not (table := file.table):
        return roles, questions
    grid, asked = table.grid, {question.column for question in file.questions}
    for at in sorted(table.roles.guessed):
        values = [value for value in dict.fromkeys(grid.columns[at]) if value]
        if names.RUNNING.fullmatch(grid.names[at]) and all(len(v) < 3 for v in values[:1]):
            values = [value for value in values if not value.isdigit()]
        words = [v for v in values[:_MOST_VALUES] if len(v.split()) < 3 and not names.meaning(v)]
        own = [value for value in words if owner.is_called(value)]
        shapes = {re.sub(r"\d+", "0", value.casefold()) for value in values}
        if own and len(shapes) == 1 and re.search(r"[^\W\d].*\d", own[0]):
            roles[grid.key(at)] = "session" if len(values) == 1 else "recording"
        elif at not in asked and (
            (own and len(values) > 1)
            or any(not names.is_number(v) and owner.other(v) for v in words)
        ):
            doubt = f"holds {listed(values)}, which may name recordings or subjects"
            questions.append(ask(grid, at, doubt, "recording", "ignore"))
    return roles, questions


def titles_of(sheet: Sheet) -> list[str]:
    """Return all that a file calls the recording of a sheet."""
    return list(dict.fromkeys(filter(None, (sheet.name, *(value for _, value in sheet.owners)))))


def title_of(sheet: Sheet) -> str:
    return " / ".join(titles_of(sheet))


def _narrowed(sheets: list[Sheet], wanted: Sequence[str]) -> list[Sheet]:
    for name in wanted:
        exact = [s for s in sheets if name in (title_of(s), *titles_of(s))]
        alike = exact or [s for s in sheets if any(goes_by(t, name) for t in titles_of(s))]
        sheets = alike or sheets
    return sheets


def _strangers(file: LabelFile, sheet: Sheet, owner: Owner) -> Iterator[tuple[str, str]]:
    """Yield each name of the sheet that is not the recording's, with whose it seems to be."""
    table, recording = file.table, owner.recording
    named = [(table.roles.of[at], value) for at, value in sheet.owners] if table else []
    is_own = any(goes_by(title, name) for title in titles_of(sheet) for name in owner.names)
    is_plain = table is not None and not own_columns.is_own(table.grid) and not is_own
    for role, value in named or [("session", sheet.name)]:
        if not value or owner.is_called(value) or (is_own and role == "session"):
            continue
        is_alike = any(_is_part(value, name) for name in owner.all_names)
        # A subject that nobody has given is only the recording's name again.
        is_stated = role == "recording" or (
            role == "subject" and recording.subject != recording.name
        )
        if is_own and role == "subject" and not is_stated:
            continue
        if other := owner.other(value, is_subject=role == "subject"):
            yield value, other
        elif is_plain and is_stated and not is_alike:
            yield value, value


def own_sheet(file: LabelFile, owner: Owner, said: str) -> tuple[Sheet, list[Question]]:
    """Choose the recording's sheet, which is empty if none can be. `said` is its name there."""
    sheets, name = file.sheets, owner.recording.name
    found = _narrowed(sheets, [said, *owner.all_names] if said else owner.all_names)
    titles = [title_of(sheet) for sheet in found]
    is_said = any(said == title_of(s) or any(goes_by(t, said) for t in titles_of(s)) for s in found)
    if len(found) > 1 or (said and not is_said and len(sheets) > 1):
        count = len(found) if 1 < len(found) < len(sheets) or file.called([name]) else 0
        text = (
            f"It holds {len(sheets)} recordings, and {count or 'none'} of them "
            f"{'are' if count else 'is'} called “{said or name}”. It has {listed(titles)}."
        )
        advice = f"Say which to take, such as {flag('labels-of', titles[0])}"
        if file.table and (
            varied := [at for at, v in found[0].owners if (at, v) not in found[-1].owners]
        ):
            ignoring = flag("label-column", f"{file.table.grid.key(varied[0])}=ignore")
            advice += f"; or add {ignoring} if all are of this recording"
        return Sheet([]), [Question(text, f"{advice}.", "sheet")]
    (sheet,) = found
    if said and (is_said or not any(titles)):
        return sheet, []
    advice = f"To take them all the same, add {flag('labels-of', titles[0])}."
    for _, other in _strangers(file, sheet, owner):
        return sheet, [
            Question(f"It holds the labels of “{other}”, and none of “{name}”.", advice, "sheet")
        ]
    is_own = any(goes_by(title, each) for title in titles_of(sheet) for each in owner.names)
    is_dated = file.table and file.table.clock.kind == "dated"
    has_visits = any(other.subject == owner.recording.subject for other in owner.others)
    if len(sheets) > 1 and has_visits and not (is_own or is_dated):
        text = f"It names only the subject “{titles[0]}”, who has other recordings too."
        return sheet, [Question(text, advice, "sheet")]
    return sheet, []
