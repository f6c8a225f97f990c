import numpy as np

from tussis.study.datasets.holdout import census, folds, hold_out
from tussis.study.datasets.labelled import Labelled
from tussis.study.records import Mark, Recording
from tussis.study.scans.evaluation import Comparison
from tussis.study.scans.model_comparison import Entrant, disagreements
from tussis.study.scans.scan import Scan
from tussis.study.signal.signals import Signals
from tussis.study.spans import touched


def marked(subject, times, **others):
    recording = Recording(name=subject, subject=subject, seconds=100)
    labels = dict.fromkeys(times, "cough") | {time: label for label, time in others.items()}
    marks = [
        Mark(
            recording=recording.id, rater="a", start=t - 0.2, end=t + 0.2, center=t, label=labels[t]
        )
        for t in sorted(labels)
    ]
    return Labelled(recording, Signals(), marks, reviewed=[recording.whole])


def subjects_of(recordings):
    return {each.recording.subject for each in recordings}


def test_no_subject_is_on_both_sides_and_folds_hold_each_out_once():
    recordings = [marked(f"P{n % 7}", range(5, 50, 9)) for n in range(12)]
    splits = folds(recordings, 3, seed=0)
    for split in (*splits, hold_out(recordings, 0)):
        assert split.by_subject
        assert not subjects_of(split.kept) & subjects_of(split.held)
        assert len(split.kept) + len(split.held) == 12
    assert sorted(len(subjects_of(split.held)) for split in splits) == [2, 2, 3]
    assert len(folds(recordings, None, seed=0)) == 7


def test_one_subject_is_cut_in_a_pause_and_each_side_forgets_the_other():
    split = hold_out([marked("P", [5, 10, 15, 20, 25, 30, 35, 40, 70, 70.5, 71, 71.5])], 0)
    (kept,), (held,) = split.kept, split.held
    assert (split.description, kept.reviewed, held.reviewed) == (
        "held-out time",
        [(0, 55)],
        [(55, 100)],
    )
    assert (census([kept]).coughs, census([held]).coughs) == (8, 4)
    assert not touched(np.array([70.2]), np.array([80.0]), kept.cough_free(0)).any()
    assert hold_out([marked("P", [5, 10, 15, 20, 25, 30])], 0) is None


def test_confusion_and_disagreements_on_a_worked_example():
    truth = marked("P", [10, 20, 30], laugh=40, sneeze=50)

    def comparison(scores, guesses=None):
        rows = np.array([[t - 0.1, t + 0.1, t, score] for t, score in scores.items()])
        scan = Scan("m", rows, np.zeros(100), 1, guesses=guesses and np.array(guesses))
        return [Comparison(truth.recording, scan, truth.marks, truth.reviewed)]

    new = comparison({10: 0.9, 20: 0.9, 40: 0.1, 50: 0.9, 60: 0.9}, ["", "", "laugh", "", ""])
    assert Entrant.of("new", new, 0.5).confusion == {
        ("cough", "cough"): 2,
        ("cough", "nothing"): 1,
        ("laugh", "laugh"): 1,
        ("sneeze", "cough"): 1,
        ("nothing", "cough"): 1,
    }
    current = comparison({10: 0.9, 30: 0.9, 50.1: 0.9, 70: 0.9})
    assert [place[1:] for place in disagreements(new, current, 0.5, 0.5)] == [
        (20, True, True),
        (30, True, False),
        (60, False, True),
        (70, False, False),
    ]
