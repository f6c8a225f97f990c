from dataclasses import replace

import numpy as np
import pytest

from tests.support import RATE, bursts, put_marks
from tussis.study.edits import labels as label_edits
from tussis.study.edits import marks as mark_edits
from tussis.study.edits import proposals as proposal_edits
from tussis.study.edits.descriptions import annotate
from tussis.study.edits.reviewed import set_reviewed
from tussis.study.errors import NotApplicableError, TussisError
from tussis.study.scans.scan import Proposal, Scan
from tussis.study.scans.undecided import settled, undecided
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
        annotate(study, mark, tag, f"note {center}")
    merged = mark_edits.merge(study, study.marks(recording))
    assert study.marks(recording) == [merged]
    assert (merged.span, merged.tags, merged.note) == (
        (1.75, 3.25),
        ("far", "wet"),
        "note 2\nnote 3",
    )


def test_reviewed_spans_join_and_part(study, recording):
    set_reviewed(study, recording, Span(0, 10))
    set_reviewed(study, recording, Span(8, 500))
    set_reviewed(study, recording, Span(20, 30), reviewed=False)
    assert study.reviewed(recording) == [(0, 20), (30, 100)]


def test_decisions_settle_another_models_proposals_but_not_their_neighbours(study, recording):
    scan = scan_of(*BOUT)
    proposal_edits.accept(study, recording, [scan.proposal(0)])
    proposal_edits.reject(study, recording, [scan.proposal(2)])
    other = scan_of((1.9, 2.44), (2.44, 2.7), (6.1, 6.3), model="cnn-2")
    assert (
        are_settled(study, recording, scan)
        == are_settled(study, recording, other)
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


@pytest.mark.parametrize("way", ["add", "move", "edge", "split", "merge", "relabel", "span"])
def test_no_way_of_editing_marks_a_sound_twice(study, recording, way):
    left, middle, right = marks = put_marks(study, recording, 1, 2, 3)
    short, wide = put_marks(study, recording, 5, seconds=0.1) + put_marks(
        study, recording, 2.3, seconds=0.8
    )
    marks += [short, wide, *put_marks(study, recording, 3.03, label="sneeze")]
    edit = {
        "add": lambda: mark_edits.add_mark(study, recording, 2.05, Span(1.9, 2.2)),
        "move": lambda: mark_edits.move(study, left, "center", 2.05),
        "edge": lambda: mark_edits.move(study, wide, "end", 2.1),
        "split": lambda: mark_edits.split(study, short, 5),
        "merge": lambda: mark_edits.merge(study, [left, right]),
        "relabel": lambda: mark_edits.relabel(study, marks[-1:], "cough"),
        "span": lambda: mark_edits.add_span(study, recording, Span(middle.start, 4)),
    }[way]
    with pytest.raises(NotApplicableError, match="already"):
        edit()
    assert set(study.marks(recording)) == set(marks)


def test_a_moved_mark_makes_room_as_a_new_one_does(study, recording):
    first, second, third = put_marks(study, recording, 1, 2, 3)
    mark_edits.move(study, first, "end", 2.5)
    mark_edits.move(study, third, "center", 2.1)
    spans = np.array([mark.span for mark in study.marks(recording)])
    assert spans == pytest.approx(np.array([(0.8, second.start), (1.8, 2.05), (2.1, 2.5)]))


def test_a_point_at_its_onset_settles_a_sound_and_keeps_it_from_a_second_mark(study, recording):
    put_marks(study, recording, 1.95, seconds=0)
    assert are_settled(study, recording, scan_of(*BOUT)) == [True, False, False]
    with pytest.raises(NotApplicableError, match="marked already"):
        mark_edits.add_mark(study, recording, 2.2, Span(*BOUT[0]))


def test_two_movements_of_one_cough_are_accepted_as_one(study, recording):
    movements = [Proposal(t - 0.05, t + 0.05, t, 0.9, "mnc-1", motion_center=t) for t in (6, 6.2)]
    proposal_edits.accept(study, recording, movements, signals=SIGNALS)
    assert [mark.center for mark in study.marks(recording)] == [pytest.approx(6.25, abs=0.04)]
    assert [each.motion_center for each in study.rejections(recording)] == [6.2]


def test_a_proposal_is_undecided_if_it_is_open_outside_reviewed_time(study, recording):
    scan = scan_of(*BOUT, (8, 8.5), (9, 9.5))
    scan.rows[3:, 3] = 0.49, 0.5
    put_marks(study, recording, 2.2)
    found = undecided(scan, study.consensus(recording), 0.5, [Span(5, 7)])
    assert found.tolist() == pytest.approx([2.59, 9.25])


def test_the_labels_dialog_keeps_what_others_changed_while_it_was_open(study):
    cough, clearing, sneeze, *rest = shown = study.labels()
    wheeze = label_edits.new_label("wheeze", shown)
    label_edits.set_labels(study, [cough, sneeze, replace(clearing, name="ahem"), *rest, wheeze])
    label_edits.amend_labels(
        study, shown, [cough, clearing, replace(sneeze, name="Niesen"), rest[0]]
    )
    assert [e.name for e in study.labels()] == ["cough", "Niesen", "ahem", "laugh", "wheeze"]
