import pickle
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from models.common import NotEnoughData
from tasks.modelling.cleaning.clean import clean
from tasks.modelling.forecasting.forecast import forecast_tables
from tasks.modelling.forecasting.outlook import PROJECTIONS, outlook
from tasks.modelling.growth import waves as growth
from tasks.modelling.memo import Memo
from tasks.options import ModelOptions
from tests.support.epidemics import source, waves
from tests.support.series import observed
from warehouse.arrow import arrow_schema
from warehouse.tables.forecasts import FORECAST_MODELS, FORECAST_STATUS, FORECASTS

pytestmark = pytest.mark.filterwarnings("error")


def outlooks_of(series, only=None, **options):
    return [
        outlook(clean(one), ModelOptions(**options), Memo(), project=only in (None, one.region))
        for one in series
    ]


def run(series, only=None, **options):
    tables = forecast_tables(outlooks_of(series, only, **options))
    return tables["forecasts"].to_pandas(), tables["forecast_status"].to_pandas()


def ensemble(forecasts, quantile=0.5):
    rows = forecasts.query("model == 'ensemble' and measure == 'cases'")
    return rows[rows["quantile"] == quantile].value.to_numpy()


def test_every_model_gives_ordered_quantiles_in_the_declared_tables():
    tables = forecast_tables(pickle.loads(pickle.dumps(outlooks_of(source(3)))))
    for declared in (FORECASTS, FORECAST_STATUS):
        assert tables[declared.name].schema == arrow_schema(declared)
    forecasts = tables["forecasts"].to_pandas().sort_values(list(FORECASTS.key))
    assert set(forecasts.model) == set(FORECAST_MODELS)
    assert not forecasts.duplicated(list(FORECASTS.key)).any()
    values = forecasts.value.to_numpy().reshape(-1, 23)
    assert len(values) == 4 * tables["forecast_status"]["status"].to_pylist().count("ok")
    assert values.min() >= 0 and (np.diff(values) >= 0).all()


@pytest.mark.parametrize("extra_days", range(7))
def test_any_weekday_forecasts_the_week_that_holds_it(extra_days):
    forecasts, _ = run([observed(np.full(140 + extra_days, 1000), start="2021-01-04")])
    monday = date(2021, 5, 24)
    saturday = monday + timedelta(5 if extra_days < 6 else 12)
    assert set(forecasts.forecast_date) == {monday + timedelta(extra_days)}
    ends = forecasts.groupby("horizon").target_end_date.unique().explode()
    assert ends.to_dict() == {week + 1: saturday + timedelta(weeks=week) for week in range(4)}
    np.testing.assert_allclose(ensemble(forecasts), 7000, rtol=0.03)


def test_reported_days_of_the_first_week_are_a_floor():
    cases = waves(0, 145)
    forecasts, _ = run([observed(cases, start="2021-01-04")])
    assert forecasts.query("horizon == 1").value.min() >= cases[-6:].sum()


def test_no_model_infects_more_people_than_there_are():
    forecasts, status = run([observed(np.round(1.2 ** np.arange(50)), population=200_000)])
    assert forecasts.value.max() == 200_000
    assert "hit" not in set(forecasts.model)
    assert "half the population" in status.query("model == 'hit' and measure == 'cases'").reason.item()


def test_a_projection_that_runs_away_is_not_published_where_the_population_is_unknown():
    forecasts, status = run([observed(np.round(1.3 ** np.arange(40)), population=None)])
    assert "runs away" in status.query("model == 'hit' and measure == 'cases'").reason.item()
    assert len(ensemble(forecasts)) == 4


def test_a_selected_region_gets_the_forecast_of_a_full_run():
    series = source(4)
    (whole, _), (selected, status) = run(series), run(series[::-1], only="R2")
    assert set(status.region) == {"R2"}
    assert selected.equals(whole.query("region == 'R2'").reset_index(drop=True))


