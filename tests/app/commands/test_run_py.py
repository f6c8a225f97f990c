import ast
import sys

import pytest

import run
from tests.support import ROOT


def test_it_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse((ROOT / "run.py").read_text())))
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert names <= sys.stdlib_module_names


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs system libraries")
@pytest.mark.parametrize("user", [0, 1000])
def test_missing_libraries_are_installed_by_root_and_named_to_others(monkeypatch, capsys, user):
    commands = []
    monkeypatch.setattr(
        run, "SYSTEM_LIBRARIES", {"libc.so.6": "libc6", "libabsent.so.9": "absent9"}
    )
    monkeypatch.setattr(run.os, "geteuid", lambda: user)
    monkeypatch.setattr(run.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(run, "succeeds", lambda *words: commands.append(words) or True)
    run.install_system_libraries()
    told = "sudo apt-get install -y absent9" in capsys.readouterr().err
    installed = any(words[-3:] == ("install", "-y", "absent9") for words in commands)
    assert (installed, told) == (user == 0, user != 0)


def test_an_older_mac_gets_what_it_can_have(monkeypatch, tmp_path, capsys):
    commands = []
    monkeypatch.setattr(run, "STAMP", tmp_path / "installed")
    monkeypatch.setattr(run, "succeeds", lambda *words: commands.append(words) or "-r" not in words)
    monkeypatch.setattr(run.sys, "platform", "linux")
    with pytest.raises(SystemExit, match="could not be installed"):
        run.install_python_packages()
    monkeypatch.setattr(run.sys, "platform", "darwin")
    run.install_python_packages()
    assert commands[-1][-3:] == ("--disable-pip-version-check", "-e", run.ROOT)
    assert "without PyTorch" in capsys.readouterr().err
