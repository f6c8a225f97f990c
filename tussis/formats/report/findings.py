"""What a report says in words of the change from baseline, and of how far to trust it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from tussis.study.results.effects import (
    ZERO_AS,
    Contrast,
    Effect,
    Ratio,
    Share,
    contrasts_of,
    effects_of,
)
from tussis.study.results.report import Report
from tussis.study.results.visits import Endpoint, Footing, Visit, by_subject, schedule
from tussis.study.wording import counted, percent, quoted

# What follows a figure that is worked out from counts of this footing.
SIGNS = {
    Footing.UNFINISHED: "‡",
    Footing.LOWER_BOUND: "†",
    Footing.ESTIMATE: "°",
    Footing.EXACT: "",
}
_WIDEST = 11.0
_MEANINGS = {
    Footing.ESTIMATE: "rests on confirmed coughs, whose misses a Check has estimated",
    Footing.LOWER_BOUND: "rests on a lower bound that nobody has checked, so may be off either way",
    Footing.UNFINISHED: "rests on a count that is not final",
}


def signed(change: float) -> str:
    """Write a change in percent, with its sign. Only a fall to nothing is written as 100%."""
    return f"{max(change, -99) if change > -100 else change:+z,.0f}%".replace("-", "\N{MINUS SIGN}")


def _with_limits(found: Ratio, footing: Footing, write: Callable[[float], str]) -> str:
    estimate = write(found.estimate) + SIGNS[footing]
    if found.low is None or found.high is None:
        return estimate
    # From two or three subjects, a limit can have a dozen digits.
    is_wide = found.high > _WIDEST > found.estimate
    high = f"over {write(_WIDEST)}" if is_wide else write(found.high)
    return f"{estimate} ({write(found.low)} to {high})"


def change(found: Ratio, footing: Footing = Footing.EXACT) -> str:
    return _with_limits(found, footing, lambda each: signed(100 * (each - 1)))


def ratio(found: Ratio, footing: Footing) -> str:
    return _with_limits(found, footing, "{:,.2f}".format)


def share(found: Share, footing: Footing, *, limits: bool = False) -> str:
    if not found.of:
        return "n/a"
    more = "{:.0%} to {:.0%}".format(*found.limits) if limits else f"{found.number / found.of:.0%}"
    return f"{found.number} of {found.of}{SIGNS[footing]} ({more})"


def title(effect: Effect) -> str:
    awake = "awake" if effect.endpoint is Endpoint.AWAKE else "all hours"
    return f"{effect.group}, {awake}" if effect.group else awake.capitalize()


def legend(report: Report) -> str:
    """Explain the signs that the report's figures have."""
    used = {visit.footing for visit in report.visits} if report.effects else set()
    return " ".join(f"{SIGNS[key]} {words}." for key, words in _MEANINGS.items() if key in used)


class Answer(NamedTuple):
    """Whether the cough got better by this `visit`, and the `effects` that this rests on."""

    verdict: str
    sentences: list[str]
    visit: str
    effects: list[Effect]

    @property
    def rests_on(self) -> list[Visit]:
        pairs = (pair for effect in self.effects for pair in effect.pairs)
        return [visit for pair in pairs for visit in pair]


def _at(effects: Sequence[Effect], visit: str) -> list[Effect]:
    return [effect for effect in effects if effect.visit == visit and effect.pairs]


def _deciding(effects: Sequence[Effect]) -> list[Ratio]:
    """Return the ratios that answer the question: between the groups if there are any."""
    between = [contrast.ratio for contrast in contrasts_of(effects)]
    return between or [effect.ratio for effect in effects if effect.ratio]


def _moved(found: Ratio, less: str, more: str) -> str:
    size = signed(100 * (found.estimate - 1))[1:]
    return (less if found.estimate <= 1 else more).format(size)


def _within(ratios: Sequence[Ratio]) -> str:
    """Answer by the change itself, where there is no group to compare with."""
    directions = {each.direction for each in ratios}
    if -1 in directions:
        return "Yes." if len(directions) == 1 else "In some groups."
    return "No: it got worse." if directions == {1} else "No change is shown beyond chance."


