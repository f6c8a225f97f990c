"""From a folder of synthetic recordings to a trial's endpoint, and the record behind it."""

import json
import math
import re
import shutil
import zipfile

import numpy as np
import pytest
import soundfile

import tussis as api
from tests.support import bursts, read_table, table, tussis, write_sound
from tussis.app.models import train
from tussis.app.output import sign_off
from tussis.app.output.export import FORMATS
from tussis.study.edits.merge import merge_from
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.errors import LockedError
from tussis.study.records import Mark, Reviewed, Sitting
from tussis.study.results.agreement import agreements
from tussis.study.spans import Span, intersect, total
from tussis.study.study import Study

# The ratios to baseline that are put in.
EFFECTS = {"active": (1, 0.6, 0.4), "placebo": (1, 0.95, 0.9)}
VISITS = ("baseline", "week 4", "week 12")


def labelled(path, starts, seconds=60.0, rate=8000):
    extents = [(start, start + 0.3) for start in starts]
    write_sound(path, bursts(extents, seconds, rate), rate)
    path.with_suffix(".txt").write_text("".join(f"{a}\t{b}\tcough\n" for a, b in extents))
    return path


def synthetic_trial(folder):
    rng = np.random.default_rng(1)
    for number in range(12):
        group, usual = list(EFFECTS)[number % 2], rng.lognormal(math.log(35), 0.3)
        for visit, ratio in zip(VISITS, EFFECTS[group], strict=True):
            count = round(usual * ratio * rng.lognormal(0, 0.08))
            starts = np.sort(rng.choice(np.arange(1, 117), count, replace=False)) / 2
            labelled(folder / group / f"P{number + 1:02}_{visit}.wav", starts)
    return folder


def text_of(path):
    return " ".join(re.sub(r"<[^>]*>", " ", path.read_text(encoding="utf-8")).split())


def test_a_synthetic_trial_gives_the_effect_that_was_put_in(tmp_path):
    folder, study = synthetic_trial(tmp_path / "files"), tmp_path / "study"
    tussis("add", study, folder, "--reviewed", "--pattern", "{group}/{subject}_{visit}")
    tussis("report", study, "--out", tmp_path / "r.html")
    visits = read_table(tmp_path / "r-visits.csv")
    assert [row["visit"] for row in visits] == [*VISITS] * 12
    groups = {(r["group"], r["visit"]): r for r in read_table(tmp_path / "r-groups.csv")}
    for group, ratios in EFFECTS.items():
        for visit, ratio in zip(VISITS[1:], ratios[1:], strict=True):
            row = groups[group, visit]
            assert float(row["ratio_low"]) < ratio < float(row["ratio_high"])
            assert float(row["ratio"]) == pytest.approx(ratio, rel=0.12)
    last = groups["active", "week 12"]
    assert (last["control"], last["responders"], last["of"]) == ("placebo", "6", "6")
    assert (
        float(last["ratio_to_control_low"]) < 0.4 / 0.9 < float(last["ratio_to_control_high"]) < 1
    )
    assert groups["placebo", "week 12"]["responders"] == "0"
    page = text_of(tmp_path / "r.html")
    assert "Did the cough get better? Yes. From baseline to week 12, coughs per hour fell" in page
    assert "Under the 20 hours of a valid day" in page


@pytest.fixture
def night(tmp_path):
    return labelled(tmp_path / "Okafor night.wav", (2, 12, 22, 32, 42, 52), rate=16_000)


@pytest.fixture
def counted(tmp_path, night):
    with api.open_study(folder := tmp_path / "Brompton", create=True, rater="Ingrid") as study:
        study.add(
            night,
            labels=night.with_suffix(".txt"),
            subject="Ngozi Okafor",
            reviewed=True,
            began="2026-03-01T23:59:30",
            visit="2026-03-01",
            exclude=[(10, 20)],
            reason="Okafor's daughter rang",
        )
    return folder


