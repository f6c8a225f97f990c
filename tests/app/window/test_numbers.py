"""A typed number means the same with a decimal point and a decimal comma, in any locale."""

import pytest
import soundfile
from PySide6.QtCore import QLocale
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractSpinBox, QTimeEdit

from tests.app.window.driver import CONTROL
from tests.formats.motion_support import text


@pytest.fixture(params=["en_US", "de_DE"])
def _locale(request):
    before = QLocale()
    QLocale.setDefault(QLocale(request.param))
    yield
    QLocale.setDefault(before)


def export_clips(app, length, folder):
    app.press("Ctrl+E")
    dialog = app.dialog()
    dialog.choose("wav", False)
    app.fill(dialog.length, length)
    app.fill(dialog.out, str(folder))
    app.push(dialog.ok)
    return dialog


@pytest.mark.usefixtures("_locale")
def test_clips_have_the_length_that_was_typed(app, tmp_path):
    app.click(6.2, CONTROL)
    for name, length in (("point", "0.5"), ("comma", "0,5")):
        export_clips(app, length, tmp_path / name)
        app.focus()
        app.settle()
        assert {soundfile.info(clip).duration for clip in (tmp_path / name).rglob("*.wav")} == {0.5}


@pytest.mark.usefixtures("_locale")
def test_every_box_takes_both_decimal_signs(app, tmp_path):
    def misread(parent):
        boxes = [b for b in parent.findChildren(QAbstractSpinBox) if not isinstance(b, QTimeEdit)]
        assert boxes
        wrong = []
        for box in boxes:
            has_decimals = hasattr(box, "decimals") and box.decimals()
            for typed in ("1.5", "1,5") if has_decimals else ("3.0", "3,0"):
                box.setValue(box.minimum())
                app.fill(box, typed)
                box.interpretText()
                if box.value() != float(typed.replace(",", ".")):
                    wrong.append((typed, box.text()))
        return wrong

    assert misread(app.window) == []
    (tmp_path / "night.csv").write_text(text("n,x,y,z", "{n},{x},{y},{z}"))
    for opener in ("Ctrl+E", "Ctrl+T", app.window.acts["method"], tmp_path / "night.csv"):
        if isinstance(opener, QAction):
            opener.trigger()
        else:
            app.press(opener) if isinstance(opener, str) else app.drop(opener)
        dialog = app.dialog()
        assert misread(dialog) == [], dialog.windowTitle()
        dialog.close()
        app.focus()


def test_a_corrected_number_is_shown_before_it_is_used(app, tmp_path):
    app.click(6.2, CONTROL)
    dialog = export_clips(app, "90", tmp_path / "clips")
    assert "“90” cannot be used, so the box now says 60" in dialog.problem.text()
    assert (dialog.isVisible(), (tmp_path / "clips").exists()) == (True, False)
    dialog.close()
    app.focus()

    app.press("Shift+U")
    app.click_on(app.views.audit.minutes)
    app.press("Ctrl+A")
    app.type("m")
    app.press("Return")
    assert app.status == "“m” cannot be used, so the box now says 20 min."


@pytest.mark.usefixtures("_locale")
def test_what_may_be_thousands_is_not_taken_for_decimals_unasked(app, tmp_path):
    (tmp_path / "night.csv").write_text(text("n,x,y,z", "{n},{x},{y},{z}"))
    app.drop(tmp_path / "night.csv")
    dialog, typed = app.dialog(), f"1{QLocale().groupSeparator()}000"
    app.fill(dialog.rate, typed)
    app.push(dialog.ok)
    assert f"“{typed}” could mean two numbers" in dialog.problem.text()
    dialog.close()
