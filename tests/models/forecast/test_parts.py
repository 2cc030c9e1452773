import numpy as np
import pytest

from models.common import weighted_quantile
from models.forecast.baseline import flat_forecast
from models.forecast.ensemble import quantile_forecasts
from models.forecast.history import align
from models.forecast.quantiles import (
    MEDIAN,
    QUANTILES,
    UPPER_QUARTILE,
    at_leads,
    errors_at_leads,
)
from models.forecast.regression import robust_fit


def test_weights_count_like_repeats():
    values = np.random.default_rng(0).normal(size=4000)
    weights = np.where(values > 0, 3, 1)
    expected = np.quantile(np.repeat(values, weights), QUANTILES)
    np.testing.assert_allclose(
        weighted_quantile(values, weights.astype(float), QUANTILES), expected, atol=0.02
    )


def test_leads_between_weeks_are_interpolated():
    np.testing.assert_allclose(at_leads(np.array([7.0, 21.0]), np.array([1, 7, 8, 14])), [1, 7, 9, 21])


def test_errors_shrink_slower_than_the_unknown_part_of_a_week():
    day, week = errors_at_leads(np.array([[7.0]]), np.array([1, 7])).ravel()
    assert 1 < day < week == 7


def test_a_late_region_keeps_its_place_in_the_calendar():
    history = align([np.ones(15), np.full(14, 2.0)], [0, 9])
    np.testing.assert_array_equal(history.weekly[:, -3:], [[np.nan, 7, 7], [14, 14, np.nan]])
    np.testing.assert_array_equal(history.now(history.weekly), [7, 14])


def test_the_fit_ignores_outliers():
    predictors = np.random.default_rng(0).normal(size=(500, 2))
    target = predictors @ [2, -1]
    target[:25] += 1000 * predictors[:25, 0]
    fitted = robust_fit(predictors, target, np.ones(500), np.zeros(2), 1)
    np.testing.assert_allclose(fitted, [2, -1], atol=0.05)


def test_the_fit_of_no_rows_is_the_prior():
    assert robust_fit(np.zeros((0, 1)), np.zeros(0), np.zeros(0), np.array([0.4]), 1) == [0.4]


def test_the_baseline_repeats_the_last_week_and_widens():
    quantiles = flat_forecast(np.repeat([100.0, 110, 100, 110], 7), np.array([7, 28]))
    np.testing.assert_allclose(quantiles[:, [0, MEDIAN, -1]], [[700, 770, 840], [630, 770, 910]])


def test_projections_move_the_ensemble_but_cannot_run_away_with_it():
    def ensemble(*weekly):
        projections = {str(index): np.array([value]) for index, value in enumerate(weekly)}
        return quantile_forecasts(1000, np.zeros(1), (QUANTILES - 0.5)[None], projections)["ensemble"][0]

    alone = ensemble()
    assert alone[MEDIAN] == pytest.approx(1000)
    assert ensemble(900)[MEDIAN] < 1000 < ensemble(1100)[MEDIAN]
    assert ensemble(1e12, 1e12, 1e12)[MEDIAN] < alone[UPPER_QUARTILE]