def test_sleep_and_excluded_time_by_flags(tmp_path, night):
    study, out = tmp_path / "study", tmp_path / "r.csv"
    add = ("add", study, night, "--labels", night.with_suffix(".txt"), "--reviewed")
    assert "no start time" in tussis(*add, "--asleep", "23:00", "07:00", status=2).stderr
    times = ("--asleep", "23:59:55", "00:00:20", "--exclude", 30, 40, "--exclude", 35, 45)
    tussis(*add, "--began", "2026-03-01T23:59:30", *times)
    tussis("report", study, "--out", out)
    (row,) = read_table(tmp_path / "r-visits.csv")
    rates = [float(row[f"{part}coughs_per_hour"]) for part in ("", "awake_", "asleep_")]
    assert rates == pytest.approx([4 / 45 * 3600, 4 / 35 * 3600, 0])
    assert json.loads(tussis("evaluate", study, "--json").stdout)["seconds"] == 45


def test_excluded_time_has_no_proposal_and_is_in_no_shortlist(demo):
    def inside(command):
        rows = (r for r in table(tussis(command, demo).stdout) if r["recording"] == "Synthetic 4")
        spans = [Span(float(row["start"]), float(row["end"])) for row in rows]
        assert len(spans) > 5
        return [span for span in spans if span.end > 30 and span.start < 60]

    assert inside("shortlist")
    tussis("add", demo, "--name", "Synthetic 4", "--exclude", 30, 60)
    assert inside("shortlist") == []
    assert [span for span in inside("detect") if 30.5 < span.middle < 59.5] == []


def test_no_training_window_reaches_into_excluded_time(counted, tmp_path):
    with api.open_study(counted) as study:
        study.export("npz", tmp_path / "w.npz", length=5)
    windows = np.load(tmp_path / "w.npz")
    assert not ((windows["end"] > 10) & (windows["start"] < 20)).any()
    assert windows["center"][windows["is_cough"]].round().tolist() == [2, 32, 42, 52]


def test_training_in_the_app_does_not_hear_excluded_time(counted):
    with Study(counted, "Ingrid") as study:
        (found,) = train.labelled(study)
    sound = found.signals.sound.read(9 * 16_000, 21 * 16_000).reshape(12, -1)
    assert sound.any(axis=1).tolist() == [True, *[False] * 10, True]
    assert (len(found.marks), found.reviewed) == (5, [(0, 10), (20, 60)])


def test_a_subject_stays_in_its_split_as_others_are_added(tmp_path):
    splits = {}
    with api.open_study(tmp_path / "study", create=True) as study:
        for number in range(14):
            path = labelled(tmp_path / f"{number}.wav", [1], seconds=3 + number / 10)
            study.add(path, labels=path.with_suffix(".txt"))
            study.export("npz", out := tmp_path / f"{number}.npz")
            now = json.loads(np.load(out)["provenance"].item())["splits"]
            assert now.items() > splits.items()
            splits = now
    assert sorted(splits.values()) == ["test"] * 2 + ["train"] * 10 + ["validation"] * 2


def everything_in(path):
    """Return the names and the contents of a file, or of all below a folder."""
    found = []
    for each in [path] if path.is_file() else path.rglob("*"):
        content = each.read_bytes() if each.is_file() else b""
        if zipfile.is_zipfile(each):
            with zipfile.ZipFile(each) as archive:
                content = b"".join(map(archive.read, archive.namelist()))
        # NumPy and PDF keep text in wide characters.
        found += [each.name.encode(), content.replace(b"\0", b"")]
    return b" ".join(found).lower()


