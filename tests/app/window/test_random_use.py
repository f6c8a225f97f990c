"""Random keys, clicks and drags on the real window.

`TUSSIS_RANDOM_USE=first:last:steps` runs the seeds from first to last, with the slow actions too.
"""

import os

import pytest

from tests.app.window.random_user import RandomUser
from tussis.study.records import KINDS, Sitting, Statement
from tussis.study.study import Study

_WANTED = os.environ.get("TUSSIS_RANDOM_USE")
_FIRST, _LAST, _STEPS = map(int, (_WANTED or "0:0:130").split(":"))


def stored(app):
    """The study as another window would read it from the disk."""
    sight = "own" if app.bench.blind else "all"
    return Study(app.bench.study.folder, app.bench.study.rater, sight=sight)


def all_work(app):
    with stored(app) as study:
        kinds = [kind for kind in KINDS.values() if issubclass(kind, Statement)]
        # What was heard cannot be unheard.
        kinds.remove(Sitting)
        said = [s for r in study.recordings() for kind in kinds for s in study.statements(kind, r)]
        records = (*study.recordings(), *study.labels(), *said)
        return {(record.table, record.id): record for record in records}


def check_shown_is_stored(app):
    overlay, table = app.tracks.waveform.overlay, app.views.marks
    with stored(app) as study:
        assert list(app.views.recordings.items) == study.recordings()
        (row,) = app.views.recordings.selectionModel().selectedRows()
        recording = study.recordings()[row.row()]
        assert app.window.windowTitle().startswith(recording.name)
        marks = study.marks(recording)
        assert list(table.items) == marks
        assert list(overlay.work.marks) == marks
        assert list(overlay.work.rejections) == study.rejections(recording)
        assert list(overlay.work.reviewed) == study.reviewed(recording)
        # An automatic alignment is drawn before it is applied, and says so.
        if not overlay.clocks.matched:
            assert list(overlay.clocks.anchors) == study.anchors(recording)
        coughs = study.standing(recording).coughs
    assert app.views.recordings.cells(recording)[1] == f"{coughs:,}"
    assert f" {coughs:,} cough" in f" {app.views.status.count.text()}"
    selected = {marks[index.row()].id for index in table.selectionModel().selectedRows()}
    assert selected == overlay.selected
    assert all(0 <= m.start <= m.center <= m.end <= recording.seconds for m in marks)


@pytest.mark.parametrize("seed", range(_FIRST, _LAST + 1))
def test_nothing_fails_all_is_stored_and_undo_gives_the_start(start, demo, qtbot, seed):
    app = start(demo)
    app.click_row(app.views.recordings, 3 * seed % 4)
    before, size = all_work(app), app.window.size()
    user = RandomUser(app, seed, patient=bool(_WANTED))
    try:
        for _ in range(_STEPS):
            with qtbot.captureExceptions() as raised:
                user.step()
            assert (raised, app.warnings()) == ([], [])
            check_shown_is_stored(app)
            assert app.window.size() == size
        user.leave()
        after = all_work(app)
        assert after != before

        # Redo may hold older steps too, so only as many are redone as were undone.
        undone = 0
        while app.bench.study.undoable:
            app.press("Ctrl+Z")
            undone += 1
            assert (app.warnings(), undone <= 2 * _STEPS) == ([], True)
        assert all_work(app) == before
        app.press(*["Ctrl+Y"] * undone)
        assert all_work(app) == after
        app.settle()
        check_shown_is_stored(app)
    except Exception as error:
        error.add_note("\n".join(["The last steps:", *user.done[-25:]]))
        raise
