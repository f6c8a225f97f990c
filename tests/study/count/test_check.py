from dataclasses import replace

import numpy as np
import pytest

from tests.study.count.made_up import scan_of
from tussis.study.count import decisions, sample
from tussis.study.count.candidates import Candidates, Item
from tussis.study.count.tiles import PAGE
from tussis.study.edits import descriptions, proposals
from tussis.study.edits.merge import merge_from
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.records import FAR, SLIPPED_IN, Check, Draw, Sitting, Stratum
from tussis.study.results import check
from tussis.study.spans import Span
from tussis.study.study import Study


def test_a_worked_example():
    strata = (Stratum("candidates", 20, 0.1), Stratum("plain", 1000, 0))
    draws = [Draw(0, 1, 0)] * 5 + [Draw(0, 1, 1)] * 10 + [Draw(0, 1, SLIPPED_IN)] * 3
    fields = {"recording": "", "rater": "", "model": "", "seed": 0, "planned": 18, "known": ()}
    drawn = Check(population=strata, draws=tuple(draws), **fields)
    assert check.estimate(drawn, 5, [], 100, 100) is None
    # Two finds stand for four each. With one of three slipped in missed, for 4 / 3 times that.
    assert check.estimate(drawn, 18, [0, 1, 15, 16, 17], 100, 102).all.estimate == 108
    total = check.estimate(drawn, 18, [0, 1, 15, 16], 100, 102)
    assert (total.all.estimate, total.caught) == (pytest.approx(110.67, abs=0.01), 2)
    assert (
        102
        <= total.noticed.low
        < total.noticed.estimate
        < total.noticed.high
        < 150
        < total.all.high
    )
    # A find in plain time stands for a hundred, but only for itself among the sounds noticed.
    total = check.estimate(drawn, 18, [5, 15, 16, 17], 100, 101)
    assert (total.all.estimate, total.noticed.estimate, total.unnoticed) == (200, 101, 1)
    assert "Begin a new one" in check.estimate(drawn, 18, [15, 16, 17], 100, 160).fault
    inattentive = replace(drawn, draws=(*draws, *draws[-3:]))
    assert "missed too many" in check.estimate(inattentive, 21, [15], 100, 100).fault


def test_the_pause_between_two_coughs_is_never_drawn(study, recording):
    scan = scan_of([10, 10.6], [0.9, 0.9])
    proposals.accept(study, recording, scan.above(0.5))
    drawn = sample.draw(
        recording, "first", Candidates.of(study, recording, scan), scan.columns[3], 1, 0
    )
    assert [
        d for d in drawn.draws if d.stratum != SLIPPED_IN and d.end > 9.9 and d.start < 11.1
    ] == []


def test_listening_does_not_keep_a_merge_from_being_undone(study, recording, tmp_path):
    with Study(tmp_path / "lead", "lead", create=True) as lead:
        merge_from(lead, study.folder)
        sitting = Sitting(recording=recording.id, rater="lead", seconds=5, heard=(Span(0, 5),))
        lead.edit("Note the time worked", put=[sitting], undoable=False)
        lead.undo()
        assert lead.recordings() == []


@pytest.mark.parametrize("before", ["little", "careless", "in bulk"])
def test_the_estimate_is_unbiased_and_covers_whatever_the_rater_did_before(
    study, recording, before
):
    rng, study.has_heard = np.random.default_rng(0), lambda *_: False
    study.edit("Longer", put=[recording := replace(recording, seconds=1500.0)])
    scores = np.where(rng.random(1000) < 0.15, 0.8, rng.choice([0.003, 0.02, 0.15], 1000))
    scan = scan_of(np.arange(1000) * 1.5, scores)
    real = rng.random(1000) < scores
    # Fifteen more have no candidate at all.
    truth = np.sort([*scan.rows[real, 2], *(rng.choice(1000, 15, replace=False) * 1.5 + 0.9)])
    if before == "in bulk":
        proposals.accept(study, recording, scan.above(0.5), in_bulk=True)
    else:
        some = np.flatnonzero(real & (rng.random(1000) < 0.6))
        proposals.accept(study, recording, list(map(scan.proposal, some)))
    if before == "careless":
        set_reviewed(study, recording, recording.whole)
    left, totals = Candidates.of(study, recording, scan), []
    for seed in range(60):
        drawn = sample.draw(recording, "first", left, scores, 240, seed)
        starts, ends, _ = np.array(drawn.draws[: drawn.planned]).T
        holds = np.searchsorted(truth, ends) > np.searchsorted(truth, starts)
        named = np.flatnonzero(holds & (rng.random(len(holds)) < 0.9)).tolist()
        totals.append(check.estimate(drawn, drawn.planned, named, len(drawn.known), 0).all)
    estimates = np.array([total.estimate for total in totals])
    # With nothing confirmed by ear, no cough is slipped in, and the listener's tenth goes unseen.
    expected = len(truth) * (0.9 if before == "in bulk" else 1)
    assert abs(estimates.mean() - expected) < 3 * estimates.std() / np.sqrt(60)
    assert np.mean([total.low <= expected <= total.high for total in totals]) >= 0.93


def test_a_stored_check_follows_later_edits_and_comes_with_a_merge(study, recording, tmp_path):
    scan = scan_of(np.arange(40) * 2.0, [0.9] * 4 + [0.1] * 36)
    proposals.accept(study, recording, scan.above(0.5))
    left = Candidates.of(study, recording, scan)
    decisions.begin_check(
        study, drawn := sample.draw(recording, "first", left, scan.columns[3], 1, 0)
    )
    page = drawn.draws[:PAGE]
    find = next(i for i, d in enumerate(page) if d.stratum == 0)
    slipped = [i for i, d in enumerate(page) if d.stratum == SLIPPED_IN]
    items = [Item(Span(*d[:2]), mark=left.coughs[0] if d.stratum < 0 else None) for d in page]
    decisions.answer_page(study, drawn, 0, items, [find, *slipped])

    def estimated(of=study):
        (own,) = of.recordings()
        return check.best_result(of, own, of.counted(own).coughs).all.estimate

    assert estimated() == pytest.approx(4 + 36 / sum(d.stratum == 0 for d in page))
    with Study(tmp_path / "lead", "lead", create=True) as lead:
        merge_from(lead, study.folder)
        assert estimated(lead) == estimated()
    descriptions.toggle_tag(study, [study.marks(recording)[n] for n in (0, 4)], FAR)
    assert estimated() == 3
