import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.forecast.history import align
from models.forecast.pooled import pooled_growth
from models.forecast.predictors import growth_predictors, log_growth_of, spread_predictors
from models.forecast.quantiles import LOWER_QUARTILE, UPPER_QUARTILE
from tests.support.epidemics import waves


def history_of(series):
    return align(series, [0] * len(series))


def learn(series, other=None):
    other = other or [np.zeros(0)] * len(series)
    return pooled_growth(history_of(series), history_of(other), np.ones(len(series), bool), 4)


def daily_of(growth):
    return [np.repeat(1e5 * np.exp(np.cumsum(row)), 7) for row in growth]


def autoregressive(persistence, regions=150, weeks=60, shock=0.1):
    growth = np.random.default_rng(1).normal(0, shock, (regions, weeks))
    for week in range(1, weeks):
        growth[:, week] += persistence * growth[:, week - 1]
    return growth


@pytest.mark.parametrize("persistence", [-0.4, 0.0, 0.7])
def test_learns_how_much_growth_persists(persistence):
    growth = autoregressive(persistence)
    slope = np.polyfit(growth[:, -1], learn(daily_of(growth)).centre[:, 0], 1)[0]
    assert slope == pytest.approx(persistence, abs=0.12)


@pytest.mark.parametrize("shock", [0.03, 0.2])
def test_learns_the_size_of_errors(shock):
    errors = learn(daily_of(autoregressive(0.5, shock=shock))).errors[:, 0]
    width = np.median(errors[:, UPPER_QUARTILE] - errors[:, LOWER_QUARTILE])
    assert width == pytest.approx(1.349 * shock, rel=0.2)


def test_learns_that_deaths_follow_cases():
    growth = autoregressive(0.0)
    deaths, cases = daily_of(growth[:, :-1]), daily_of(growth[:, 1:])
    assert np.corrcoef(learn(deaths, cases).centre[:, 0], growth[:, -1])[0, 1] > 0.95


def test_a_fortnight_of_one_region_gives_damped_growth():
    centre = learn([1000 * 1.03 ** np.arange(14)]).centre[0]
    steps = np.diff(centre, prepend=0)
    assert 0 < steps[0] < 7 * np.log(1.03)
    assert (steps > 0).all() and (np.diff(steps) < 0).all()


def test_no_predictor_sees_a_later_week():
    def predictors(series):
        history, other = history_of(series), history_of(series[::-1])
        own = log_growth_of(history)
        return growth_predictors(history, own, log_growth_of(other), np.ones(3)) | spread_predictors(own)

    series = [waves(seed) for seed in range(3)]
    before = predictors(series)
    after = predictors([np.concatenate([daily[:-35], daily[-35:] * 9]) for daily in series])
    for name, values in before.items():
        np.testing.assert_array_equal(values[:, :-5], after[name][:, :-5], err_msg=name)
    assert not np.allclose(before["growth"][:, -5], after["growth"][:, -5])


counts = st.lists(st.sampled_from([0, 0, 0.3, 1, 40, 1e4, 1e9]), min_size=2, max_size=30)


@given(st.lists(counts, min_size=1, max_size=4))
@pytest.mark.filterwarnings("error")
def test_any_counts_give_finite_ordered_quantiles(weeks):
    series = [np.repeat(np.array(one, float), 7) for one in weeks]
    growth = learn(series, series[::-1])
    assert np.isfinite(np.exp(growth.centre[:, :, None] + growth.errors)).all()
    assert (np.diff(growth.errors) >= 0).all()
