"""What other programs need of exported labels, and what a new format needs of Tussis."""

import json
import shutil
import subprocess
import sys

import pympi
import pytest

from tests.support import ROOT
from tussis.formats import labels
from tussis.formats.labels import Sheet
from tussis.study.edits.annotations import Annotation

DOUBTFUL = Annotation(1, 2, "cough")._replace(tags=("far", "not sure"))


@pytest.mark.parametrize(
    ("path", "url", "relative"),
    [
        ("../Zoë Müller/a & 5%.wav", "../Zoë Müller/a & 5%.wav", "../Zoë Müller/a & 5%.wav"),
        (".ward 3/a.wav", ".ward 3/a.wav", "./.ward 3/a.wav"),
        ("D:/ward 3/a.wav", "file:///D:/ward 3/a.wav", None),
        ("//clinic/ward 3/a.wav", "file://clinic/ward 3/a.wav", None),
    ],
)
def test_elan_gets_the_path_as_it_writes_paths_itself(tmp_path, path, url, relative):
    labels.write(tmp_path / "a.eaf", "elan", [Sheet([DOUBTFUL], "night", 10, path)])
    (media,) = pympi.Eaf(str(tmp_path / "a.eaf")).media_descriptors
    assert (media["MEDIA_URL"], media.get("RELATIVE_MEDIA_URL")) == (url, relative)


def test_label_studio_gets_only_the_labels_of_the_study_and_tags_come_back(tmp_path):
    marks = [DOUBTFUL, Annotation(3, 4, "noise [door]"), Annotation(5, 6, "cough")]
    labels.write(path := tmp_path / "a.json", "labelstudio", [Sheet(marks, "night", 10)])
    results = json.loads(path.read_text())[0]["annotations"][0]["result"]
    assert [each["value"]["labels"] for each in results] == [["cough"], ["noise [door]"], ["cough"]]
    assert labels.read(path).annotations_of(["night"]) == marks


def test_label_studio_tasks_with_tags_in_brackets_keep_them(tmp_path):
    result = {"value": {"start": 1, "end": 2, "labels": ["cough [far; not sure]"]}}
    task = {"data": {"audio": "a.wav"}, "annotations": [{"result": [result]}]}
    (path := tmp_path / "a.json").write_text(json.dumps([task]))
    assert labels.read(path).annotations_of(["a"]) == [DOUBTFUL]


NEW_FORMAT = """
from tussis.formats.labels.sheet import Sheet, timed
def recognises(head): return head.startswith("1 2")
def parse(text): return [Sheet([timed(*text.split(), "line 1")])]
def render(sheets): return ""
"""
ITS_USE = """
from pathlib import Path
from PySide6.QtWidgets import QApplication
from tussis.formats import folders, kinds, labels
from tussis.widgets.dialogs.export import ExportDialog
(path,) = folders.look_in(Path("ward")).paths
application, dialog = QApplication([]), ExportDialog(None, Path(), ("a", "b"), print)
print(kinds.kind_of(path), labels.read(path).kind, dialog.format.findText("Marks, as HTK") >= 0)
"""


def test_a_module_and_a_row_are_all_that_a_new_format_needs(tmp_path):
    shutil.copytree(ROOT / "tussis", tmp_path / "tussis", ignore=shutil.ignore_patterns("*-model"))
    folder = tmp_path / "tussis/formats/labels"
    (folder / "htk.py").write_text(NEW_FORMAT)
    source = (folder / "registry.py").read_text(encoding="utf-8")
    source = source.replace("labels import (", "labels import (htk,")
    source = source.replace("REGISTRY = {", 'REGISTRY = {"htk": Format(htk, "HTK", ".lab"),')
    (folder / "registry.py").write_text(source, encoding="utf-8")
    (tmp_path / "ward").mkdir()
    (tmp_path / "ward/night.lab").write_text("1 2 cough")
    command = [sys.executable, "-c", ITS_USE]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["labels", "htk", "True"], done.stderr
