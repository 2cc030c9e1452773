"""The categories of change in the rate and the season's peak, against draws from known distributions."""

import numpy as np
import pytest
from scipy.stats import norm

from models.forecast.quantiles import QUANTILES, chance_below
from models.forecast.rate_change import THRESHOLDS, category_probabilities
from models.forecast.season_peak import Peak, highest_of


def test_the_distribution_function_passes_through_the_quantiles_and_has_tails():
    points = np.array([-1, 60, 100, 113, 135])
    assert chance_below(QUANTILES, norm.ppf(QUANTILES, 100, 10), points) == pytest.approx(
        norm.cdf(points, 100, 10)
    )
    assert chance_below(QUANTILES, np.zeros(23), np.array([-0.5, 0.5])).tolist() == [0, 1]


@pytest.mark.parametrize("seed", range(8))
def test_categories_have_the_chances_of_the_hubs_definition(seed):
    random = np.random.default_rng(seed)
    population, horizon = 10 ** random.uniform(5.5, 7.5), seed % 4
    baseline = round(population / 100_000 * random.uniform(2, 10))
    draws = baseline * random.lognormal(random.normal(0, 0.2), 0.3, 50_000)
    change = draws.round() - baseline
    rate, (stable, large) = np.abs(change) / population * 100_000, THRESHOLDS[horizon]
    size = np.where((rate < stable) | (np.abs(change) < 10), 0, np.where(rate < large, 1, 2))
    expected = np.bincount((2 + np.sign(change) * size).astype(int), minlength=5) / len(draws)
    found = category_probabilities(QUANTILES, np.quantile(draws, QUANTILES), baseline, population, horizon)
    assert found == pytest.approx(expected, abs=0.01)


def test_an_earlier_week_stays_the_peak_unless_the_wave_tops_it():
    wave = Peak(np.array([0, 0, 0.2, 0.6, 0.2]), QUANTILES, norm.ppf(QUANTILES, 100, 10))
    season = wave.after(week=0, height=100, first_to_come=3)
    assert season.chances == pytest.approx([0.5, 0, 0, 0.375, 0.125])
    assert season.heights == pytest.approx(np.maximum(wave.heights, 100))


def test_between_waves_the_forecast_weeks_share_the_chance_of_a_new_peak():
    ahead = np.array([norm.ppf(QUANTILES, mean, 10) for mean in (10, 90)])
    season = highest_of(np.array([2, 3]), QUANTILES, ahead, 100, 5).after(0, 100, 2)
    assert season.chances == pytest.approx([norm.cdf(1), 0, 0, norm.cdf(-1), 0], abs=1e-6)
    over = highest_of(np.array([], int), QUANTILES, np.empty((0, 23)), 100, 3).after(1, 100, 3)
    assert (over.chances.tolist(), set(over.heights)) == ([0, 1, 0], {100})
