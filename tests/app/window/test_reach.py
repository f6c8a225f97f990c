"""Every control has a name and can be reached by keyboard, and every action can be found."""

import re

from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QPushButton

from tests.support import ROOT
from tussis.widgets.reach import controls, name_of

DRAWERS = ("align", "tune", "audit", "raters", "periods")
DIALOGS = (
    *("edit recording", "export", "cache", "labels", "rater", "output device", "count", "train"),
    *("models", "add period", "visits", "method", "history", "report", "find", "keys"),
    *("cougher method", "reread motion"),
)


def unnamed(root):
    return [
        (root.windowTitle(), type(each).__name__, type(each.parent()).__name__, each.toolTip())
        for each in controls(root)
        # A hidden button gets its text when it is shown.
        if not (
            re.search(r"\w\w", name_of(each))
            or (type(each) is QPushButton and not each.isVisible())
        )
    ]


def test_every_control_has_a_name(reviewer):
    lacking = unnamed(reviewer.window)
    for name in DIALOGS:
        reviewer.window.acts[name].trigger()
        reviewer.settle()
        dialog = reviewer.dialog()
        assert not isinstance(dialog, QFileDialog | QMessageBox)
        lacking += unnamed(dialog)
        dialog.reject()
    assert lacking == []


def test_tab_reaches_every_control_in_sight(reviewer):
    app = reviewer
    for name in DRAWERS:
        app.window.acts[name].trigger()
        app.settle()
        app.click(1)
        wanted = {each for each in controls(app.window) if each.isVisible() and each.isEnabled()}
        for _ in range(len(wanted) + 12):
            app.press("Tab")
            wanted.discard(QApplication.focusWidget())
        assert list(map(name_of, wanted)) == []


def test_a_control_reached_by_tab_gets_its_keys_until_escape(reviewer):
    app, before = reviewer, reviewer.lane.threshold
    app.click(1)
    for _ in range(60):
        if QApplication.focusWidget() is not app.views.detectors.rows[app.lane.model].slider:
            app.press("Tab")
    app.press("Right", "Right")
    assert (round(app.lane.threshold - before, 2), app.timeline.view.start) == (0.02, 0)
    app.press("Esc", "Right")
    assert (round(app.lane.threshold - before, 2), app.timeline.view.start) == (0.02, 6)


def test_an_action_is_found_by_its_words(start):
    app = start()
    app.press("Ctrl+F")
    dialog = app.dialog()
    assert len(dialog.table.items) == len(app.window.acts)
    app.type("sign")
    app.press("Return")
    assert dialog.problem.text().endswith("Open a recording first.")
    app.fill(dialog.words, "theme")
    app.press("Down", "Return")
    assert app.window.palette().window().color().lightness() < 128
    app.window.set_theme("light")


def test_every_menu_path_in_a_message_or_a_page_exists(start):
    listed = start().window.acts.listed()
    paths = [f"{each.place} ▸ {each.text}" for each in listed if each.place]
    files = [*ROOT.glob("tussis/**/*.py"), *ROOT.glob("docs/*.md"), ROOT / "README.md"]
    named = {
        found
        for file in files
        for found in re.findall(r"\w+ ▸ (?:[\w ]{1,14} ▸ )?\w+", file.read_text(encoding="utf-8"))
    }
    assert len(named) > 10
    assert [each for each in named if not any(path.startswith(each) for path in paths)] == []
