"""Actions as data, and the Qt actions, menus and key sheet that are made from them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar

from tussis.app.window.workbench import Workbench
from tussis.study.edits import visits
from tussis.widgets.dialogs.find_action import Listed
from tussis.widgets.theme import colours, tint


@dataclass(frozen=True)
class Action:
    """One thing that the user can do, by a menu item, a key or a button.

    If it is a `toggle`, `run` is given the new state. A held key fires again only if it `repeats`.
    `short` is the text on its buttons, and `needs` is what must be open for it to be enabled.
    One that is for the `tracks` is refused while the gallery hides them, and one that
    `tells_visits` while those are kept from the rater. `under` names its submenu.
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
    tells_visits: bool = False
    under: str = ""


# Menu titles, each with its actions. None is a separator.
Menus = Mapping[str, Sequence[Action | None]]
# Gives what an action does now in place of its usual job, or None.
Instead = Callable[[Action], Callable[[], object] | None]

# The menu that shows only for a recording with both sound and motion.
_ALIGN = "&Align"
_LACKS = {
    "recording": "Open a recording first.",
    "study": "Open a study first.",
    "motion": "This needs a recording with motion.",
    "undo": "There is nothing to undo.",
    "redo": "There is nothing to redo.",
}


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
            self._fill_menu(self.menus[title], actions)

    def _fill_menu(self, menu: QMenu, actions: Sequence[Action | None]) -> None:
        submenus, target = {"": menu}, menu
        for action, following in zip_longest(actions, actions[1:]):
            if not action:
                is_within = following and target is submenus.get(following.under)
                (target if is_within else menu).addSeparator()
            elif action.in_menu:
                if action.under not in submenus:
                    submenus[action.under] = menu.addMenu(action.under)
                (target := submenus[action.under]).addAction(self[action.name])

    def _run(self, action: Action) -> None:
        made = self[action.name]
        if action.tells_visits and self._bench.study:
            visits.check_shown(self._bench.study, "That")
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
            if action.needs == "motion":
                self[action.name].setVisible(bool(motion))
        self.menus[_ALIGN].menuAction().setVisible(bool(recording and recording.has_both))
        for name, entry in (("undo", study and study.undoable), ("redo", study and study.redoable)):
            self[name].setEnabled(bool(entry))
            what = f": {entry.action}".replace("&", "&&") if entry else ""
            self[name].setText(name.capitalize() + what)

    def listed(self) -> list[Listed]:
        """Return every action, in the order of the menus, for the list that can be searched."""
        return [
            Listed(
                action.text.rstrip("…"),
                _written(action.keys),
                " ▸ ".join(filter(None, (title.replace("&", ""), action.under)))
                if action.in_menu
                else "",
                action.name,
                ""
                if self[action.name].isEnabled()
                else _LACKS.get(action.name) or _LACKS[action.needs],
            )
            for title, actions in self._menus.items()
            for action in actions
            if action
        ]

    def key_sheet(self) -> list[tuple[str, str, str]]:
        return [
            (title.replace("&", ""), _written(action.keys), action.text.rstrip("…"))
            for title, actions in self._menus.items()
            for action in actions
            if action and action.keys
        ]
