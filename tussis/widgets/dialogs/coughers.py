"""Naming a cougher, and choosing how coughers are suggested."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QComboBox, QFileDialog, QFormLayout, QWidget

from tussis.detectors.coughers import CLASSIFIERS, EMBEDDINGS
from tussis.widgets.dialogs.dialog import Dialog, choose_paths
from tussis.widgets.parts import button, label, row


class CougherDialog(Dialog):
    def __init__(self, parent: QWidget, names: Sequence[str], apply: Callable[[str], None]) -> None:
        super().__init__(parent, "Who coughed?", lambda: apply(self.name.currentText().strip()))
        self.name = QComboBox(editable=True)
        self.name.addItems(names)
        hint = "Choose a name, or type one, such as “visitor”. Leave it empty to remove the name."
        self.lay_out(self.name, label(hint, faint=True, wrap=True))
        if field := self.name.lineEdit():
            field.selectAll()


class CougherMethodDialog(Dialog):
    def __init__(
        self, parent: QWidget, embedding: str, classifier: str, apply: Callable[[str, str], None]
    ) -> None:
        def done() -> None:
            apply(self.embedding.currentText(), self.classifier.currentText().lower())

        super().__init__(parent, "How coughers are told apart", done)
        self.embedding, self.classifier = QComboBox(editable=True), QComboBox()
        self.embedding.addItems(EMBEDDINGS)
        self.embedding.setCurrentText(embedding)
        self.classifier.addItems([name.upper() for name in CLASSIFIERS])
        self.classifier.setCurrentText(classifier.upper())
        voice = row(self.embedding, button("ONNX model…", self._choose))
        voice.setStretch(0, 1)
        form = QFormLayout()
        form.addRow("Embedding", voice)
        form.addRow("Classifier", self.classifier)
        hint = (
            "The embedding sums up how a cough sounds, and the classifier picks a name from that. "
        )
        self.lay_out(
            form, label(f"{hint}The first choices suit most studies.", faint=True, wrap=True)
        )

    def _choose(self) -> None:
        choose_paths(
            self,
            "A speaker model for x- or d-vectors",
            QFileDialog.FileMode.ExistingFile,
            lambda paths: self.embedding.setCurrentText(str(paths[0])),
            kinds="ONNX models (*.onnx)",
        )