def _between(contrasts: Sequence[Contrast]) -> str:
    directions = {each.ratio.direction for each in contrasts}
    if directions == {0}:
        return "No difference between the groups is shown."
    if not contrasts[0].control.is_control:
        return "The groups differ. Name the control group in the method to get a yes or a no."
    better = [each.effect for each in contrasts if each.ratio.direction < 0]
    if not better:
        return "No: it did worse than in the control group."
    if all(effect.logs.mean() >= 0 for effect in better):
        return "It did not fall, but it rose less than in the control group."
    return "Yes." if len(directions) == 1 else "In some groups."


def _alone(visit: Visit, endpoint: Endpoint) -> str:
    if visit.responds(endpoint):
        return "Yes, in this one subject."
    return "Not enough to call it a response." if (visit.change(endpoint) or 0) < 0 else "No."


def _is_crossover(report: Report) -> bool:
    subjects = by_subject(report.visits).values()
    return any(len({v.group for v in own if v.group and not v.is_baseline}) > 1 for own in subjects)


def _verdict(report: Report, effects: Sequence[Effect]) -> str:
    ratios, footing = _deciding(effects), min(effect.footing for effect in effects)
    pairs, contrasts = [pair for effect in effects for pair in effect.pairs], contrasts_of(effects)
    if footing is Footing.UNFINISHED:
        return "It is too early to say: not every count is final. So far:"
    if _is_crossover(report):
        return "Subjects changed groups, so this needs a crossover's model. At one visit alone:"
    if len(pairs) == 1:
        verdict = _alone(pairs[0][1], effects[0].endpoint)
    elif all(each.low is None for each in ratios):
        verdict = "There are too few subjects to say."
    else:
        verdict = _between(contrasts) if contrasts else _within(ratios)
    if footing is Footing.LOWER_BOUND:
        return f"{verdict} But that rests on lower bounds, so it is not sure."
    return verdict


def _deciding_visit(report: Report, effects: Sequence[Effect]) -> str:
    """Return the last visit that most subjects, and every group, have come to."""
    found = {name: _at(effects, name) for name in schedule(report.visits)}
    subjects = {name: sum(len(effect.pairs) for effect in own) for name, own in found.items()}
    fullest = max(subjects, key=subjects.__getitem__)
    return next(
        name
        for name in reversed(found)
        if 2 * subjects[name] > subjects[fullest] and len(found[name]) >= len(found[fullest])
    )


def answer(report: Report) -> Answer:
    """Say whether the cough got better, going by all hours and by one visit."""
    every = next(iter(report.effects.values()))
    last = _deciding_visit(report, every)
    effects, sentences = _at(every, last), []
    for effect in effects:
        assert effect.ratio is not None
        where = f" in {effect.group}" if effect.group else " with no group" if effects[1:] else ""
        own = effect.pairs[0][1].change() if len(effect.pairs) == 1 else None
        found = effect.ratio if own is None else Ratio(1 + own / 100)
        sentences.append(f"{_moved(found, 'fell by {}', 'rose by {}')}{where}")
    sentences = [f"From baseline to {last}, coughs per hour {', and '.join(sentences)}."]
    for contrast in contrasts_of(effects):
        found = contrast.ratio
        limits = change(found).partition(" ")[2].replace("(", " (95% interval ")
        sentences.append(
            f"Allowing for baseline, {contrast.effect.group} had "
            f"{_moved(found, '{} fewer', '{} more')} coughs than {contrast.control.group}{limits}."
        )
    return Answer(_verdict(report, effects), sentences, last, effects)


def _otherwise(effects: Sequence[Effect], visit: str) -> str:
    """Give the deciding figures as they come out from other effects, or "" if there are none."""
    return "; ".join(map(change, _deciding(_at(effects, visit))))


def _chance(found: Answer) -> str:
    ratios = _deciding(found.effects)
    if all(each.low is None for each in ratios):
        return (
            "There is no interval, for want of two subjects in a group whose changes differ. One "
            "person's cough also varies from day to day."
        )
    what = "the difference between groups" if contrasts_of(found.effects) else "the change"
    directions = [each.direction for each in ratios]
    if all(directions):
        return f"The 95% interval of {what} leaves out zero, so chance is an unlikely cause."
    if any(directions):
        return f"The 95% interval of {what} leaves out zero in some groups, and not in others."
    return f"The 95% interval of {what} takes in zero: it may be chance, or too small to show."


