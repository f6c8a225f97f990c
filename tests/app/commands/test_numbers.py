import json

from tests.formats.motion_support import text
from tests.support import tussis


def test_flags_take_a_decimal_comma(tmp_path):
    (path := tmp_path / "a.csv").write_text(text("n,x,y,z", "{n},{x},{y},{z}", per_g=2.5))
    found = tussis("inspect", path, "--rate", "12,5", "--unit", "2,5", "--json").stdout
    assert (json.loads(found)["rate"], json.loads(found)["per_g"]) == (12.5, 2.5)
    refusal = tussis("detect", tmp_path / "none.wav", "--threshold", "0,5", status=2).stderr
    assert "none.wav" in refusal
