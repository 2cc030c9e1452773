from datetime import date, timedelta

import duckdb
import numpy as np
import pyarrow as pa
import pytest

from models.forecast.quantiles import QUANTILES
from tasks.modelling.forecasting.scoring import score_tables, summary
from tasks.publishing.hubverse import HUBVERSE_QUERY
from warehouse.arrow import arrow_schema, stack, to_arrow
from warehouse.tables.forecasts import FORECAST_DATES, FORECAST_SCORES, FORECAST_STATUS, FORECASTS
from warehouse.tables.incidence import INCIDENCE
from warehouse.tables.observations import OBSERVATIONS

SUNDAY, MONDAY, SATURDAY = date(2021, 5, 23), date(2021, 5, 24), date(2021, 5, 29)
WIDE = 200 * QUANTILES


def forecast(model, values, horizon=1, day=MONDAY, region="BEL", measure="cases"):
    saturday = day + timedelta((5 - day.weekday()) % 7 + 7 * (horizon - 1))
    key = {"source": "test", "region": region, "measure": measure, "model": model, "forecast_date": day}
    rows = {"horizon": horizon, "quantile": QUANTILES, "target_end_date": saturday, "value": values}
    return to_arrow(FORECASTS, key | rows)


def counts(cases, region="BEL"):
    dates = np.datetime64(SUNDAY) + np.arange(len(cases))
    rows = {"source": "test", "region": region, "date": dates, "new_cases": cases, "new_deaths": 1}
    return to_arrow(OBSERVATIONS, rows)


def score(forecasts, cleaned, published=None):
    return score_tables(stack(FORECASTS, forecasts), published or cleaned, cleaned)["forecast_scores"]


def interval_form(values, truth):
    """The weighted interval score as Bracher and others define it, from 11 intervals and the median."""
    total = abs(truth - values[11]) / 2
    for level, low, high in zip(QUANTILES[:11], values, values[::-1], strict=False):
        total += level * (high - low) + max(low - truth, 0) + max(truth - high, 0)
    return total / 11.5


@pytest.mark.parametrize(("daily", "in_50", "in_95"), [(10, 1, 1), (25, 0, 1), (40, 0, 0), (0, 0, 0)])
def test_wis_and_coverage_follow_their_definitions(daily, in_50, in_95):
    scores = score([forecast("ensemble", WIDE), forecast("baseline", 3 * WIDE)], counts([daily] * 7))
    assert scores.schema == arrow_schema(FORECAST_SCORES)
    baseline, own = scores.to_pylist()
    assert own["wis"] == pytest.approx(interval_form(WIDE, 7 * daily))
    assert own["relative_wis"] == pytest.approx(own["wis"] / interval_form(3 * WIDE, 7 * daily))
    assert (own["coverage_50"], own["coverage_95"], baseline["relative_wis"]) == (in_50, in_95, 1)


def test_deaths_are_scored_against_deaths():
    [row] = score([forecast("baseline", np.full(23, 7), measure="deaths")], counts([10] * 7)).to_pylist()
    assert (row["wis"], row["relative_wis"], row["coverage_50"]) == (0, None, 1)


@pytest.mark.parametrize("cases", [[10] * 13, [10] * 13 + [None]])
def test_an_incomplete_week_is_not_scored(cases):
    scores = score([forecast("baseline", WIDE, horizon) for horizon in (1, 2)], counts(cases))
    assert scores["horizon"].to_pylist() == [1]


def test_weeks_deep_in_a_gap_between_reports_are_not_scored():
    forecasts = [forecast("baseline", WIDE, horizon) for horizon in (1, 2, 3, 4)]
    scores = score(forecasts, counts([10] * 28), counts([0] * 27 + [280]))
    assert scores["horizon"].to_pylist() == [3, 4]


def test_the_ratio_takes_the_baseline_of_the_same_dates():
    later = forecast("baseline", 50 * WIDE, day=MONDAY + timedelta(7))
    baseline, own = score(
        [forecast("hit", WIDE), forecast("baseline", WIDE), later], counts([10] * 14)
    ).to_pylist()
    assert (baseline["scored"], own["scored"], own["relative_wis"]) == (2, 1, 1)


def test_the_summary_adds_scores_over_regions():
    errors = {"BEL": (10, 20), "FRA": (300, 100), "ITA": (10, 10)}
    forecasts = [
        forecast(model, np.full(23, 70 + error), region=region)
        for region, pair in errors.items()
        for model, error in zip(("ensemble", "baseline"), pair, strict=True)
    ]
    truth = pa.concat_tables(counts([10] * 7, region) for region in errors)
    row = summary(score(forecasts, truth)).to_pylist()[0]
    assert (row["model"], row["scored"]) == ("ensemble", 3)
    assert (row["relative_wis"], row["median_region"]) == pytest.approx((320 / 130, 1))


def test_nothing_to_score_gives_empty_tables():
    assert summary(score([], counts([10] * 7))).num_rows == 0


def test_the_hubverse_layout_has_the_newest_forecast_of_each_week():
    forecasts = [
        forecast("ensemble", WIDE, 2),
        forecast("ensemble", 2 * WIDE, 2, MONDAY + timedelta(2)),
        forecast("hit", WIDE, 2, MONDAY + timedelta(3)),
    ]
    with duckdb.connect() as connection:
        connection.register("forecasts", stack(FORECASTS, forecasts))
        for table in (FORECAST_DATES, FORECAST_STATUS):
            connection.register(table.name, stack(table, []))
        rows = connection.sql(HUBVERSE_QUERY, params={"source": "test", "model": "ensemble"}).to_arrow_table()
    assert rows.num_rows == 23
    assert rows.to_pylist()[11] == {
        "reference_date": SATURDAY - timedelta(7),
        "target": "wk inc case",
        "horizon": 2,
        "target_end_date": SATURDAY + timedelta(7),
        "location": "BEL",
        "output_type": "quantile",
        "output_type_id": 0.5,
        "value": 200,
    }


@pytest.mark.parametrize(
    ("published", "cleaned"), [([None] * 6 + [1.4], [0.2] * 7), ([1.1, 1.7, *[1.4] * 5],) * 2]
)
def test_a_rate_is_scored_unrounded_in_the_sources_own_week(published, cleaned):
    made = forecast("baseline", np.full(23, 1.0))
    sunday = pa.array([SATURDAY + timedelta(1)] * 23)
    made = made.set_column(made.column_names.index("target_end_date"), "target_end_date", sunday)
    days = {"source": "test", "region": "BEL", "date": np.datetime64(MONDAY) + np.arange(7)}
    incidence = to_arrow(INCIDENCE, days | {"new_cases": np.array(cleaned)})
    rates = to_arrow(OBSERVATIONS, days | {"rate": np.array(published, float)})
    [row] = score([made], incidence, rates).to_pylist()
    assert row["wis"] == pytest.approx(0.4)
