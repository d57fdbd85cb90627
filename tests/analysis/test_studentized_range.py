import math

import pytest
from scipy import stats

from timberant.analysis.stats.studentized_range import critical_value, upper_tail


@pytest.mark.parametrize("groups", [3, 10, 100])
@pytest.mark.parametrize("df", [1, 2, 7, 48, 5000])
def test_the_tail_is_scipys(groups, df):
    for q in (0.5, 3.5, 6.0):
        expected = stats.studentized_range.sf(q, groups, df)
        assert upper_tail(q, groups, df) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("df", [1, 3, 40, 1000, 10**6])
@pytest.mark.parametrize("t", [0.01, 2.0, 9.0, 30.0])
def test_two_groups_are_a_t_test_far_into_the_tail(df, t):
    expected = 2 * stats.t.sf(t, df)
    assert upper_tail(t * math.sqrt(2), 2, df) == pytest.approx(expected, rel=1e-7, abs=0)


def test_a_far_tail_lies_between_one_pair_and_the_bonferroni_bound():
    one_pair = 2 * stats.t.sf(15, 200)
    assert 9 * one_pair < upper_tail(15 * math.sqrt(2), 5, 200) <= 10 * one_pair * (1 + 1e-9)


@pytest.mark.parametrize(
    ("groups", "df", "printed"), [(2, 1, 17.97), (3, 10, 3.877), (5, 20, 4.232), (20, 1, 59.56)]
)
def test_critical_values_are_those_of_the_printed_tables(groups, df, printed):
    assert critical_value(0.05, groups, df) == pytest.approx(printed, rel=2e-4)
