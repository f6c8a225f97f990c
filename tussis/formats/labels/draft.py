"""Fitting a label file to one recording: what would be imported, left out, assumed and asked."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from statistics import median

from tussis.formats.labels import whose
from tussis.formats.labels.answers import Answers, Question, flag, listed
from tussis.formats.labels.encodings import ENCODINGS
from tussis.formats.labels.files import LabelFile
from tussis.formats.labels.moments import DAY
from tussis.formats.labels.placing import place
from tussis.formats.labels.sheet import Sheet
from tussis.formats.labels.tables import own_columns
from tussis.formats.labels.tables.times import SPREADSHEET_1970, Clock
from tussis.study.edits.annotations import Annotation, Plan, coughs_in, suggest
from tussis.study.edits.labels import spelling
from tussis.study.errors import TussisError
from tussis.study.records import Label, Recording
from tussis.study.wording import counted

# Times of day seldom all happen to lie within a shorter recording.
_LONG = 4 * 3600
# No cough lasts this many seconds, but most last this many milliseconds.
_MILLISECONDS = 100
_BEGAN = "--began, such as --began 2026-03-01T09:00"


@dataclass
class Draft:
    """An import that has not been carried out. It must not be, while it has `questions`.

    `left_out` counts the rows that give nothing, by the reason. `remarks` say what was assumed.
    """

    file: LabelFile
    sheet: Sheet
    annotations: list[Annotation]
    questions: list[Question]
    plan: Plan = field(default_factory=dict)
    coughs: int = 0
    left_out: Counter[str] = field(default_factory=Counter)
    remarks: list[str] = field(default_factory=list)

    @property
    def kept(self) -> list[Annotation]:
        return [each for each in self.annotations if self.plan[each.written]]

    @property
    def is_own_export(self) -> bool:
        return bool(self.file.table and own_columns.is_own(self.file.table.grid))

    @property
    def lone_rater(self) -> str:
        """The rater that a table names, if it names only one."""
        raters = {each.rater for each in self.annotations}
        return raters.pop() if self.file.table and len(raters) == 1 else ""

    def headline(self) -> str:
        """Say how many rows become coughs: "3 of 120 rows become coughs, and 2 other marks"."""
        rows, others = sum(map(_rows, self.file.sheets)), len(self.kept) - self.coughs
        total = counted(rows, self._noun)
        if len(self.annotations) > _rows(self.sheet) - sum(n for n, _ in self.sheet.left_out):
            text = f"{total} {'gives' if rows == 1 else 'give'} {counted(self.coughs, 'cough')}"
        else:
            becomes = "becomes a cough" if self.coughs == 1 else "become coughs"
            text = f"{self.coughs:,} of {total} {becomes}"
        return f"{text}, and {counted(others, 'other mark')}." if others else f"{text}."

    def omissions(self) -> str:
        """Say what is left out and why, or return "" if nothing is."""
        reasons = self.left_out.copy()
        tiers = {tier for (tier, _), name in self.plan.items() if name}
        for each in self.annotations:
            if not self.plan[each.written]:
                on_tier = each.tier and each.tier not in tiers
                what = listed([each.tier if on_tier else each.text])
                reasons[f"on the tier {what}" if on_tier else f"that hold {what}"] += 1
        parts = [f"{counted(n, self._noun)} {why}" for why, n in (+reasons).most_common()]
        more = f"; and {len(parts) - 6:,} more kinds" if len(parts) > 6 else ""
        return f"Left out: {'; '.join(parts[:6])}{more}." if parts else ""

    @property
    def _noun(self) -> str:
        return "row" if self.file.table else "label"


def _rows(sheet: Sheet) -> int:
    return sheet.rows or len(sheet.annotations) + sum(count for count, _ in sheet.left_out)


def _clock(file: LabelFile) -> Clock:
    return file.table.clock if file.table else Clock()


def _unplaced(file: LabelFile, answers: Answers, owner: whose.Owner) -> Draft:
    sheet, questions = whose.own_sheet(file, owner, answers.labels_of)
    found = Draft(file, sheet, sheet.annotations, [*file.questions, *questions])
    if any(sheet is each for each in file.sheets):
        others = sum(map(_rows, file.sheets)) - _rows(sheet)
        found.left_out["of other recordings or subjects"] = others
    for count, why in sheet.left_out:
        found.left_out[why] += count
    return found


def _on_clock(file: LabelFile, answers: Answers, owner: whose.Owner) -> Draft:
    """Make the draft of a table with times of day, by the order of dates that fits best."""
    recording, drafts = owner.recording, list[Draft]()
    for order in _clock(file).orders or ("",):
        read = file.answered(replace(answers, date_order=order)) if drafts else file
        drafts.append(found := _unplaced(read, answers, owner))
        found.annotations = place(found.annotations, recording, _clock(read))
    best = max(drafts, key=lambda each: len(each.annotations))
    outside = len(best.sheet.annotations) - len(best.annotations)
    best.left_out["from before or after the recording"] = outside
    zone = " in UTC or their own zone" if _clock(file).is_utc else ""
    began = (recording.began or "").replace("T", " ")
    best.remarks.append(f"Its times are times of day{zone}, and the recording began {began}.")
    if outside and (not best.annotations or answers.times != "clock"):
        text = (
            f"{outside:,} of its times, which begin with “{_clock(file).example}”, "
            f"{'lies' if outside == 1 else 'lie'} outside the recording, which began {began}."
        )
        advice = f"If that start is wrong, give {_BEGAN}."
        advice += " To take the others, add --label-times clock." if best.annotations else ""
        best.questions.append(Question(text, advice, "began"))
    latest = max((each.end for each in best.annotations), default=recording.seconds)
    if _clock(file).kind == "day" and not answers.times and latest + DAY <= recording.seconds:
        text = "Its times have no date, and the recording has them on more than one day."
        advice = "Add a column of dates, or --label-times clock to begin on the first day."
        best.questions.append(Question(text, advice, "times"))
    return best


def _either(file: LabelFile, answers: Answers, owner: whose.Owner) -> Draft:
    """Decide whether times such as 10:15:02 are of the day, by which reading fits. Or ask."""
    recording, clock = owner.recording, _clock(file)
    elapsed = _unplaced(file, answers, owner)
    latest = max(((a.start + a.end) / 2 for a in elapsed.annotations), default=0)
    fits = latest <= recording.seconds
    if not elapsed.annotations or (fits and clock.is_early and clock.is_precise):
        return elapsed
    if recording.began:
        try:
            of_day = _on_clock(file.answered(replace(answers, times="clock")), answers, owner)
        except TussisError:
            return elapsed
        if not of_day.annotations or of_day.annotations == elapsed.annotations:
            return elapsed
        if not fits:
            return of_day
        if len(of_day.annotations) < len(elapsed.annotations) and recording.seconds < _LONG:
            return elapsed
    elif fits and (recording.seconds < _LONG or (clock.is_early and latest < 3600)):
        return elapsed
    text = f"Its times, such as “{clock.example}”, may be times of day or count from the start."
    advice = "Add --label-times elapsed, or --label-times clock"
    if not recording.began:
        advice += f" with {_BEGAN}"
    elapsed.questions.append(Question(text, f"{advice}.", "times"))
    return elapsed


def _placed(file: LabelFile, answers: Answers, owner: whose.Owner) -> Draft:
    clock = _clock(file)
    if clock.kind == "either":
        return _either(file, answers, owner)
    if clock.kind != "elapsed" and owner.recording.began:
        return _on_clock(file, answers, owner)
    found = _unplaced(file, answers, owner)
    if clock.kind != "elapsed" and found.annotations:
        text = (
            f"Its times, such as “{clock.example}”, are times of day, and nobody has said when "
            f"“{owner.recording.name}” began."
        )
        found.questions.append(Question(text, f"Add {_BEGAN}.", "began"))
        found.annotations = []
    elif file.table and not answers.times and _are_days(found.annotations, owner.recording):
        text = "Its times may be a spreadsheet's numbers for the recording's date, or seconds."
        advice = "Add --label-times clock, or --label-times elapsed."
        found.questions.append(Question(text, advice, "times"))
    return found


def _are_days(annotations: Sequence[Annotation], recording: Recording) -> bool:
    if not (recording.began and annotations):
        return False
    days = (datetime.fromisoformat(recording.began) - datetime(1970, 1, 1)).days
    first = days + SPREADSHEET_1970
    return all(first <= each.start <= first + recording.seconds / DAY + 1 for each in annotations)


def _plan(found: Draft, answers: Answers, labels: Sequence[Label]) -> Plan:
    plan = suggest(found.annotations, labels, answers.tiers, answers.renames)
    if answers.tiers:
        return plan
    renamed = set(map(spelling, answers.renames))
    known = {tier for tier, _ in answers.plan}
    dropped = known - {tier for (tier, _), name in answers.plan.items() if name} - {""}
    for tier, text in plan:
        if tier in dropped:
            plan[tier, text] = None
        elif spelling(text) not in renamed:
            plan[tier, text] = answers.plan.get((tier, text), plan[tier, text])
    if dropped and (new := sorted({t for (t, _), name in plan.items() if name} - known)):
        text = f"Some tiers of such files are left out, and {listed(new)} has not been met before."
        advice = f"Name each to take, such as {flag('tier', new[0])}."
        found.questions.append(Question(text, advice, "spelling"))
    return plan


def _remarks(found: Draft, answers: Answers, owner: whose.Owner) -> list[str]:
    file, remarks = found.file, list[str]()
    if title := ENCODINGS.get(file.encoding.name):
        remarks.append(f"Its text is read as {title}.")
    titles = whose.titles_of(found.sheet)
    if titles and not (answers.labels_of or any(map(owner.is_called, titles))):
        remarks.append(f"It calls the recording {listed(titles)}.")
    if not file.table:
        return remarks
    grid, roles = file.table.grid, file.table.roles
    unused = [at for at, role in enumerate(roles.of) if role == "ignore" and any(grid.columns[at])]
    if unused := [at for at in unused if grid.given.get(at) != "ignore"]:
        remarks.append(f"Columns not used: {listed(list(map(grid.key, unused)), 8)}.")
    if absent := [key for key in answers.columns if grid.index(key) is None]:
        remarks.append(f"It has no column {listed(absent)}.")
    if "count" in roles.of:
        remarks.append("The coughs of each row are evenly spaced, so their times are not exact.")
    return [*remarks, *grid.remarks]


def draft(file: LabelFile, answers: Answers, owner: whose.Owner, labels: Sequence[Label]) -> Draft:
    """Work out what importing a file into a recording would do. `file` was read with `answers`."""
    roles, questions = whose.owner_columns(file, owner)
    if roles:
        answers = replace(answers, columns={**roles, **answers.columns})
        file = file.answered(answers)
    found = _placed(file, answers, owner)
    found.questions += questions
    found.plan = _plan(found, answers, labels)
    coughs = coughs_in(found.annotations, found.plan, labels)
    found.coughs = len(coughs)
    if (
        coughs
        and _clock(file).may_be_ms
        and median(a.end - a.start for a in coughs) >= _MILLISECONDS
    ):
        text = (
            f"Its times, such as “{_clock(file).example}”, make coughs last minutes if in seconds."
        )
        found.questions.append(
            Question(text, "Add --label-times ms, or --label-times elapsed.", "times")
        )
    found.remarks += _remarks(found, answers, owner)
    return found
