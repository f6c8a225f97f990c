"""Saying which label each tier and spelling of a label file becomes."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from tussis.study.edits.annotations import Plan, Written
from tussis.study.wording import counted
from tussis.widgets.dialogs.choices import ChoiceList, is_ticked
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.parts import label

_LEAVE_OUT = "(leave out)"
_BECOMES = 2


class ImportMarksDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        source: str,
        counts: Mapping[Written, int],
        suggested: Plan,
        labels: Sequence[str],
        apply: Callable[[Plan], None],
    ) -> None:
        super().__init__(parent, "Import labels", lambda: apply(self._plan()))
        self._counts = counts
        # Maps the text of each choice to the name of the label that it stands for.
        self._meanings: dict[str, str | None] = {name: name for name in labels}
        self._usual = [*labels, _LEAVE_OUT]
        self.list = ChoiceList(("In the file", "Marks", "Becomes"), self._options)
        self.rows: dict[Written, QTreeWidgetItem] = {}
        self.tiers: dict[str, QTreeWidgetItem] = {}
        sizes = Counter[str]()
        for (tier, _), count in counts.items():
            sizes[tier] += count
        kept = {tier for (tier, _), name in suggested.items() if name}
        for tier, size in sizes.items() if any(sizes) else ():
            title = f"Tier “{tier}”" if tier else "Without a tier"
            self.tiers[tier] = self.list.add((title, f"{size:,}"), ticked=tier in kept)
        for (tier, text), count in counts.items():
            shown = " ".join(text.split()) or "(no text)"
            name = suggested[tier, text] or text
            becomes = name if name in labels else self._new(shown) if text else _LEAVE_OUT
            self._meanings |= {self._new(shown): text} if text else {}
            cells = (shown, f"{count:,}", becomes)
            self.rows[tier, text] = self.list.add(cells, under=self.tiers.get(tier))
        self.summary = label()
        self.list.itemChanged.connect(self._show_state)
        self._show_state()
        self.list.fit_columns(320)
        self.ok.setText("Import")
        hint = "Untick a tier to leave it out. " if self.tiers else ""
        self.lay_out(
            label(f"What do the labels in {source} mean?", wrap=True),
            self.list,
            label(f"{hint}Marks that you have already are not added again.", faint=True, wrap=True),
            self.summary,
        )
        self.resize(620, 460)

    @staticmethod
    def _new(shown: str) -> str:
        return f"New label “{shown}”"

    def _options(self, item: QTreeWidgetItem, column: int) -> list[str]:
        if column != _BECOMES or item.childCount():
            return []
        new = self._new(item.text(0))
        is_new = new in self._meanings and item.text(0) not in self._usual
        return [*self._usual, new] if is_new else self._usual

    def _plan(self) -> Plan:
        left_out = {tier for tier, item in self.tiers.items() if not is_ticked(item)}
        return {
            written: None if written[0] in left_out else self._meanings.get(row.text(_BECOMES))
            for written, row in self.rows.items()
        }

    def _show_state(self) -> None:
        for item in self.tiers.values():
            item.setExpanded(is_ticked(item))
        kept = sum(self._counts[written] for written, name in self._plan().items() if name)
        left_out = sum(self._counts.values()) - kept
        self.summary.setText(f"{counted(kept, 'mark')} to import, {left_out:,} left out")
