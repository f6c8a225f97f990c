"""The report's statistics, against SciPy and pingouin."""

import numpy as np
import pytest
from scipy import stats

from tussis.study.results.agreement import Agreement
from tussis.study.results.effects import Share, ratio_between, ratio_of
from tussis.study.scoring import Tally


@pytest.mark.parametrize("sizes", [(2, 2), (3, 9), (40, 25)])
def test_ratios_and_their_intervals(sizes):
    rng = np.random.default_rng(sum(sizes))
    one, other = rng.normal(-0.7, 0.5, sizes[0]), rng.normal(-0.1, 0.2, sizes[1])
    limits = stats.ttest_1samp(one, 0).confidence_interval()
    assert ratio_of(one) == pytest.approx([stats.gmean(np.exp(one)), *np.exp(limits)])
    limits = stats.ttest_ind(one, other, equal_var=False).confidence_interval()
    assert ratio_between(one, other) == pytest.approx(np.exp([one.mean() - other.mean(), *limits]))


def test_one_subject_has_no_interval():
    assert ratio_of(np.log([0.5])) == (0.5, None, None)
    assert ratio_between(np.log([0.5]), np.log([1, 4])).direction == 0


@pytest.mark.parametrize("share", [Share(0, 6), Share(4, 6), Share(6, 6), Share(31, 100)])
def test_the_interval_of_a_share(share):
    assert share.limits == pytest.approx(stats.binomtest(*share).proportion_ci())


def test_icc():
    import pandas
    import pingouin

    rng = np.random.default_rng(0)
    truth = rng.gamma(1, 20, 24)
    hourly = np.column_stack([rng.poisson(truth), rng.poisson(1.3 * truth)])
    cells = [(hour, rater, hourly[hour, rater]) for hour in range(24) for rater in range(2)]
    table = pandas.DataFrame(cells, columns=["hour", "rater", "coughs"])
    # Its second row is that of absolute agreement between single raters.
    expected = pingouin.intraclass_corr(table, "hour", "rater", "coughs")["ICC"][1]
    found = Agreement(("a", "b"), Tally(), (0, 0, 0, 0), hourly.tolist()).icc
    assert found == pytest.approx(expected)
    assert Agreement(("a", "b"), Tally(), (0, 0, 0, 0), [(3, 3), (3, 3)]).icc is None