def test_aggregates_get_a_forecast_and_teach_nothing():
    series = source(3)
    world = observed(waves(9, size=1e6), start="2021-01-04", region="WORLD", level="aggregate")
    alone, _ = run(series, only="R0")
    assert alone.equals(run([*series, world], only="R0")[0])
    assert not alone.equals(run([*series, replace(world, level="country")], only="R0")[0])
    assert len(ensemble(run([*series, world], only="WORLD")[0])) == len(ensemble(run([world])[0])) == 4


def test_a_late_weekly_report_is_forecast_with_more_doubt():
    def width(silence):
        cases = np.zeros(280)
        cases[6::7] = np.random.default_rng(0).normal(7000, 300, 40).round()
        forecasts, _ = run([observed(np.append(cases, [np.nan] * silence), start="2021-01-04")])
        np.testing.assert_allclose(ensemble(forecasts), 7000, rtol=0.2)
        return (ensemble(forecasts, 0.975) - ensemble(forecasts, 0.025))[0]

    assert width(21) > width(0)


def test_small_counts_get_small_forecasts():
    forecasts, _ = run(source(1, size=0.3))
    assert ensemble(forecasts).max() < 10
    assert 0 < ensemble(forecasts, 0.975)[0] < 40


@pytest.mark.parametrize(
    ("cases", "reason"),
    [
        ([np.nan] * 30, "no cases were ever reported"),
        ([50] * 10, "a forecast needs 14 days of cases, and there are 10"),
        ([50] * 60 + [np.nan] * 29, "no report of cases for the last 29 days"),
        ([50] * 60 + [np.nan] * 900, "no report of cases for the last 900 days"),
    ],
)
def test_no_forecast_has_a_reason(cases, reason):
    forecasts, status = run([observed(cases)])
    assert forecasts.empty
    assert list(status.status) == ["skipped"] * 10
    assert set(status.query("measure == 'cases'").reason) == {reason}


def test_the_growth_projection_shares_the_fit_of_the_growth_model(monkeypatch):
    monkeypatch.delitem(PROJECTIONS, "isps")
    cleaned, memo = clean(source(1)[0]), Memo()
    growth.tables(cleaned, ModelOptions(), memo)
    computed = memo.computed
    shared, alone = (outlook(cleaned, ModelOptions(), each).measures["cases"] for each in (memo, Memo()))
    assert memo.computed == computed
    np.testing.assert_array_equal(shared.projections["growth"], alone.projections["growth"])


def test_projections_reuse_their_fits_and_follow_their_models_settings():
    cleaned, first = clean(source(1)[0]), Memo()
    before = outlook(cleaned, ModelOptions(), first).measures["cases"].projections
    second = Memo(first.used)
    after = outlook(cleaned, ModelOptions(delay_days=5), second).measures["cases"].projections
    assert second.computed == 0 < first.computed
    assert not np.allclose(before["hit"], after["hit"])
    np.testing.assert_array_equal(before["growth"], after["growth"])


def test_the_allowed_silence_is_a_setting():
    forecasts, _ = run([observed([50] * 60 + [np.nan] * 56)], forecast_max_silence_days=56)
    assert len(ensemble(forecasts)) == 4


@pytest.mark.parametrize(
    ("outcome", "expected"),
    [
        (NotEnoughData("too short"), ["skipped", "too short"]),
        (ZeroDivisionError("oops"), ["failed", "ZeroDivisionError: oops"]),
        (np.inf, ["failed", "the projection is negative or not finite"]),
    ],
)
def test_one_models_fault_spares_the_others(monkeypatch, outcome, expected):
    def faulty(daily, days, **settings):
        if isinstance(outcome, Exception):
            raise outcome
        return np.full(days, outcome)

    monkeypatch.setitem(PROJECTIONS, "isps", faulty)
    forecasts, status = run(source(1))
    assert set(forecasts.model) == set(FORECAST_MODELS) - {"isps"}
    assert status.query("model == 'isps'")[["status", "reason"]].to_numpy().tolist() == [expected] * 2


def test_no_regions_give_empty_tables():
    assert [table.num_rows for table in forecast_tables([]).values()] == [0, 0]


def test_different_dates_are_not_pooled():
    with pytest.raises(ValueError, match="one forecast date"):
        run([observed([50] * 30), observed([50] * 31, region="B")])
