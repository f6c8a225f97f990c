import subprocess
import sys

import pytest

import tussis
from tests.support import read_table


def test_a_study_from_adding_to_the_report(demo, tmp_path):
    with tussis.open_study(tmp_path / "s", create=True, rater="script") as study:
        for stem in (demo / "media" / f"synthetic-{n}" for n in (2, 3)):
            name = study.add(f"{stem}.wav", labels=f"{stem}.txt", reviewed=True)
        assert study.recordings() == ["synthetic-2", name]
        coughs = [mark for mark in study.marks(name) if mark.label == "cough"]
        assert {mark.rater for mark in coughs} == {"script"}

        assert study.detect()[name] == tussis.detect(f"{stem}.wav")
        model = study.train("rocket", tmp_path / "own.tussis-model")
        found = study.detect(model=model)[name]
        assert sum(any(m.start < p.center < m.end for p in found) for m in coughs) > 0.9 * len(
            coughs
        )

        assert len(read_table(study.export("csv", tmp_path / "m.csv"))) > len(coughs)
        table, *_ = study.report(tmp_path / "r.csv")
        assert int(read_table(table)[1]["coughs"]) == len(coughs)
        with pytest.raises(tussis.TussisError, match="exists already"):
            study.export("csv", tmp_path / "m.csv")


def test_importing_loads_nothing_slow_and_the_api_no_qt():
    script = (
        "import sys, tussis; assert 'numpy' not in sys.modules; tussis.open_study; "
        "print({'PySide6', 'torch', 'sklearn', 'numba', 'pyarrow', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