def test_a_coded_export_holds_none_of_the_names(counted, tmp_path):
    with Study(counted, "Ingrid") as study:
        (recording,) = study.recordings()
        mark = study.marks(recording)[0]
        named = {"note": "ask Tuncay", "tags": ("wet", "like Ngozi"), "cougher": "Chidi"}
        study.edit("Note", put=[type(mark)(**vars(mark) | named)])
    names = ("okafor", "ngozi", "ingrid", "tuncay", "chidi", "brompton", "2026-03-01")
    (out := tmp_path / "out").mkdir()
    with api.open_study(counted, rater="Ingrid") as study:
        for kind in set(FORMATS) - {"history"}:
            study.export(kind, out / f"coded-{kind}", coded=True)
        study.export("csv", plain := tmp_path / "plain.csv")
        study.report(out / "r.html", coded=True)
    tussis("report", counted, "--out", out / "r.pdf", "--coded", "--overwrite")
    assert b"tuncay" in everything_in(plain)
    content = everything_in(out)
    assert [n for n in (*names, tmp_path.name.lower()) if n.encode() in content] == []
    key = {row["code"]: row["name"] for row in read_table(counted / "key" / "codes.csv")}
    row = read_table(out / "coded-csv")[0]
    assert [key[row[name]] for name in ("recording", "rater")] == ["Okafor night", "Ingrid"]
    assert row["tags"].startswith("wet")
    assert key[read_table(out / "r-visits.csv")[0]["subject"]] == "Ngozi Okafor"
    beside = ("export", counted, "--format", "csv", "--out", out / "m.csv", "--key", out / "k.csv")
    assert "kept apart" in tussis(*beside, status=2).stderr


def test_a_second_raters_copy_is_silent_elsewhere_and_merges_back(counted, night, tmp_path):
    copy = tmp_path / "copy"
    done = tussis("export", counted, "--format", "copy", "--out", copy, "--minutes", 0, "--coded")
    assert "Speech right next to a cough stays audible" in done.stdout
    (sound, rate), original = soundfile.read(next(copy.glob("sound/*"))), soundfile.read(night)[0]
    assert len(sound) == len(original)
    assert sound[32 * rate : 32 * rate + 4000] == pytest.approx(
        original[32 * rate :][:4000], abs=2e-3
    )
    assert not sound[4 * rate : 21 * rate].any()
    with Study(copy, "Second") as theirs:
        (recording,) = theirs.recordings()
        assert not theirs.marks(recording)
        mark = Mark(recording=recording.id, rater="Second", start=32, end=32.3, center=32.1)
        heard = Sitting(recording=recording.id, rater="Second", seconds=9, heard=(Span(0, 60),))
        theirs.edit("Mark", put=[mark, heard])
        set_reviewed(theirs, recording, recording.whole)
    tussis("report", copy, "--out", tmp_path / "c.csv")
    (row,) = read_table(tmp_path / "c.csv")
    assert (row["final"], float(row["coughs_per_hour"])) == ("0", 60)
    tussis("merge", counted, copy)
    with Study(counted, "Ingrid") as study:
        (recording,) = study.recordings()
        vouched = [r.span for r in study.statements(Reviewed, recording) if r.rater == "Second"]
        (sitting,) = study.statements(Sitting, recording)
        assert 6 < total(vouched) == pytest.approx(total(sitting.heard)) == total(vouched) < 9
        assert not intersect(vouched, [Span(4, 21)])
        assert not study.periods(recording, "silenced")
        (agreement,) = agreements(study, [recording])
        assert (agreement.events.hits, agreement.events.misses) == (1, 4)


def test_a_signed_off_recording_takes_no_edit_or_merge_until_reopened(counted, night, tmp_path):
    copy, name = shutil.copytree(counted, tmp_path / "copy"), "Okafor night"
    with Study(copy, "Second") as theirs:
        (recording,) = theirs.recordings()
        mark = Mark(recording=recording.id, rater="Second", start=7, end=7, center=7)
        theirs.edit("Mark", put=[mark])
    with Study(counted, "Ingrid") as open_before:
        assert "5 coughs in 50 s" in tussis("sign", counted, name, "--rater", "Lead").stdout
        for edit in (lambda: open_before.edit("Mark", put=[mark]), open_before.undo):
            with pytest.raises(LockedError):
                edit()
    assert "signed off" in tussis("add", counted, night, "--exclude", 0, 5, status=2).stderr
    assert "was not merged" in tussis("merge", counted, copy, status=2).stdout
    # Groups are revealed after the counts are signed.
    tussis("add", counted, "--name", name, "--group", "placebo")
    assert "Say why" in tussis("sign", counted, name, "--reopen", " ", status=2).stderr
    tussis("sign", counted, name, "--reopen", "=second rater", "--rater", "Lead")
    assert "Merged 1 mark" in tussis("merge", counted, copy).stdout
    assert "1 sound undecided" in tussis("sign", counted, "--all", status=2).stderr
    tussis("export", counted, "--format", "history", "--out", tmp_path / "h.csv")
    steps = [(r["rater"], r["action"], r["changes"]) for r in read_table(tmp_path / "h.csv")]
    assert ("Lead", "Sign off", "added sign-off with 5 coughs") in steps
    assert ("Lead", "Reopen: =second rater", "deleted sign-off with 5 coughs") in steps
    assert steps[-1][2] == "added cough by Second at 7.00 s"


