"""The flags that say how a label file is read, and the account of each import."""

import argparse
from pathlib import Path

from tussis.app.commands import console
from tussis.app.files.import_marks import Imported, LabelChoice
from tussis.formats.labels import Answers
from tussis.formats.labels.answers import DECIMALS, ROLES, TIMES
from tussis.formats.labels.registry import TITLES
from tussis.study.edits.annotations import label_for, tally
from tussis.study.wording import counted

_MOST_LINES = 30


def _pair(text: str) -> tuple[str, str]:
    if "=" not in text:
        raise argparse.ArgumentTypeError(f"expected two words with = between them, not {text!r}")
    before, _, after = text.rpartition("=")
    return before, after


def add_label_flags(parser: argparse.ArgumentParser) -> None:
    about = "A file that leaves a doubt is not imported, and the flags that settle it are named."
    add = parser.add_argument_group("labels", about).add_argument

    def add_pairs(name: str, metavar: str, meaning: str) -> None:
        add(name, action="append", default=[], type=_pair, metavar=metavar, help=meaning)

    add("--labels", type=Path, metavar="F", help=TITLES)
    add("--rater", metavar="NAME", help="whose independent work these are; default: yours")
    add("--tier", action="append", default=[], metavar="NAME", help="take only this; repeatable")
    add_pairs(
        "--map", "FROM=TO", "the label that a spelling becomes; FROM= leaves it out; repeatable"
    )
    add("--labels-of", metavar="NAME", help="the recording's name in a file that holds several")
    add_pairs(
        "--label-column",
        "COLUMN=ROLE",
        f"what a column holds, by title or number from 1: {', '.join(ROLES)}; repeatable",
    )
    add("--label-times", choices=TIMES, help="from the start, that in milliseconds, or of the day")
    add("--label-decimal", choices=DECIMALS, help="the decimal sign of a time such as 1,200")
    add("--label-encoding", metavar="NAME", help="of a file that is not Unicode, such as gbk")


def label_choice(options: argparse.Namespace) -> LabelChoice:
    answers = Answers(
        columns=dict(options.label_column),
        times=options.label_times or "",
        decimal=options.label_decimal or "",
        encoding=options.label_encoding or "",
        labels_of=options.labels_of or "",
        tiers=options.tier,
        renames=dict(options.map),
    )
    return LabelChoice(answers, options.rater or "", tell=_print_account)


def _print_account(done: Imported) -> None:
    """Print the account, and what each spelling that is no label's own name became."""
    lines, plan = [], done.draft.plan
    for (tier, text), count in sorted(tally(done.draft.annotations).items(), key=lambda i: -i[1]):
        name = plan[tier, text]
        label = label_for(name, done.labels) if name else None
        if tier or not label or text not in ("", label.name):
            fate = f"as {label.name}" if label else "as a new label" if name else "left out"
            place = f"{tier}: " if tier else ""
            lines.append(f"  {place}“{' '.join(text.split())[:60]}” ×{count} {fate}")
    for line in (done.account(), *lines[:_MOST_LINES]):
        console.say(line)
    if len(lines) > _MOST_LINES:
        console.say(f"  and {counted(len(lines) - _MOST_LINES, 'more spelling')}")
