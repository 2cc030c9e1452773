import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models._periods import Period, opening_period, period_of, present_period

FIRSTS = st.integers(-1000, 30_000)
STEPS = st.lists(st.integers(1, 3), min_size=3, max_size=30)


@given(FIRSTS, STEPS, st.randoms())
def test_dates_on_one_weekday_are_weeks_in_any_order_and_one_stray_day_makes_them_days(first, steps, random):
    days = (first + 7 * np.cumsum(steps)).tolist() * 2
    random.shuffle(days)
    assert period_of(np.array(days)) is Period.WEEK
    assert period_of(np.array([*days, days[0] + 1])) is Period.DAY


@given(st.integers(0, 900), STEPS, st.sampled_from([0, 14, -1]))
def test_the_first_15th_or_last_days_of_months_are_months(first, steps, offset):
    months = (first + np.cumsum([0, 1, 1, *steps])).astype("datetime64[M]")
    assert period_of(months.astype("datetime64[D]").astype(int) + offset) is Period.MONTH


def test_places_may_end_their_weeks_on_different_days():
    days = np.array([0, 7, 14, 1, 8])
    assert (period_of(days, np.array([0, 0, 0, 1, 1])), period_of(days)) == (Period.WEEK, Period.DAY)


@pytest.mark.parametrize("days", [[], [5], [5, 5]])
def test_without_two_dates_it_is_days(days):
    days = np.array(days, dtype=int)
    assert period_of(days) is opening_period(days) is present_period(days, days) is Period.DAY


def test_a_series_that_changes_its_rhythm_opens_in_one_period_and_is_now_in_another():
    days = np.r_[np.arange(30), 29 + 7 * np.arange(1, 10)]
    assert (opening_period(days), present_period(days, days)) == (Period.DAY, Period.WEEK)
    assert present_period(np.arange(days[-1] + 1), days) is Period.WEEK
    backwards = -days[::-1]
    assert (opening_period(backwards), present_period(backwards, backwards)) == (Period.WEEK, Period.DAY)