def test_a_fixed_method_is_named_kept_and_departures_are_flagged(counted, tmp_path):
    fixing = ("--fix", "--threshold", 0.4, "--bout-gap", 3, "--json", "--rater", "Lead")
    model = json.loads(tussis("method", counted, *fixing).stdout)["model"]
    assert "method is fixed" in tussis("method", counted, "--bout-gap", 2, status=2).stderr
    with Study(counted, "Ingrid") as study:
        marks = study.marks(study.recordings()[0])
        ways = ((model, 0.4), (model, 0.7), (model, 0.7), ("cnn-0123456789", 0.4))
        changed = [{"model": key, "score": 0.9, "threshold": at} for key, at in ways]
        study.edit(
            "Decide", put=[Mark(**vars(m) | c) for m, c in zip(marks[2:], changed, strict=True)]
        )
    tussis("report", counted, "--out", tmp_path / "r.html", "--bout-gap", 2)
    page = text_of(tmp_path / "r.html")
    assert f"in Tussis {api.__version__}: the model {model} at the threshold 0.40" in page
    assert "other conventions than those of the fixed method" in page
    assert read_table(tmp_path / "r-recordings.csv")[0]["other_method"] == (
        "2 proposals decided at the threshold 0.70; 1 proposal decided with cnn-0123456789"
    )
    tussis("method", counted, "--release", "amendment 2", "--bout-gap", 2)


def test_a_sign_off_under_another_threshold_does_not_pass_for_final(demo, tmp_path):
    tussis("method", demo, "--fix", "--threshold", 1)
    tussis("sign", demo, "Synthetic 4")
    tussis("method", demo, "--release", "too strict", "--fix", "--threshold", 0.5)
    tussis("report", demo, "--recording", "Synthetic 4", "--out", tmp_path / "r.csv")
    (row,) = read_table(tmp_path / "r.csv")
    assert (row["final"], int(row["undecided"]) > 20) == ("0", True)


def test_a_conflict_copy_waits_for_a_signed_recording_and_brings_its_sign_off(counted, tmp_path):
    other = shutil.copytree(counted, tmp_path / "other")
    with Study(other, "Ingrid") as theirs:
        theirs.edit("Delete", remove=theirs.marks(theirs.recordings()[0])[:1])
        sign_off.sign(theirs, sign_off.finished(theirs, theirs.recordings()[0]))
    with Study(counted, "Lead") as study:
        sign_off.sign(study, sign_off.finished(study, recording := study.recordings()[0]))
        copy = shutil.copy(other / "study.sqlite", counted / "study-WARDPC.sqlite")
        assert (merge_from(study, copy).is_whole, copy.exists()) == (False, True)
        sign_off.reopen(study, recording, "work on the ward")
        assert (merge_from(study, copy).deleted, copy.exists()) == (1, False)
        with pytest.raises(LockedError):
            study.undo()
        assert (study.sign_off(recording).rater, study.sign_off(recording).coughs) == ("Ingrid", 4)


def test_visits_from_a_table_and_kept_from_a_rater(counted, tmp_path):
    (path := tmp_path / "arms.csv").write_text("Patient ID;Arm\nngozi okafor;Sham\n")
    (row,) = table(tussis("visits", counted, "--table", path, "--hide", "--rater", "Lead").stdout)
    assert (row["group"], row["stage"]) == ("Sham", "reviewed")
    for command in (("visits",), ("report", "--out", tmp_path / "r.csv")):
        assert "only “Lead” may see" in tussis(command[0], counted, *command[1:], status=2).stderr
