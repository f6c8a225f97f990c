"""A list that says which label each tier and spelling of a label file becomes."""

from collections import Counter
from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QTreeWidgetItem

from tussis.study.edits.annotations import Plan, Written
from tussis.widgets.dialogs.choices import ChoiceList, is_ticked

_LEAVE_OUT = "(leave out)"
_BECOMES = 2


def _new(shown: str) -> str:
    return f"New label “{shown}”"


class SpellingList(ChoiceList):
    def __init__(self, labels: Sequence[str]) -> None:
        super().__init__(("In the file", "Marks", "Becomes"), self._options)
        self.setAccessibleName("What each spelling becomes")
        self._labels = labels
        # Maps the text of each choice to the name of the label that it stands for.
        self._meanings: dict[str, str | None] = {name: name for name in labels}
        self.rows: dict[Written, QTreeWidgetItem] = {}
        self.tiers: dict[str, QTreeWidgetItem] = {}
        self.itemChanged.connect(self._fold)

    def show_plan(self, counts: Mapping[Written, int], plan: Plan) -> None:
        sizes = Counter[str]()
        for (tier, _), count in counts.items():
            sizes[tier] += count
        kept = {tier for (tier, _), name in plan.items() if name}
        with QSignalBlocker(self):
            self.clear()
            self.rows, self.tiers = {}, {}
            for tier, size in sizes.items() if any(sizes) else ():
                title = f"Tier “{tier}”" if tier else "Without a tier"
                self.tiers[tier] = self.add((title, f"{size:,}"), ticked=tier in kept)
            for (tier, text), count in counts.items():
                shown = " ".join(text.split()) or "(no text)"
                # A tier that is ticked later brings its texts as they are.
                name = plan[tier, text] or (text if self.tiers and tier not in kept else "")
                becomes = name if name in self._labels else _new(name) if name else _LEAVE_OUT
                self._meanings |= {_new(shown): text} if text else {}
                self._meanings |= {becomes: name or None}
                cells = (shown, f"{count:,}", becomes)
                self.rows[tier, text] = self.add(cells, under=self.tiers.get(tier))
        self._fold()
        self.fit_columns(180)

    def _options(self, item: QTreeWidgetItem, column: int) -> list[str]:
        if column != _BECOMES or item.childCount():
            return []
        usual, new = [*self._labels, _LEAVE_OUT], _new(item.text(0))
        return [*usual, new] if new in self._meanings and item.text(0) not in usual else usual

    def _fold(self) -> None:
        for item in self.tiers.values():
            item.setExpanded(is_ticked(item))

    def plan(self) -> Plan:
        left_out = {tier for tier, item in self.tiers.items() if not is_ticked(item)}
        return {
            written: None if written[0] in left_out else self._meanings.get(row.text(_BECOMES))
            for written, row in self.rows.items()
        }
