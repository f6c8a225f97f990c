"""The answer on a report's first page: whether the cough got better."""

from collections.abc import Sequence
from typing import NamedTuple

from tussis.formats.report.figures import change, signed
from tussis.study.results.effects import (
    Contrast,
    Effect,
    Ratio,
    contrasts_of,
)
from tussis.study.results.report import Report
from tussis.study.results.visits import Endpoint, Footing, Visit, by_subject, schedule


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


def at_visit(effects: Sequence[Effect], visit: str) -> list[Effect]:
    return [effect for effect in effects if effect.visit == visit and effect.pairs]


def deciding_ratios(effects: Sequence[Effect]) -> list[Ratio]:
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
    ratios, footing = deciding_ratios(effects), min(effect.footing for effect in effects)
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
    found = {name: at_visit(effects, name) for name in schedule(report.visits)}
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
    effects, sentences = at_visit(every, last), []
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
