"""Signing the open recording off, and reopening it."""

from functools import partial

from PySide6.QtWidgets import QWidget

from tussis.app.output import sign_off
from tussis.app.output.sign_off import Finished
from tussis.app.window.workbench import Workbench
from tussis.study.edits.visits import shown_name
from tussis.study.errors import NotApplicableError
from tussis.study.wording import local_time
from tussis.widgets.dialogs.dialog import TextsDialog, tell


class SignOffController:
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        self._bench, self._window = bench, window

    def sign_or_reopen(self) -> None:
        bench, (study, recording) = self._bench, self._bench.decoded()
        if signed := study.sign_off(recording):
            hint = (
                f"Signed off by {signed.rater} on {local_time(signed.when)}. "
                "The history keeps your name and the reason."
            )
            reopen = partial(sign_off.reopen, study, recording)
            TextsDialog(self._window, "Reopen", {"Reason": ""}, reopen, hint=hint).open()
            return
        if bench.blind:
            raise NotApplicableError("A sign-off is of all raters' work. Leave blind mode first.")

        def ask(found: Finished) -> None:
            text = (
                f"“{shown_name(study, recording)}” has {found}.\n\nSign it off as {study.rater}? "
                "It then takes no edit or merge until it is reopened, with a reason."
            )
            tell(
                self._window,
                "Sign off",
                text,
                sign_off=lambda: bench.guard(sign_off.sign, study, found),
            )

        bench.in_background(
            study,
            "Counting",
            lambda own, progress: sign_off.finished(own, recording, progress),
            ask,
        )
