from dataclasses import replace

import numpy as np
import pytest

from tests.support import RATE, bursts, put_marks
from tussis.study.edits import labels as label_edits
from tussis.study.edits import marks as mark_edits
from tussis.study.edits import proposals as proposal_edits
from tussis.study.errors import NotApplicableError, TussisError
from tussis.study.scans.scan import Proposal, Scan
from tussis.study.scans.undecided import settled
from tussis.study.signal import extent
from tussis.study.signal.signals import Signals
from tussis.study.signal.sound import SoundArray
from tussis.study.spans import Span

BOUT = [(2.0, 2.4), (2.43, 2.75), (6.0, 6.5)]
SIGNALS = Signals(SoundArray(bursts(BOUT), RATE))


def scan_of(*extents, model="cnn-1"):
    rows = np.array([(start, end, (start + end) / 2, 0.9) for start, end in extents])
    return Scan(model, rows, np.zeros(1, np.float32), 0.02)


def are_settled(study, recording, scan):
    agreed = study.consensus(recording)
    return settled(scan, agreed.marks, agreed.rejections).tolist()


@pytest.mark.parametrize("share", [0.1, 0.5, 0.7])
@pytest.mark.parametrize(("start", "end"), BOUT)
def test_the_extent_is_that_of_the_sound_even_in_a_bout(start, end, share):
    proposed = extent.propose_extent(SIGNALS, start + share * (end - start))
    assert proposed == pytest.approx((start, end), abs=0.04)


def test_in_silence_the_extent_is_a_usual_cough_inside_the_recording():
    assert extent.propose_extent(SIGNALS, 8.5) == pytest.approx((8.3, 8.7))
    assert extent.propose_extent(SIGNALS, 0.05) == pytest.approx((0, 0.25))


def test_a_late_key_press_finds_the_unmarked_sound_before_it():
    assert extent.just_heard(SIGNALS, 6.6, [Span(5.9, 6.6)], []) == pytest.approx(6.25, abs=0.04)
    assert extent.just_heard(SIGNALS, 2.68, [Span(1.98, 2.68)], [Span(2.0, 2.4)]) == pytest.approx(
        2.59, abs=0.04
    )
    assert extent.just_heard(SIGNALS, 9.0, [Span(8.3, 9.0)], []) == 9.0


def test_a_new_mark_makes_room_instead_of_overlapping(study, recording):
    mark_edits.add_mark(study, recording, 2.2, Span(2.0, 3.0))
    mark_edits.add_mark(study, recording, 2.8, Span(2.0, 3.0))
    assert [m.span for m in study.marks(recording)] == [(2.0, 2.5), (2.5, 3.0)]
    with pytest.raises(NotApplicableError, match="marked already"):
        mark_edits.add_mark(study, recording, 2.82, Span(2.0, 3.0))


def test_merging_keeps_every_tag_and_note(study, recording):
    for center, tag in ((2, "far"), (3, "wet")):
        mark = mark_edits.add_mark(study, recording, center, Span(center - 0.25, center + 0.25))
        mark_edits.annotate(study, mark, tag, f"note {center}")
    merged = mark_edits.merge(study, study.marks(recording))
    assert study.marks(recording) == [merged]
    assert (merged.span, merged.tags, merged.note) == (
        (1.75, 3.25),
        ("far", "wet"),
        "note 2\nnote 3",
    )


def test_reviewed_spans_join_and_part(study, recording):
    mark_edits.set_reviewed(study, recording, Span(0, 10))
    mark_edits.set_reviewed(study, recording, Span(8, 500))
    mark_edits.set_reviewed(study, recording, Span(20, 30), reviewed=False)
    assert study.reviewed(recording) == [(0, 20), (30, 100)]


def test_decisions_settle_another_models_proposals_but_not_their_neighbours(study, recording):
    scan = scan_of(*BOUT)
    proposal_edits.accept(study, recording, [scan.proposal(0)])
    proposal_edits.reject(study, recording, [scan.proposal(2)])
    other = scan_of((1.9, 2.44), (2.44, 2.7), (6.1, 6.3), model="cnn-2")
    assert (
        are_settled(study, recording, scan)
        == settled(study, recording, other)
        == [True, False, True]
    )


def test_an_accepted_proposal_stays_settled_when_its_mark_is_moved_or_deleted(study, recording):
    scan = scan_of((2.0, 2.4))
    (mark,) = proposal_edits.accept(study, recording, [scan.proposal(0)])
    assert (mark.origin, mark.model, mark.score) == ("accepted", "cnn-1", 0.9)
    study.edit("Move", put=[mark_edits.with_center(mark, 5, recording.whole)])
    assert study.marks(recording)[0].origin == "accepted and edited"
    assert are_settled(study, recording, scan) == [True]
    mark_edits.delete(study, study.marks(recording))
    assert are_settled(study, recording, scan) == [True]


def test_a_long_mark_of_speech_hides_no_cough_inside_it(study, recording):
    mark_edits.add_mark(study, recording, 2.2, Span(0, 30), "speech")
    assert are_settled(study, recording, scan_of(*BOUT)) == [False] * 3


@pytest.mark.parametrize(
    ("guess", "name"),
    [("sneeze", "Niesen"), ("Throat-Clearing", "throat clearing"), ("hum", "hum")],
)
def test_what_is_taken_for_another_sound_is_never_accepted_as_a_cough(
    study, recording, guess, name
):
    study.edit("Rename", put=[replace(study.labels()[2], name="Niesen")])
    (mark,) = proposal_edits.accept(study, recording, [Proposal(1, 2, 1.5, 0.9, "m", guess=guess)])
    assert {label.id: label.name for label in study.labels()}[mark.label] == name


def test_only_the_counted_label_is_called_cough(study):
    cough, other, *_ = study.labels()
    with pytest.raises(TussisError, match="Only the label that is counted"):
        label_edits.set_labels(study, [replace(cough, name="own"), replace(other, name="Cough")])


def test_merging_keeps_whose_cough_it_is(study, recording):
    plain, nurses = put_marks(study, recording, 1) + put_marks(study, recording, 2, cougher="nurse")
    merged = mark_edits.merge(study, [plain, nurses])
    assert merged.cougher == "nurse"
    with pytest.raises(NotApplicableError, match="different people"):
        mark_edits.merge(study, [merged, *put_marks(study, recording, 3, cougher="patient")])