def _counts(report: Report, found: Answer) -> list[str]:
    visits = found.rests_on
    numbers = {footing: sum(v.footing is footing for v in visits) for footing in Footing}
    words = {
        Footing.EXACT: "fully reviewed",
        Footing.ESTIMATE: "backed by a Check of what was missed (°)",
        Footing.LOWER_BOUND: "only a lower bound, which may tip the change either way (†)",
        Footing.UNFINISHED: "not final (‡)",
    }
    how_many = {1: "1 is", len(visits): "all are"}
    parts = (f"{how_many.get(n, f'{n:,} are')} {words[k]}" for k in words if (n := numbers[k]))
    said = [f"Of the {counted(len(visits), 'count')} behind this, {'; '.join(parts)}."]
    # With only some of the subjects, it would differ for that reason alone.
    if min(visit.footing for visit in visits) is Footing.ESTIMATE:
        figures = _otherwise(report.effects[Endpoint.ESTIMATED], found.visit)
        shares = [(v.rate() or 0) / rate for v in visits if (rate := v.rate(Endpoint.ESTIMATED))]
        said.append(
            f"At worst, {percent(min(shares, default=1))} of a visit's estimated coughs are "
            f"confirmed. With the estimated misses, the result is {figures}."
        )
    return said


def how_sure(report: Report, found: Answer) -> list[str]:
    """List what the answer rests on: chance, the counts, the subjects, short days and zeros."""
    said = [_chance(found), *_counts(report, found)]
    order, subjects = schedule(report.visits), by_subject(report.visits).keys()
    if later := order[order.index(found.visit) + 1 :]:
        said.append(f"Too few subjects have come to {quoted(later)} for it to be the answer.")
    if lacking := sorted(subjects - {visit.subject for visit in found.rests_on}):
        said.append(
            f"Left out, for want of a rate at baseline or at {found.visit}: {quoted(lacking)}."
        )
    if not all(visit.is_valid for visit in found.rests_on):
        valid = [v for v in report.visits if v.is_valid and (not v.baseline or v.baseline.is_valid)]
        figures = _otherwise(effects_of(valid, Endpoint.ALL), found.visit)
        same = len(_at(effects_of(valid, Endpoint.ALL), found.visit)) == len(found.effects)
        said.append(
            "The result includes short days." + (f" Without them it is {figures}." if same else "")
        )
    if zeros := sum(visit.rate() == 0 for visit in found.rests_on):
        said.append(
            f"{counted(zeros, 'visit')} had no cough. A count of zero has no logarithm, so in the "
            f"groups' figures it is taken as {ZERO_AS:g} coughs."
        )
    return said


def about_the_record(report: Report) -> list[str]:
    """List what is amiss with the days, the baselines, the method and the sign-offs."""
    rules, every = report.conventions, report.recordings
    visits = (v for v in report.visits if not v.is_valid)
    short = [", ".join(filter(None, (visit.subject, visit.name))) for visit in visits]
    named = {
        f"Under the {rules.valid_hours:g} hours of a valid day": short,
        "Not counted by the fixed method alone": [e.recording.name for e in every if e.departures],
        "No longer the count that was signed off, under these conventions": [
            each.recording.name for each in every if each.has_changed_since_signed
        ],
        "Only a second rater's copy, with most of the sound silenced": [
            each.recording.name for each in every if each.is_silenced
        ],
    }
    said = [f"{words}: {quoted(names)}." for words, names in named.items() if names]
    if report.method and not (report.keeps_conventions and report.patient_only):
        said.append("This report was made with other conventions than those of the fixed method.")
    if report.effects:
        flaws = (
            each.detection.problems or each.attention.bulk or (each.total.poor_share or 0) >= 0.05
            for each in every
        )
        if number := sum(map(bool, flaws)):
            said.append(f"“The counts” has a warning about {counted(number, 'recording')}.")
    return [*said, *map(str, report.baseline_doubts)]


def method(report: Report) -> str:
    """Name the fixed method, and say how many recordings are signed off."""
    signed_off = sum(bool(each.sign_off) for each in report.recordings)
    state = f"Recordings signed off: {signed_off:,} of {len(report.recordings):,}."
    if not (fixed := report.method):
        return f"The study has not fixed its method. {state}"
    when = f" on {fixed.time[:10]}" if fixed.time else ""
    return (
        f"The method was fixed by {fixed.rater}{when} in Tussis {fixed.version}: the model "
        f"{fixed.model} at the threshold {fixed.threshold:.2f}, with the conventions under “How "
        f"coughs were counted”. {state}"
    )
