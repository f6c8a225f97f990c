from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.study.count.made_up import scan_of
from tests.support import RATE, bursts
from tussis.study.count import decisions, episodes, order
from tussis.study.count.candidates import Candidates
from tussis.study.count.order import Traits
from tussis.study.count.shortlist import shortlist
from tussis.study.edits import proposals
from tussis.study.records import BULK, HEARD
from tussis.study.signal.motion import Motion
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray
from tussis.study.signal.time_map import TimeMap
from tussis.study.spans import Span, touched

SCANS = st.lists(st.tuples(st.floats(0.4, 3), st.floats(0.001, 1)), max_size=30).map(
    lambda rows: scan_of(np.cumsum([gap for gap, _ in rows]) - 0.4, [score for _, score in rows])
)


@given(SCANS)
def test_every_proposal_is_in_one_episode_and_none_is_cut(scan):
    spans = episodes.spans_of(scan, 0.5, Span(0, 100))
    assert (np.diff(spans.ravel()) >= -1e-9).all()
    for start, end, _, score in scan.rows:
        touching = (spans[:, 0] < end - 1e-9) & (spans[:, 1] > start + 1e-9)
        whole = (spans[:, 0] <= start + 1e-9) & (spans[:, 1] >= end - 1e-9)
        assert touching.sum() == whole.sum() >= (score >= 0.5)


@given(SCANS, st.floats(0, 30))
def test_a_shortlist_keeps_to_its_time_and_begins_with_the_best(scan, seconds):
    whole = Span(0, max(scan.rows[:, 1].max(initial=0), 2))
    starts, ends, scores = shortlist(scan, whole, seconds).T
    assert (ends - starts).sum() <= seconds
    assert ((ends - starts > 1 - 1e-9) & (starts >= 0) & (ends <= whole.end)).all()
    assert (starts[1:] > ends[:-1]).all()
    if len(scan.rows) and seconds > 1.01:
        best = scan.rows[scan.rows[:, 3].argmax()]
        assert touched(best[2:3], best[2:3], map(Span, starts, ends)).all()
        assert scores.max() == best[3]


def test_an_episode_offers_weak_candidates_and_bursts_and_is_one_undo_step(study, recording):
    scan = scan_of([10, 10.5, 11.8, 40], [0.9, 0.1, 0.8, 0.9])
    sound = SoundArray(bursts([(10, 10.4), (10.5, 10.9), (11.3, 11.6), (11.8, 12.2)], 100), RATE)
    spans = episodes.spans_of(scan, 0.5, recording.whole)
    shown = episodes.episode(Span(*spans[0]), Candidates.of(study, recording, scan), 0.5, sound)
    assert [item.span.start for item in shown.items] == pytest.approx(
        [10, 10.5, 11.3, 11.8], abs=0.06
    )
    assert shown.picked == {0, 3}

    decisions.confirm_episode(study, recording, replace(shown, picked=frozenset({0, 1, 2})))
    assert [m.origin for m in study.marks(recording)] == ["accepted", "accepted", "drawn"]
    assert [each.start for each in study.rejections(recording)] == [11.8]
    assert study.reviewed(recording) == [pytest.approx((9.65, 12.7))]
    assert episodes.waiting(spans, Candidates.of(study, recording, scan), 0.5).tolist() == [0, 1]
    study.undo()
    assert (study.marks(recording), study.reviewed(recording)) == ([], [])


def test_coughs_accepted_in_bulk_come_up_again_until_they_are_heard(study, recording):
    scan, study.has_heard = scan_of([10, 10.5], [0.9, 0.9]), lambda *_: False
    proposals.accept(study, recording, scan.above(0.5), in_bulk=True)
    assert [mark.attention for mark in study.marks(recording)] == [BULK, BULK]
    spans, left = (
        episodes.spans_of(scan, 0.5, recording.whole),
        Candidates.of(study, recording, scan),
    )
    assert episodes.waiting(spans, left, 0.5).all()

    study.has_heard = lambda *_: True
    shown = episodes.episode(Span(*spans[0]), left, 0.5, None)
    decisions.confirm_episode(study, recording, replace(shown, picked=frozenset({1})))
    assert [(m.start, m.attention) for m in study.marks(recording)] == [(10.5, HEARD)]
    assert not episodes.waiting(spans, Candidates.of(study, recording, scan), 0.5).any()


@pytest.mark.parametrize("clue", ["sound", "movement", "nearness"])
def test_the_order_learns_this_patient_and_leaves_the_scan_alone(study, recording, clue):
    starts = np.arange(2, 92, 7.5).tolist()
    are_coughs = [True, False] * 6
    if clue == "nearness":
        starts[10] = starts[8] + 1
        starts, are_coughs = zip(*sorted(zip(starts, are_coughs, strict=True)), strict=True)
    samples = bursts([(t, t + 0.4) for t in starts], 100)
    times, coughs = np.arange(5000) / 50, np.compress(are_coughs, starts)
    values = np.random.default_rng(0).normal(0, 0.002, (5000, 3))
    for start in coughs:
        at = slice(int(start * RATE), int((start + 0.4) * RATE))
        samples[at] = np.convolve(samples[at], np.ones(8 if clue == "sound" else 1), "same")
        values[:, 0] += (clue == "movement") * np.exp(-(((times - start) / 0.05) ** 2))
    signals = Signals(SoundArray(samples, RATE), Motion(values, 50), TimeMap(((0.0, 0.0),)))
    scan = scan_of(starts, np.where(are_coughs, 0.05, 0.08))
    before, last = scan.rows.copy(), int(np.flatnonzero(are_coughs)[-1])
    decided = [i for i in range(12) if i not in (last, 11)]
    left = Candidates.of(study, recording, scan)
    picked = [place for place, index in enumerate(decided) if are_coughs[index]]
    decisions.decide_page(study, recording, list(map(left.item, decided)), picked)

    left = Candidates.of(study, recording, scan)
    assert order.best(left, scan.columns[3], 2) == [11, last]
    assert order.best(left, order.chances(left, Traits.of(scan, signals)), 2) == [last, 11]
    assert (scan.rows == before).all()
