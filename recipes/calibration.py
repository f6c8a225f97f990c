"""Fitting, on the validation composites, how Duo weighs its evidence and judges poor sound."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from sklearn.linear_model import LogisticRegression

from benchmarks import poor_sound
from benchmarks.conditions import CONDITIONS, Scanned, true_candidates
from benchmarks.validation import MIX, alarms_of, with_threshold
from tussis.detectors import duo
from tussis.detectors.model import Model
from tussis.detectors.model_file import ModelFile
from tussis.study.arrays import Flags, Times


def _logistic(columns: Times, outcomes: Flags, worth: Times) -> list[float]:
    fitted = LogisticRegression(C=10, fit_intercept=False, max_iter=1000)
    return [round(w, 4) for w in fitted.fit(columns, outcomes, worth).coef_[0].tolist()]


def _heard(model: duo.Duo, condition: str) -> Iterator[tuple[Scanned, Times]]:
    """Yield the CNN's scan of each case, with the evidence on its candidates."""
    for case in CONDITIONS[condition]("validation"):
        rows = model.cnn.scan(case.signals).rows
        evidence = duo.evidence(rows, model.opinions(case.sound, rows))
        yield Scanned(case.name, case.coughs, case.signals.seconds, rows), evidence


def _rescored(scan: Scanned, scores: Times) -> Scanned:
    return scan._replace(rows=np.column_stack([scan.rows[:, :3], scores]))


def calibrated(cnn: ModelFile, second: ModelFile, rival: Model) -> tuple[ModelFile, ModelFile]:
    """Return Duo and the CNN alone, each with no more false alarms than its `rival`."""
    blank = duo.Duo(duo.describe(cnn, second, fusion=[0] * duo.EVIDENCE, audible=[0] * 5))
    heard = {name: list(_heard(blank, name)) for name in MIX}
    every = [(MIX[name], *each) for name in MIX for each in heard[name]]
    fusion = _logistic(
        np.vstack([evidence for *_, evidence in every]),
        np.concatenate([true_candidates(scan, e[:, :2].sum(axis=1)) for _, scan, e in every]),
        np.concatenate([np.full(len(evidence), weight) for weight, _, evidence in every]),
    )
    fused = {
        name: [_rescored(scan, duo.chances(evidence, fusion)) for scan, evidence in heard[name]]
        for name in MIX
    }
    file = duo.describe(cnn, second, fusion=fusion, audible=[0] * 5)
    file = with_threshold(file, fused, most := alarms_of(rival))

    signs, found, missed = poor_sound.trials(duo.Duo(file), "validation")
    outcomes = np.repeat([True, False], len(signs))
    audible = _logistic(np.vstack([signs, signs]), outcomes, np.concatenate([found, missed]))
    alone = with_threshold(cnn, {name: [scan for scan, _ in heard[name]] for name in MIX}, most)
    return replace(file, settings=file.settings | {"audibility": audible}), alone
