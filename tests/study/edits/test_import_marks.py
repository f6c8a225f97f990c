from dataclasses import replace

import pytest

from tussis.study.edits.annotations import Annotation, check_rivals, in_doubt, suggest
from tussis.study.edits.import_marks import import_marks
from tussis.study.errors import TussisError
from tussis.study.records import Mark

BOUT = [Annotation(1.234567, 1.456789, "cough"), Annotation(1.46, 1.71, "cough")]
TIERS = [
    Annotation(1, 2, "", "Coughs"),
    Annotation(1, 2, "good morning", "words"),
    Annotation(3, 4, "Throat_clear", "other"),
    Annotation(5, 6, "no cough", "other"),
]


def test_only_obvious_spellings_are_mapped(study):
    assert suggest(TIERS, study.labels()) == {
        ("Coughs", ""): "cough",
        ("other", "Throat_clear"): "throat clearing",
        ("other", "no cough"): "no cough",
        ("words", "good morning"): None,
    }
    assert in_doubt([Annotation(1, 2, "slight cough")], study.labels())
    assert not in_doubt([Annotation(1, 2, t) for t in ("COUGHING", "", "laughter")], study.labels())


def test_a_renamed_cough_label_still_takes_the_coughs(study, recording):
    study.edit("Rename", put=[replace(study.labels()[0], name="Husten")])
    import_marks(study, recording, [Annotation(1, 2, "Coughs"), Annotation(3, 4, "husten")])
    assert [mark.is_cough for mark in study.statements(Mark, recording)] == [True, True]


def test_coarser_times_add_nothing_but_another_rater_has_their_own(study, recording):
    coarse = [a._replace(start=round(a.start, 1), end=round(a.end, 1)) for a in BOUT]
    assert [import_marks(study, recording, each) for each in (BOUT, BOUT, coarse)] == [2, 0, 0]
    assert import_marks(study, recording, [*coarse, Annotation(1.7, 1.9, "cough")]) == 1
    study.rater = "second"
    assert [import_marks(study, recording, each) for each in (BOUT, coarse)] == [2, 0]


def test_a_deleted_mark_stays_deleted_and_another_tier_can_follow(study, recording):
    def take(*tiers):
        return import_marks(study, recording, TIERS, suggest(TIERS, study.labels(), tiers))

    assert take("Coughs") == 1
    study.edit("Delete", remove=study.statements(Mark, recording))
    assert take("Coughs", "other") == 2
    study.undo()
    assert take("other") == 2


def test_several_raters_of_one_file_stay_apart(study, recording):
    both = [BOUT[0]._replace(rater=name, tier=name) for name in ("Ann", "Bo")]
    import_marks(study, recording, both)
    assert sorted(mark.rater for mark in study.statements(Mark, recording)) == ["Ann", "Bo"]


def test_two_tiers_with_the_same_cough_are_refused(study):
    both = [BOUT[0]._replace(tier=name) for name in ("Ann", "Bo")]
    with pytest.raises(TussisError, match="count twice"):
        check_rivals(both, suggest(both, study.labels()), study.labels())
