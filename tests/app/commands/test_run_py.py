import ast
import sys
import tomllib
from itertools import chain
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run
from tests.support import ROOT


@pytest.mark.parametrize("name", ["run.py", "tussis/installing.py"])
def test_it_needs_only_the_standard_library_and_an_old_python_can_read_it(name):
    nodes = list(ast.walk(ast.parse((ROOT / name).read_text(), feature_version=(3, 8))))
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names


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


@pytest.fixture
def pip(monkeypatch, tmp_path):
    """Gives the arguments of each `pip install`, none of which is run. `outcomes` may fail some."""
    made = SimpleNamespace(calls=[], outcomes=[], venv=tmp_path / "venv")

    def succeeds(*words):
        if words[1:3] == ("-m", "venv"):
            (python := run.python_of(words[-1])).parent.mkdir(parents=True)
            python.touch()
        if words[2:4] != ("pip", "install"):
            return True
        made.calls.append(words[4:])
        return made.outcomes.pop(0)() if made.outcomes else True

    monkeypatch.setattr(run, "succeeds", succeeds)
    monkeypatch.setattr(run, "VENV", made.venv)
    monkeypatch.setattr(run, "install_system_libraries", lambda: None)
    monkeypatch.setattr(run.os, "chdir", lambda folder: None)
    monkeypatch.setattr(run.os, "environ", {})
    pretend(monkeypatch, "Linux")
    return made


def pretend(monkeypatch, system, python="3.11.7", machine="x86_64", release="2.36", short=False):
    found = SimpleNamespace(
        system=lambda: system,
        machine=lambda: machine,
        python_version=lambda: python,
        mac_ver=lambda: (release, "", ""),
        libc_ver=lambda: ("glibc", release),
    )
    monkeypatch.setattr(run.installing, "platform", found)
    monkeypatch.setattr(run.installing, "has_short_paths", lambda: short)


def test_the_demo_installs_no_extra_and_the_tests_add_them_once(pip):
    for word in ("demo", "demo", "test", "demo", "test"):
        run.prepared_command([word])
    assert [call[-1] for call in pip.calls] == [".", ".[cluster,dev,train]"]
    assert all(run.PINS in call for call in pip.calls)
    with pytest.raises(SystemExit, match="no extra torch"):
        run.main(["install", "torch"])


def test_an_interrupted_set_up_installs_again_what_was_left_half(pip, capsys):
    whole, half = (pip.venv / f"Lib/site-packages/{name}-1.dist-info" for name in "ab")

    def interrupted():
        for record in (whole, half):
            record.mkdir(parents=True)
        (whole / "INSTALLER").touch()
        raise KeyboardInterrupt

    assert run.main(["install"]) == 0
    pip.outcomes += [interrupted, lambda: False]
    assert run.main(["install", "train"]) == 130
    assert "goes on from here" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="could not be installed"):
        run.main(["install"])
    assert (run.main(["install"]), len(pip.calls)) == (0, 4)
    assert (whole.exists(), half.exists()) == (True, False)


@pytest.mark.parametrize(
    ("system", "machine", "python", "said"),
    [
        ("Linux", "x86_64", "3.10.13", r"3\.11 to 3\.14, and this is 3\.10\.13\.$"),
        ("Windows", "AMD64", "3.15.0", r"3\.11 to 3\.14, .* onnxruntime"),
        ("Darwin", "x86_64", "3.14.1", r"3\.11 to 3\.13, .* onnxruntime"),
    ],
)
def test_a_python_that_will_not_do_is_named_at_once(
    pip, monkeypatch, system, machine, python, said
):
    pretend(monkeypatch, system, python, machine)
    with pytest.raises(SystemExit, match=said):
        run.main(["demo"])
    assert not pip.venv.exists()


def test_a_path_is_refused_only_for_what_windows_cannot_hold_in_it(monkeypatch):
    def refused(length, with_pytorch):
        venv = PureWindowsPath("C:/" + "a" * (length - 3), ".venv")
        return "too long" in run.installing.obstacle(venv, with_pytorch=with_pytorch)

    pretend(monkeypatch, "Windows", short=True)
    assert [refused(length, True) for length in (67, 68)] == [False, True]
    assert [refused(length, False) for length in (116, 117)] == [False, True]
    pretend(monkeypatch, "Windows", short=False)
    assert not refused(200, True)


@pytest.mark.parametrize(("system", "release"), [("Darwin", "15.1"), ("Linux", "2.28")])
def test_an_older_system_gets_what_it_can_have(pip, monkeypatch, system, release):
    pretend(monkeypatch, system, release=release)
    run.prepared_command(["demo"])
    assert pip.calls[0][-3:] == ("--prefer-binary", "-e", ".")
    assert run.PINS not in pip.calls[0]


def test_an_intel_mac_is_told_that_it_cannot_have_pytorch(pip, monkeypatch):
    pretend(monkeypatch, "Darwin", release="15.1")
    with pytest.raises(SystemExit, match="Apple silicon"):
        run.prepared_command(["test"])
    assert not pip.calls


def test_every_package_that_is_asked_for_has_a_pin_that_it_allows():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = run.PINS.read_text().splitlines()[1:]
    pins = {canonicalize_name(name): at for name, at in (line.split("==") for line in lines)}
    for line in chain(project["dependencies"], *project["optional-dependencies"].values()):
        wanted = Requirement(line)
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier
