"""Checking which files go together, before any is added."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtWidgets import QDialogButtonBox, QTreeWidgetItem, QWidget

from tussis.formats.pairing import Files, short_paths
from tussis.study.errors import TussisError
from tussis.study.wording import counted
from tussis.widgets.dialogs.choices import ChoiceList, is_ticked
from tussis.widgets.dialogs.dialog import Dialog
from tussis.widgets.parts import label, plain_tip

_NONE = "(none)"
_MOTION, _LABELS = 2, 3


class PairingDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        paired: Sequence[Files],
        apply: Callable[[list[Files]], None],
        rejoin: Callable[[bool], None] | None = None,
        left_out: Sequence[str] = (),
    ) -> None:
        """List `paired`. `rejoin` pairs the files anew: with the sound files joined, if true."""
        super().__init__(parent, "Add recordings", lambda: apply(self._checked()))
        self._left_out = left_out
        self._shown = shown = short_paths(paired)
        self._paths = {text: path for path, text in shown.items()}
        self._choices = {
            _MOTION: [_NONE, *sorted({shown[f.motion] for f in paired if f.motion})],
            _LABELS: [_NONE, *sorted({shown[f.labels] for f in paired if f.labels})],
        }
        self._shared = {path for path, n in Counter(f.labels for f in paired).items() if n > 1}
        self.list = ChoiceList(("Recording", "Sound", "Motion", "Labels", "Check"), self._options)
        self.rows: list[tuple[Files, QTreeWidgetItem]] = []
        # Guesses come first, where they are seen.
        for files in sorted((f for f in paired if f.first), key=lambda f: not f.doubt):
            cells = [shown[p] if p else _NONE for p in (files.sound, files.motion, files.labels)]
            if files.later:
                cells[0] += f" and {len(files.later):,} more"
            elif files.microphones:
                cells[0] += f" and {counted(len(files.microphones), 'more microphone')}"
            item = self.list.add(
                (files.title, *cells, files.doubt and f"⚠ {files.doubt}"), ticked=True
            )
            for column, text in enumerate((*cells, files.doubt), 1):
                item.setToolTip(column, plain_tip(text))
            self.rows.append((files, item))
        self.list.fit_columns(220)
        self.unused = label(wrap=True)
        self.list.itemChanged.connect(self._show_state)
        self._show_state()
        about = "These files seem to go together. Click a file to change it, or untick a row."
        self.lay_out(label(about, wrap=True), self.list, self.unused)
        joined = any(files.later or files.microphones for files in paired)
        if rejoin and (joined or sum(bool(files.sound) for files in paired) > 1):
            text = "Keep the sound files apart" if joined else "Join the sound files into one"
            self.rejoin = self.buttons.addButton(text, QDialogButtonBox.ButtonRole.ResetRole)
            self.rejoin.clicked.connect(self.reject)
            self.rejoin.clicked.connect(lambda: rejoin(not joined))
        self.resize(1000, 480)

    def _options(self, item: QTreeWidgetItem, column: int) -> list[str]:
        fixed = column == _MOTION and item.text(1) == _NONE
        return [] if fixed else self._choices.get(column, [])

    def _chosen(self) -> list[Files]:
        chosen = [
            replace(
                files,
                motion=self._paths.get(item.text(_MOTION)),
                labels=self._paths.get(item.text(_LABELS)),
            )
            for files, item in self.rows
            if is_ticked(item)
        ]
        # A motion file that the user paired with a sound is no longer a recording of its own.
        given = {files.motion for files in chosen if files.sound}
        return [files for files in chosen if files.sound or files.motion not in given]

    def _checked(self) -> list[Files]:
        if not (chosen := self._chosen()):
            raise TussisError("Tick at least one recording.")
        uses = Counter(files.labels for files in chosen if files.labels not in self._shared)
        if twice := [path for path, count in uses.items() if path and count > 1]:
            raise TussisError(f"{twice[0].name} is given to two recordings. Take it from one.")
        return chosen

    def _show_state(self) -> None:
        chosen = self._chosen()
        used = {path for files in chosen for path in (files.sound, files.motion, files.labels)}
        unused = [text for path, text in self._shown.items() if path not in used]
        more = f" and {len(unused) - 5:,} more" if len(unused) > 5 else ""
        lines = [f"⚠ {files.name}: {files.doubt}" for files in chosen if files.doubt][:3]
        if unused:
            lines.append(f"⚠ Left out: {', '.join(unused[:5])}{more}")
        self.unused.setText("\n".join([*lines, *self._left_out[:8]]))
        self.ok.setText(f"Add {counted(len(chosen), 'recording')}")
