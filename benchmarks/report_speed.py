"""How long a report takes on 200 days that are counted already.

The trial is synthetic: made-up marks, rejections, reviewed time and Checks, on made-up scans of
sparse WAV files. Run it with a folder to keep the study and its reports there.
"""

import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tussis.app.models import method, versions
from tussis.app.scans import study_scans
from tussis.detectors import shipped
from tussis.study.count import decisions, sample
from tussis.study.count.candidates import Candidates
from tussis.study.edits.periods import TAKEN_OFF, Entered, add_periods
from tussis.study.records import HEARD, Answer, Mark, Record, Recording, Rejection, Reviewed
from tussis.study.results.conventions import HOUR, Conventions
from tussis.study.scans.scan import Scan
from tussis.study.scans.scan_cache import save_scan
from tussis.study.scans.versions import Generation
from tussis.study.spans import Span, union
from tussis.study.store import media
from tussis.study.store.cache import cache_path
from tussis.study.study import DAY, Study

_VISITS = ("baseline", "week 2", "week 4", "week 12")
_RATIOS = {"active": (1, 0.7, 0.55, 0.5), "placebo": (1, 0.9, 0.85, 0.8)}
_RATE, _STEP, _CANDIDATES, _THRESHOLD = 8000, 0.02, 6000, 0.5


def _sparse_day(path: Path) -> None:
    size = 2 * int(DAY) * _RATE
    form = struct.pack("<IHHIIHH", 16, 1, 1, _RATE, 2 * _RATE, 2, 16)
    with path.open("wb") as file:
        file.write(b"RIFF" + struct.pack("<I", 36 + size) + b"WAVEfmt " + form)
        file.write(b"data" + struct.pack("<I", size) + path.stem.encode())
        file.truncate(44 + size)


def _scan(model: str, coughs: int, rng: np.random.Generator) -> Scan:
    """Make up a day's candidates, with its coughs mostly in the fifteen hours before the night."""
    places = np.arange(1, int(DAY) - 1)
    weights = np.where((places > 13 * HOUR) & (places < 21 * HOUR), 0.15, 1)
    starts = np.sort(rng.choice(places, _CANDIDATES, replace=False, p=weights / weights.sum()))
    scores = rng.beta(0.4, 12, _CANDIDATES) * _THRESHOLD
    scores[rng.choice(_CANDIDATES, coughs, replace=False)] = 0.9
    rows = np.column_stack([starts, starts + 0.4, starts + 0.2, scores])
    return Scan(model, rows, np.zeros(int(DAY / _STEP), np.float32), _STEP, poor=np.zeros((0, 2)))


def _count(study: Study, recording: Recording, scan: Scan, seed: int) -> None:
    """Store what Count would have left: coughs, episodes, 400 rejections and a Check."""
    whose = {"recording": recording.id, "rater": study.rater}
    records: list[Record] = []
    for start, end, center, score in scan.rows[np.argsort(-scan.rows[:, 3])].tolist():
        place = dict(whose, start=start, end=end, center=center, model=scan.model, score=score)
        if score >= _THRESHOLD:
            records.append(Mark(**place, threshold=_THRESHOLD, attention=HEARD))  # type: ignore[arg-type]
        elif len(records) < 400 + (scan.rows[:, 3] >= _THRESHOLD).sum():
            records.append(Rejection(**place, threshold=_THRESHOLD))  # type: ignore[arg-type]
        else:
            break
    episodes = union(r.span.widened(0.4) for r in records if isinstance(r, Mark))
    records += (Reviewed(**whose, start=start, end=end) for start, end in episodes)  # type: ignore[arg-type]
    study.edit("Count", put=records)
    left, excluded = Candidates.of(study, recording, scan), study.excluded(recording)
    check = sample.draw(recording, study.rater, left, scan.columns[3], 240, seed, excluded)
    decisions.begin_check(study, check)
    slipped = tuple(i for i, draw in enumerate(check.draws[: check.planned]) if draw.stratum < 0)
    answer = Answer(**whose, sample=check.id, first=0, count=check.planned, named=slipped)
    study.edit("Answer", put=[answer])


def make_trial(folder: Path, subjects: int) -> None:
    rng = np.random.default_rng(0)
    with Study(folder, "simulated", create=True) as study:
        study.edit("Begin", put=[Generation(shipped.NEWEST).as_setting()])
        model = versions.find(study)
        method.fix(study, Conventions(), threshold=_THRESHOLD)
        for subject in range(subjects):
            group, usual = list(_RATIOS)[subject % 2], rng.lognormal(np.log(600), 0.7)
            for week, (visit, ratio) in enumerate(zip(_VISITS, _RATIOS[group], strict=True)):
                _sparse_day(path := folder / f"P{subject + 1:02} {visit}.wav")
                recording = Recording(
                    name=path.stem,
                    subject=path.stem[:3],
                    visit=visit,
                    group=group,
                    seconds=DAY,
                    began=f"2026-0{week + 1}-10T10:00:00",
                    sound_path=path.name,
                    sound_fingerprint=media.fingerprint(path),
                    synthetic=True,
                )
                study.edit("Add", put=[recording])
                study.keep_gaps(recording, [])
                off = Span(2 * HOUR, (7 if rng.random() < 0.05 else 2.5) * HOUR)
                asleep = Entered(recording, "asleep", Span(13 * HOUR, 21 * HOUR))
                add_periods(study, [asleep, Entered(recording, "excluded", off, TAKEN_OFF)])
                coughs = min(round(usual * ratio * rng.lognormal(0, 0.35)), 4000)
                scan = _scan(model.file.id, coughs, rng)
                key = study_scans.scan_key(study, recording, model)
                save_scan(cache_path(study.cache, "scan", recording.id, *key), scan)
                _count(study, recording, scan, subject)
                study.release(recording)


def main(folder: Path | None = None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        study = (folder or Path(scratch)) / "study"
        if not study.exists():
            make_trial(study, 50)
        print("| Report | Seconds |\n|---|---|")
        for suffix in ("csv", "html", "pdf"):
            command = ["report", str(study), "--out", f"{study}.{suffix}", "--overwrite"]
            began = time.perf_counter()
            subprocess.run(
                [sys.executable, "-m", "tussis", *command], check=True, capture_output=True
            )
            print(f"| {suffix} | {time.perf_counter() - began:.0f} |", flush=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
