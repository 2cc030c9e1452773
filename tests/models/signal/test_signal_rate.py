import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.cleaning.published import published
from models.signal.estimate import estimate, weekly_series


def signal_of(cases, delay_days=10):
    return estimate(published(cases, cases.cumsum()), delay_days)


@pytest.mark.parametrize("delay", [1, 5, 10, 14])
def test_the_rate_is_the_papers_formula_on_the_seven_day_mean(delay):
    cases = np.random.default_rng(0).integers(500, 1000, 80).astype(float)
    total = np.convolve(cases, np.ones(7) / 7, "valid").cumsum()
    daily_rates = [
        (total[-i] - total[-i - 1]) / (total[-i - 1] - total[-i - 1 - delay]) for i in range(1, delay + 1)
    ]
    assert signal_of(cases, delay).total_rate[-1] == pytest.approx(sum(daily_rates))


@given(st.floats(-0.15, 0.15), st.integers(1, 20))
def test_a_steady_growth_rate_is_recovered(rate, delay):
    signal = signal_of(1e7 * np.exp(rate * np.arange(60)), delay)
    assert signal.growth_rate[-1] == pytest.approx(rate, abs=1e-4)


@pytest.mark.parametrize(("level", "scatter"), [(10, 0), (50, 0), (1000, 0.3)])
def test_the_interval_holds_the_true_rate_about_nine_times_in_ten(level, scatter):
    random = np.random.default_rng(0)
    signal = signal_of(random.poisson(level * random.lognormal(0, scatter, 10_000)).astype(float))
    assert 0.86 < np.mean(((signal.total_rate_low < 1) & (signal.total_rate_high > 1))[60:]) < 0.96


@given(st.floats(-0.05, 0.05), st.booleans())
def test_weekly_values_give_the_rate_of_their_days(growth, is_rate):
    days = 1e4 * np.exp(growth * np.arange(84))
    weeks = days.reshape(-1, 7).sum(axis=1)
    signal = estimate(weekly_series(weeks.tolist(), is_rate=is_rate), 10)
    assert signal.total_rate[-1] == pytest.approx(signal_of(days).total_rate[-1])
    assert signal.week[6::7][-4:] == pytest.approx(weeks[-4:])


@pytest.mark.parametrize("values", [[], 5, [[1, 2], [3, 4]]])
def test_weekly_values_must_be_one_series(values):
    with pytest.raises(ValueError, match="one number a week"):
        weekly_series(values)
