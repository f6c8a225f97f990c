"""The window and its dialogs on small screens."""

from itertools import permutations
from types import SimpleNamespace

from PySide6.QtCore import QRect, QSize
from PySide6.QtWidgets import QAbstractButton, QApplication, QCheckBox

from tussis.app import preferences
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.panels.drawer import Drawer

# 1920×1080 at 200% is 960×540, of which the task bar and the title bar take 70.
SIZES = [QSize(1366, 700), QSize(960, 470)]
DRAWERS = ("Shift+S", "A", "Shift+T", "Shift+U", "Shift+R")


def fits(app, size):
    """Whether the window has kept its size, and that without cutting anything off."""
    # A change of size climbs one level of the layouts in each round.
    for _ in range(8):
        QApplication.processEvents()
    return app.window.size() == size == app.window.minimumSizeHint().expandedTo(size)


def is_whole(widget):
    return widget.visibleRegion().boundingRect() == widget.rect()


def test_no_order_of_drawers_makes_the_window_grow_or_hides_a_button(reviewer):
    app, tracks = reviewer, reviewer.tracks
    for size in SIZES:
        app.window.resize(size)
        for first, second in permutations(DRAWERS, 2):
            app.press(first, second)
            assert fits(app, size), (first, second)
            (drawer,) = (each for each in app.window.findChildren(Drawer) if each.isVisible())
            buttons = [each for each in drawer.findChildren(QAbstractButton) if each.isVisible()]
            assert [each.text() for each in buttons if not is_whole(each)] == []
            assert all(map(is_whole, (tracks.waveform, tracks.spectrogram, tracks.motion)))
            app.press(second)
        bar = app.views.toolbar
        assert bar.widgetForAction(app.window.acts["report"]).isVisible()
    app.settle()


def test_long_texts_do_not_make_the_window_grow(start, noise_file):
    preferences.remember("recent studies", [[f"/{n}/{'study ' * 30}", ""] for n in range(4)])
    preferences.remember("rater", "A rater with a very long name " * 5)
    app = start(noise_file)
    app.press("Shift+T")
    app.settle()
    for number in range(6):
        app.bench.failed.emit(f"{number} files are missing. " * 30)
    app.views.status.set_job("Scanning a recording with a long name " * 4, 0.5)
    for size in SIZES:
        app.window.resize(size)
        assert fits(app, size), app.window.minimumSizeHint()
        assert app.views.banner.height() < size.height() / 4
    assert len(app.warnings()) == 6


def test_a_dialog_and_its_buttons_stay_on_a_small_screen(reviewer, monkeypatch):
    area = QRect(0, 0, 960, 500)
    screen = SimpleNamespace(availableGeometry=lambda: area, availableSize=area.size)
    monkeypatch.setattr(Dialog, "screen", lambda _: screen)
    for action in ("train", "reread motion", "keys"):
        reviewer.window.acts[action].trigger()
        reviewer.settle()
        dialog = reviewer.dialog()
        if action == "train":
            dialog.detector.setCurrentIndex(dialog.detector.findData("mnc"))
            dialog.findChild(QCheckBox).click()
        reviewer.settle()
        assert area.contains(dialog.geometry()), action
        assert is_whole(dialog.buttons)
        dialog.close()
