"""Tables that give recordings their subject, visit and group, or subjects their group."""

from pathlib import Path

from tussis.formats.labels.sheet import faults_of
from tussis.formats.plain_tables import WHOSE, PlainTable
from tussis.study.edits.visits import Belonging

_ROLES = WHOSE | {"group": "(?:group|arm|treatment)(?:name|arm|group)?"}


def _is_enough(roles: set[str]) -> bool:
    if "recording" in roles:
        return not roles.isdisjoint(Belonging._fields)
    return roles >= {"subject", "group"}


def read(path: Path) -> list[tuple[str, str | None, Belonging]]:
    """Return each row's place, the recording's name if the table has those, and what it says."""
    with faults_of(path, "a table of visits"):
        table = PlainTable(path, _ROLES, _is_enough, "recording and visit, or subject and group")
        rows = [(place, row.pop("recording", None), Belonging(**row)) for place, row in table]
        if not rows:
            raise ValueError("it has no rows")
        return rows
