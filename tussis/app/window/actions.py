"""Actions as data, and the Qt actions, menus and key sheet that are made from them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar

from tussis.app.window.workbench import Workbench
from tussis.widgets.theme import colours, tint


@dataclass(frozen=True)
class Action:
    """One thing that the user can do, by a menu item, a key or a button.

    If it is a `toggle`, `run` is given the new state. A held key fires again only if it `repeats`.
    `short` is the text on its buttons, and `needs` is what must be open for it to be enabled.
    One that is for the `tracks` is refused while the gallery hides them.
    """

    name: str
    text: str
    keys: tuple[str, ...]
    run: Callable[..., object]
    icon: str = ""
    short: str = ""
    toggle: bool = False
    repeats: bool = False
    in_menu: bool = True
    needs: Literal["recording", "motion", "study", "nothing"] = "recording"
    tracks: bool = True


# Menu titles, each with its actions. None is a separator.
Menus = Mapping[str, Sequence[Action | None]]
# Gives what an action does now in place of its usual job, or None.
Instead = Callable[[Action], Callable[[], object] | None]


def _written(keys: Iterable[str]) -> str:
    names = (QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) for key in keys)
    return ", ".join(dict.fromkeys(name.replace("Return", "Enter") for name in names))


class Actions(dict[str, QAction]):
    def __init__(
        self, window: QMainWindow, bench: Workbench, menus: Menus, instead: Instead
    ) -> None:
        super().__init__()
        self._bench, self._menus, self._instead = bench, menus, instead
        self._table = [action for actions in menus.values() for action in actions if action]
        for action in self._table:
            made = self[action.name] = QAction(action.text, window, checkable=action.toggle)
            made.setShortcuts([QKeySequence(key) for key in action.keys])
            made.setAutoRepeat(action.repeats)
            made.setIconText(action.short or action.text)
            made.setToolTip(action.text + (f" ({_written(action.keys)})" if action.keys else ""))
            made.triggered.connect(lambda _=False, each=action: bench.guard(self._run, each))
            window.addAction(made)
        self.menus = {title: window.menuBar().addMenu(title) for title in menus}
        for title, actions in menus.items():
            shown = [each.name if each else None for each in actions if not each or each.in_menu]
            self.fill(self.menus[title], shown)

    def _run(self, action: Action) -> None:
        made = self[action.name]
        if other := self._instead(action):
            made.setChecked(action.toggle and not made.isChecked())
            other()
        elif action.toggle:
            action.run(made.isChecked())
        else:
            action.run()

    def fill(self, target: QMenu | QToolBar, names: Iterable[str | None]) -> None:
        for name in names:
            if name:
                target.addAction(self[name])
            else:
                target.addSeparator()

    def set_icon(self, name: str, icon: str) -> None:
        # Imported after the first paint, since it takes longer than all the rest of the window.
        import qtawesome

        text = colours().text
        self[name].setIcon(
            qtawesome.icon(f"mdi6.{icon}", color=text, color_disabled=tint(text, 0.3))
        )

    def paint_icons(self) -> None:
        for action in self._table:
            if action.icon:
                self.set_icon(action.name, action.icon)

    def enable(self) -> None:
        study = self._bench.study
        recording = self._bench.recording
        motion = recording and recording.motion_path
        present = {"nothing": True, "study": study, "recording": recording, "motion": motion}
        for action in self._table:
            self[action.name].setEnabled(bool(present[action.needs]))
        for name, entry in (("undo", study and study.undoable), ("redo", study and study.redoable)):
            self[name].setEnabled(bool(entry))
            what = f": {entry.action}".replace("&", "&&") if entry else ""
            self[name].setText(name.capitalize() + what)

    def key_sheet(self) -> list[tuple[str, str, str]]:
        return [
            (title.replace("&", ""), _written(action.keys), action.text.rstrip("…"))
            for title, actions in self._menus.items()
            for action in actions
            if action and action.keys
        ]
