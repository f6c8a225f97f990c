import os
import shutil
import threading

import pytest
from hypothesis import Phase, settings

from tests.support import CORPUS
from tussis.app import preferences
from tussis.app.demo.demo_study import make_demo
from tussis.study.records import Recording
from tussis.study.store.cache import user_cache
from tussis.study.study import Study

os.environ["QT_QPA_PLATFORM"] = os.environ.get("TUSSIS_TEST_PLATFORM", "offscreen")
# Or every command that a test runs would compile all its imports anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.pop("TUSSIS_CACHE", None)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
# For mutation runs, which need to know only that a test fails, and not the smallest case.
settings.register_profile("unshrunk", settings.get_profile("seeded"), phases=[Phase.generate])
settings.load_profile("unshrunk" if "MUTANT_UNDER_TEST" in os.environ else "seeded")


@pytest.fixture(autouse=True)
def _own_home(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("TUSSIS_HOME", str(tmp_path_factory.mktemp("home")))
    preferences.remember("login is not shared", True)


@pytest.fixture(autouse=True)
def _no_leaked_threads(request):
    before = set(threading.enumerate())
    yield
    if not request.node.get_closest_marker("keeps_threads"):
        assert set(threading.enumerate()) <= before


@pytest.fixture(scope="session")
def corpus():
    if not (CORPUS / "audio" / "index.csv").exists():
        pytest.skip(f"the corpus is not at {CORPUS}; set TUSSIS_CORPUS")
    return CORPUS


@pytest.fixture(scope="session")
def _made_demo(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TUSSIS_HOME", str(home := tmp_path_factory.mktemp("home")))
        make_demo(folder := home / "demo", "tester")
    return folder


@pytest.fixture
def demo(_made_demo, _own_home, tmp_path):
    """A copy of the synthetic demo study, which also shows that a moved study opens."""
    shutil.copytree(_made_demo.parent / "cache", user_cache(), dirs_exist_ok=True)
    return shutil.copytree(_made_demo, tmp_path / "demo")


@pytest.fixture
def study(tmp_path):
    with Study(tmp_path / "study", "first", create=True) as made:
        yield made


@pytest.fixture
def recording(study):
    made = Recording(name="night", subject="P01", seconds=100.0)
    study.edit("Add", put=[made], undoable=False)
    return made
