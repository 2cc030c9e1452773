import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from models.signal.mem import epidemic_period, thresholds

SEASON = 5 + 400 * np.exp(-(((np.arange(33) - 16) / 4) ** 2))


def test_the_epidemic_is_the_weeks_that_each_hold_a_fair_share():
    fair, period = np.flatnonzero(0.028 * SEASON.sum() < SEASON), epidemic_period(SEASON)
    assert_allclose([period.start, period.stop - 1], fair[[0, -1]], atol=1)


def test_a_missing_week_does_not_cut_the_epidemic_short():
    assert epidemic_period(np.where(np.arange(33) == 13, np.nan, SEASON)) == epidemic_period(SEASON)


def test_seasons_without_cases_give_no_thresholds():
    assert np.isnan(thresholds([np.zeros(33), np.full(33, np.nan)])).all()


@given(st.lists(st.floats(0.2, 5), min_size=1, max_size=10), st.floats(1e-3, 1e3))
def test_the_thresholds_are_in_the_unit_of_the_weeks(sizes, unit):
    seasons = np.outer(sizes, SEASON + np.arange(33) / 100)
    assert_allclose(thresholds(list(seasons * unit)), thresholds(list(seasons)) * unit)
