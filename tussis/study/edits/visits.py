"""Giving recordings their subject, visit and group, and keeping those from some raters."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from tussis.study.errors import NotApplicableError, TussisError
from tussis.study.records import Recording, Setting
from tussis.study.store.locks import edited_recording, signed_off
from tussis.study.store.rows import Change
from tussis.study.study import Study
from tussis.study.wording import counted, natural, plain, quoted

_SEEING = "raters who see visits"
# Among visits that are named at once and have no dates, these come first.
_EARLY = ("screening", "baseline", "base", "pre", "before")
_FIELD = re.compile(r"\{(\w*)\}|\*")


class Belonging(NamedTuple):
    """Whose a recording is, of which visit, and in which group. None leaves a field as it is."""

    subject: str | None = None
    visit: str | None = None
    group: str | None = None

    @classmethod
    def of(cls, recording: Recording) -> "Belonging":
        return cls(recording.subject, recording.visit, recording.group)


def _spelt_as_before(text: str, known: dict[str, str]) -> str:
    """Return a name as the study spells it, so that "Week 4" is not a second visit."""
    return known.setdefault(plain(text), text)


def earliness(visit: str) -> tuple[object, ...]:
    """Return a key that sorts visits by their names: baseline, week 4, week 12."""
    early = visit.casefold()
    return _EARLY.index(early) if early in _EARLY else len(_EARLY), natural(visit)


def placed(study: Study, wanted: Iterable[tuple[Recording, Belonging]]) -> list[Recording]:
    """Return the recordings with their new subjects, visits and groups, unsaved."""
    wanted = sorted(wanted, key=lambda pair: earliness(pair[1].visit or ""))
    changing = {recording.id for recording, _ in wanted}
    others = [recording for recording in study.recordings() if recording.id not in changing]
    spellings = {
        name: {plain(getattr(r, name)): getattr(r, name) for r in others}
        for name in Belonging._fields
    }
    place, done = max((r.visit_place for r in study.recordings()), default=0), []
    for recording, belonging in wanted:
        given = {k: " ".join(v.split()) for k, v in belonging._asdict().items() if v is not None}
        given |= {k: _spelt_as_before(v, spellings[k]) for k, v in given.items()}
        if belonging.subject == recording.subject:
            del given["subject"]
        new = replace(recording, **given)  # type: ignore[arg-type]
        if not new.subject:
            raise TussisError(f"“{recording.name}” needs a subject.")
        if new.visit != recording.visit:
            new = replace(new, visit_place=(place := place + 1))
        done.append(new)
    _check_groups(done, others)
    return done


def _check_groups(changed: Sequence[Recording], others: Sequence[Recording]) -> None:
    for recording in (each for each in changed if each.group):
        key = (recording.subject, recording.visit)
        groups = {r.group for r in (*changed, *others) if (r.subject, r.visit) == key} - {""}
        if len(groups) > 1:
            raise TussisError(
                f"The subject “{recording.subject}” would be in the groups "
                f"{quoted(sorted(groups))} at one visit. Give those recordings one group."
            )


def set_visits(study: Study, wanted: Iterable[tuple[Recording, Belonging]]) -> int:
    """Store subjects, visits and groups as one undo step, and say how many recordings changed."""
    study.refresh()
    wanted = list(wanted)
    before = {recording.id: recording for recording, _ in wanted}
    changed = [r for r in placed(study, wanted) if r != before[r.id]]
    for recording in changed:
        if study.sign_off(recording) and edited_recording(Change(before[recording.id], recording)):
            raise signed_off(f"“{recording.name}”")
    put = [study.amended(before[recording.id], recording) for recording in changed]
    study.edit(f"Set the visit or group of {counted(len(put), 'recording')}", put=put)
    return len(put)


class Pattern:
    """How file names tell subject, visit and group, such as `{group}/{subject}_{visit}`.

    It is matched against the end of a path without its suffix. `*` stands for anything else.
    """

    def __init__(self, text: str) -> None:
        self.text = text = text.strip().replace("\\", "/")
        names = [name for name in _FIELD.findall(text) if name]
        if not names or len(set(names)) < len(names) or not set(names) <= set(Belonging._fields):
            raise TussisError(
                f"“{text}” is no pattern of names. Use {{subject}}, {{visit}} and {{group}}, each "
                "once at the most, and * for anything else: {subject}_{visit}, for example."
            )
        literals, fields = _FIELD.split(text)[::2], _FIELD.findall(text)
        if not all(literals[1:-1]) or len(fields) > 6:
            raise TussisError(f"In “{text}”, put something between the parts, and use six at most.")
        self._patterns = [
            re.compile(self._expression(literals, fields, greed), re.IGNORECASE)
            for greed in ("?", "")
        ]

    @staticmethod
    def _expression(literals: Sequence[str], fields: Sequence[str], greed: str) -> str:
        # A field stops at the first sign after it if a * can take the rest.
        greed = "?" if "" in fields else greed
        parts = (f"(?P<{name}>[^/]+{greed})" if name else "[^/]*" for name in fields)
        joined = "".join(re.escape(a) + b for a, b in zip(literals, (*parts, ""), strict=True))
        return f"(?:.*/)?{joined}"

    def _readings(self, folder: PurePath, stem: str) -> set[Belonging]:
        found = [each.fullmatch(f"{folder.as_posix()}/{stem}") for each in self._patterns]
        if not all(found):
            raise TussisError(f"“{stem}” does not fit the pattern {self.text}.")
        return {Belonging(**match.groupdict()) for match in found if match}

    def read(self, places: Sequence[tuple[PurePath, str]]) -> list[Belonging]:
        """Return what each folder and name says. Refuses all if one does not fit, or is in doubt.

        `P1_week_4` can be cut in two ways. Beside `P1_baseline`, only one has a known subject.
        """
        every = [self._readings(*place) for place in places]
        plain_ones = (each for found in every if len(found) == 1 for each in found)
        sure = {part for each in plain_ones for part in enumerate(each) if part[1]}
        for (_, stem), found in zip(places, every, strict=True):
            fits = {each: len(sure.intersection(enumerate(each))) for each in found}
            found -= {each for each in found if fits[each] < max(fits.values())}
            if len(found) > 1:
                raise TussisError(
                    f"“{stem}” fits the pattern {self.text} in more than one way. Write out the "
                    "part that all names share, as in {subject}_week_{visit}."
                )
        return [found.pop() for found in every]


def seeing(study: Study) -> list[str] | None:
    """Name the raters who may see visits and groups, or return None if everyone may."""
    names: list[str] | None = study.setting(_SEEING)
    return names


def are_hidden(study: Study) -> bool:
    """Say whether visits and groups are kept from the study's rater."""
    return (names := seeing(study)) is not None and study.rater not in names


def check_shown(study: Study, what: str) -> None:
    """Refuse `what` to a rater from whom visits and groups are kept."""
    if are_hidden(study):
        raise NotApplicableError(
            f"{what} would show visits or groups, which only {quoted(seeing(study) or ())} may see."
        )


def hide(study: Study, but_from: Sequence[str] | None) -> None:
    """Keep visits and groups from every rater who is not named, or with None show them to all."""
    check_shown(study, "That")
    names = None if but_from is None else sorted({study.rater, *filter(None, but_from)})
    if names != seeing(study):
        action = "Hide visits and groups" if names else "Show visits and groups to all"
        study.edit(action, put=[Setting(id=_SEEING, value=names)])


def shown_name(study: Study, recording: Recording) -> str:
    """Return a recording's name, or a code if visits are hidden: names often give them away."""
    return f"Recording {recording.id[:6]}" if are_hidden(study) else recording.name


def listed(study: Study) -> list[Recording]:
    """Return the recordings in the order of the names that this rater sees."""
    is_hidden = are_hidden(study)
    return sorted(study.recordings(), key=lambda r: r.id if is_hidden else natural(r.name))
