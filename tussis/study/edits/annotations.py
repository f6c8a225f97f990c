"""Marks as other programs hold them, and which label each of their spellings means."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from tussis.study.edits.labels import spelling
from tussis.study.errors import TussisError
from tussis.study.records import COUGH, Label, Mark

# A tier and a text, as a file writes them.
Written = tuple[str, str]
# The name of the label that each becomes. What is None or absent is left out.
Plan = dict[Written, str | None]

_USUAL = {
    COUGH: "coughs, coughing, coughed, cough sound, cough event",
    "throat clearing": "throat clear, throat clears, throatclear, throatclearing, clearthroat, "
    "clear throat, clears throat, clearing throat",
    "laugh": "laughs, laughing, laughter",
    "sneeze": "sneezes, sneezing",
    "speech": "speaking, talk, talking",
    "breath": "breaths, breathing",
}
USUAL_SPELLINGS = {
    other: name for name, others in _USUAL.items() for other in (name, *others.split(", "))
}


class Annotation(NamedTuple):
    """A row of a label file. Most formats fill only the first few fields.

    `verdicts` are the adjudicators' words on whether it is a cough, and `denied_by` names the
    raters who independently found none there.
    """

    start: float
    end: float
    text: str
    tier: str = ""
    tags: tuple[str, ...] = ()
    center: float | None = None
    motion_center: float | None = None
    note: str = ""
    rater: str = ""
    origin: str = ""
    model: str | None = None
    score: float | None = None
    cougher: str = ""
    agreed: bool = True
    verdicts: tuple[bool, ...] = ()
    verdict_by: str = ""
    denied_by: tuple[str, ...] = ()
    saw: tuple[str, ...] = ()

    @property
    def written(self) -> Written:
        return self.tier, self.text


def annotation_of(mark: Mark, name: str) -> Annotation:
    shared = {field: value for field, value in vars(mark).items() if field in Annotation._fields}
    return Annotation(text=name, **shared)._replace(cougher=mark.who)


def tally(annotations: Iterable[Annotation]) -> dict[Written, int]:
    return dict(sorted(Counter(annotation.written for annotation in annotations).items()))


def label_for(text: str, labels: Sequence[Label]) -> Label | None:
    """Find the label that has this name, or of which it is a usual spelling."""
    wanted = spelling(text)
    names = {spelling(label.name): label for label in labels}
    meanings = {USUAL_SPELLINGS.get(name): label for name, label in names.items()}
    # The counted label keeps its meaning under any name.
    meanings |= {label.id: label for label in labels if label.id == COUGH}
    return names.get(wanted) or meanings.get(USUAL_SPELLINGS.get(wanted, ""))


def _obvious(written: Written, labels: Sequence[Label]) -> Label | None:
    tier, text = written
    if label := label_for(text, labels):
        return label
    # A blank, a tick or a running number on a tier called "cough" is a cough.
    if text.casefold() in ("", "x") or (tier and text.isdigit()):
        return label_for(tier or ("" if text else COUGH), labels)
    return None


def suggest(
    annotations: Sequence[Annotation],
    labels: Sequence[Label],
    tiers: Sequence[str] = (),
    renames: Mapping[str, str] | None = None,
) -> Plan:
    """Plan which label each spelling becomes. An unknown one becomes a new label.

    A rename to nothing leaves its spelling out. Unless `tiers` are chosen, a tier with no known
    spelling, such as a transcript, is left out if another tier has one.
    """
    targets = {spelling(text): name.strip() for text, name in (renames or {}).items()}
    plan: Plan = {}
    known, cough = set(), next(label.name for label in labels if label.id == COUGH)
    for tier, text in tally(annotations):
        if (name := targets.get(spelling(text))) is None:
            label = _obvious((tier, text), labels)
            name = label.name if label else None
        if name:
            known.add(tier)
        plan[tier, text] = (text or cough) if name is None else name or None
    kept = set(tiers) or known
    return {key: name if not kept or key[0] in kept else None for key, name in plan.items()}


def in_doubt(annotations: Sequence[Annotation], labels: Sequence[Label]) -> bool:
    """Say whether a person should look at the plan before it is carried out."""
    written = tally(annotations)
    several = len({tier for tier, _ in written}) > 1
    return several or not all(_obvious(each, labels) for each in written)


def coughs_in(
    annotations: Sequence[Annotation], plan: Plan, labels: Sequence[Label]
) -> list[Annotation]:
    """Return the annotations that the plan makes coughs of."""
    coughs = {
        written
        for written, name in plan.items()
        if name and (label := label_for(name, labels)) and label.id == COUGH
    }
    return [each for each in annotations if each.written in coughs]


def check_rivals(annotations: Sequence[Annotation], plan: Plan, labels: Sequence[Label]) -> None:
    """Refuse two tiers that mark the same coughs: two opinions would double the count."""
    latest: dict[str, Annotation] = {}
    for each in sorted(coughs_in(annotations, plan, labels), key=lambda a: a.start):
        before = latest.get(each.rater)
        if before and before.tier != each.tier and each.start < before.end:
            raise TussisError(
                f"The tiers “{before.tier}” and “{each.tier}” both mark a cough at "
                f"{each.start:g} s, so it would count twice. Import one tier for each rater."
            )
        if not before or each.end > before.end:
            latest[each.rater] = each
