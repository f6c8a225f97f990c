"""Changing the models that a study uses, exporting them and importing them."""

import os
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from tussis.app.models import generation, upgrade, versions
from tussis.app.window.workbench import Workbench
from tussis.detectors import shipped
from tussis.detectors.model_file import SUFFIX, ModelFile
from tussis.detectors.models import load_model
from tussis.study.errors import TussisError
from tussis.study.scans.versions import Version
from tussis.study.study import Study
from tussis.widgets.dialogs.dialog import choose_paths
from tussis.widgets.dialogs.models import ModelsDialog

_KINDS = f"Tussis models (*{SUFFIX});;All files (*)"


class ModelsController:
    def __init__(self, bench: Workbench, window: QWidget) -> None:
        self._bench, self._window = bench, window

    def show(self) -> None:
        study, _ = self._bench.opened()
        dialog = ModelsDialog(self._window)
        for signal, action in (
            (dialog.use_wanted, self._use),
            (
                dialog.retire_wanted,
                lambda study, dialog, version: self._use(
                    study, dialog, version._replace(adopted="")
                ),
            ),
            (dialog.export_wanted, self._export),
        ):
            signal.connect(
                lambda version, action=action: dialog.attempt(
                    lambda: action(study, dialog, version)
                )
            )
        dialog.import_wanted.connect(lambda: self._import(study, dialog))
        self._list(study, dialog)
        dialog.open()

    def upgrade(self) -> None:
        """Move the study to the newest model, and say how many proposals then wait."""
        bench, (study, _) = self._bench, self._bench.opened()
        upgrade.move(study)
        moved = "The study is on the new model, and Undo takes it back."
        bench.said.emit(moved)

        def done(waiting: upgrade.Waiting) -> None:
            if bench.shows(study) and not generation.is_behind(study):
                bench.said.emit(f"{moved} {waiting}")
                for fault in waiting.faults:
                    bench.failed.emit(str(fault))

        bench.in_background(study, "Scanning with the new model", upgrade.waiting, done)

    def _list(self, study: Study, dialog: ModelsDialog) -> None:
        comes = shipped.by_name(generation.of(study).models).items()
        own = [Version(key, name, "", "", "Comes with Tussis") for name, key in comes]
        in_use = set(versions.lineup(study).values())
        dialog.set_versions([*reversed(versions.versions(study)), *own], in_use)

    def _use(self, study: Study, dialog: ModelsDialog, version: Version) -> None:
        """Use this version. One without a date of adoption means the shipped model, or none."""
        versions.use(study, version.detector, version.id if version.adopted else None)
        self._list(study, dialog)

    def _export(self, study: Study, dialog: ModelsDialog, version: Version) -> None:
        file = load_model(
            versions.path_of(study, version.id) if version.adopted else version.id
        ).file

        def save(path: Path) -> None:
            if os.path.exists(path):
                raise TussisError(f"{path} exists already. Choose another name.")
            file.save(path)
            self._bench.said.emit(f"Exported the model to {path}.")

        start = str(study.folder.parent / versions.path_of(study, version.id).name)
        mode = QFileDialog.FileMode.AnyFile
        choose_paths(
            dialog,
            "Export the model",
            mode,
            lambda p: dialog.attempt(lambda: save(p[0])),
            start=start,
            kinds=_KINDS,
        )

    def _import(self, study: Study, dialog: ModelsDialog) -> None:
        def load(path: Path) -> None:
            file: ModelFile = load_model(path).file
            versions.adopt(study, file, f"Imported from {path.name}")
            self._list(study, dialog)

        mode = QFileDialog.FileMode.ExistingFile
        choose_paths(
            dialog,
            "Import a model",
            mode,
            lambda p: dialog.attempt(lambda: load(p[0])),
            kinds=_KINDS,
        )
