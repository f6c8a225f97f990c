"""Finding out whether anything can be heard, and letting the user choose the device."""

import contextlib
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from tussis.app.playback import NoOutputError, choice, devices, worker
from tussis.app.playback.devices import Device
from tussis.app.window.workbench import Workbench
from tussis.widgets.dialogs.sound_output import SoundOutputDialog

_RETRY_MS = 3000

Listing = Future[list[Device]]


class SoundOutputController(QObject):
    """`silence` says why nothing can be heard, and is empty while all is well."""

    changed = Signal()
    _listed = Signal(object, object)

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self.silence = bench, ""
        self._checking: Listing | None = None
        self._is_shut = False
        # While there is silence, this notices a device that comes back.
        self._retry = QTimer(self, interval=_RETRY_MS)
        bench.on(self._retry.timeout, self.check)
        self._listed.connect(self._receive, Qt.ConnectionType.QueuedConnection)

    def set_silence(self, reason: str) -> None:
        self._checking = None  # Its answer would be older than this.
        self._retry.start() if reason else self._retry.stop()
        if reason != self.silence:
            self.silence = reason
            self.changed.emit()

    def _list(self, then: Callable[[Listing], None]) -> Listing:
        def done(listing: Listing) -> None:
            with contextlib.suppress(RuntimeError):  # The window is gone.
                self._listed.emit(then, listing)

        (listing := worker.submit(devices.connected)).add_done_callback(done)
        return listing

    def _receive(self, then: Callable[[Listing], None], listing: Listing) -> None:
        if not self._is_shut:
            self._bench.guard(then, listing)

    def check(self) -> None:
        if not self._checking:
            self._checking = self._list(self._checked)

    def _checked(self, listing: Listing) -> None:
        if listing is not self._checking:
            return
        try:
            choice.allowed(listing.result())
            self.set_silence("")
        except NoOutputError as error:
            self.set_silence(str(error))

    def choose(self, window: QWidget) -> None:
        rows: list[tuple[Device, bool]] = []

        def apply(row: int) -> None:
            device, as_default = rows[row]
            choice.choose(device, as_default=as_default)
            self.set_silence("")

        dialog = SoundOutputDialog(window, apply)
        self._list(partial(_fill, dialog, rows))
        dialog.open()

    def shut_down(self) -> None:
        self._is_shut = True
        self._retry.stop()
        worker.shut_down()


def _fill(dialog: SoundOutputDialog, rows: list[tuple[Device, bool]], listing: Listing) -> None:
    """Fill `rows` and the dialog with each device, and whether it stands for the default."""
    if not isValid(dialog):  # It was closed meanwhile.
        return
    current, problem = -1, ""
    try:
        found = listing.result()
        rows += [(each, True) for each in found if each.is_default]
        rows += [(each, False) for each in found]
        current = rows.index((choice.allowed(found), not choice.chosen()))
    except NoOutputError as error:
        problem = "" if rows else str(error)
    titles = [
        f"The computer's default, now {device.name}" if as_default else device.name
        for device, as_default in rows
    ]
    dialog.offer(titles, current, problem)
