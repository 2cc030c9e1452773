import pickle
import runpy

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from tasks.backtesting.daily import backtest_known, forecast_from
from tasks.options import ModelOptions
from tests.support.epidemics import waves
from tests.support.series import observed
from tests.support.shared import shared
from warehouse.errors import InputError

pytestmark = pytest.mark.slow

DAYS = pd.date_range("2021-01-04", periods=280)


def known(day):
    """All 280 days of three locations, filed under the forecast date `DAYS[day]`."""
    return pd.concat(
        pd.DataFrame({"forecast_date": DAYS[day], "location": name, "date": DAYS, "value": waves(seed)})
        for seed, name in enumerate(("BE", "FR", "NA"))
    ).reset_index(drop=True)


@pytest.fixture
def backtest(tmp_path):
    def run(rows, map_dates=map):
        rows.to_parquet(tmp_path / "known.parquet")
        return backtest_known(tmp_path / "known.parquet", ModelOptions(), map_dates).to_pandas()

    return run


def test_nothing_dated_on_or_after_the_forecast_date_is_used(backtest):
    rows = known(210)
    honest = backtest(rows[rows.date < DAYS[210]])
    rows.loc[rows.date >= DAYS[210], "value"] *= 50
    with_future = backtest(pd.concat([known(238), rows]))
    assert with_future[with_future.forecast_date == DAYS[210].date()].equals(honest)
    rows.loc[rows.date == DAYS[209], "value"] += 300
    assert not backtest(rows).equals(honest)


def test_the_backtest_gives_the_daily_runs_forecasts(backtest):
    series = [observed(waves(seed)[:210], start="2021-01-04", region=f"R{seed}") for seed in range(3)]
    forecasts = backtest(known(210))
    assert list(forecasts) == ["model", "forecast_date", "location", "horizon", "quantile", "value"]
    assert forecasts.value.tolist() == forecast_from(series, lambda _: ModelOptions())["value"].to_pylist()


def test_earlier_versions_give_a_nowcast_as_in_a_run(backtest):
    versions = [known(day) for day in range(140, 217, 7)]
    for rows in versions:
        rows["value"] *= np.where(rows.forecast_date - rows.date <= pd.Timedelta(days=3), 0.5, 1)
        rows["value"] = rows["value"].round()
    first_week = (
        "forecast_date == forecast_date.max() and model == 'baseline' and horizon == 1 and quantile == 0.5"
    )
    whole, alone, nowcast = (
        backtest(rows).query(first_week).value.sum()
        for rows in (known(210), versions[-1], pd.concat(versions))
    )
    assert alone < 0.85 * whole
    assert nowcast == pytest.approx(whole, rel=0.05)


def test_the_released_reader_still_gives_each_dates_series(tmp_path):
    from tasks.backtesting.daily_file import read_known

    known(210).drop(index=100).to_parquet(tmp_path / "known.parquet")
    (version,) = read_known(tmp_path / "known.parquet")
    series = version.series()[0]
    assert (series.region, series.start, version.forecast_date) == ("BE", DAYS[0], DAYS[210])
    np.testing.assert_equal(series.new_cases, np.where(np.arange(210) == 100, np.nan, waves(0)[:210]))


def test_late_data_keeps_its_forecast_date(backtest):
    rows = known(210)
    assert set(backtest(rows[rows.date < DAYS[206]]).forecast_date) == {DAYS[210].date()}


def test_order_and_dates_as_text_change_nothing_in_another_process(backtest):
    def elsewhere(function, items):
        return map(*pickle.loads(pickle.dumps((function, items))))

    rows = known(210)
    shuffled = rows.sample(frac=1, random_state=0).astype({"date": str, "forecast_date": str})
    assert backtest(shuffled, elsewhere).equals(backtest(rows))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: rows.drop(columns="value"), "check value"),
        (lambda rows: rows.assign(value="many"), "column value cannot be read"),
        (lambda rows: rows.assign(date="soon"), "column date cannot be read"),
        (lambda rows: rows.assign(date=20210104), "column date holds numbers"),
        (lambda rows: rows.assign(location=rows.location.mask(rows.index == 4)), "row 5 has no location"),
        (lambda rows: rows.assign(value=np.inf), "location BE, date 2021-01-04 the value is too large"),
        (lambda rows: pd.concat([rows, rows[281:282]]), "FR, date 2021-01-05 there is more than one row"),
        (lambda rows: rows[:1].assign(date="1021-01-04"), "over a century"),
        (lambda rows: rows[:0], "no row has a value and a date before its forecast_date"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(backtest, spoil, message):
    with pytest.raises(InputError, match=f"known.parquet: .*{message}"):
        backtest(spoil(known(210)))


@pytest.mark.parametrize("name", ["text.parquet", "absent.parquet", "."])
def test_what_is_not_parquet_is_refused(tmp_path, name):
    (tmp_path / "text.parquet").write_text("forecast_date,location\n")
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        backtest_known(tmp_path / name, ModelOptions())


def test_the_ensemble_beats_the_european_hubs(tmp_path):
    score = runpy.run_path(str(shared("tools/score_forecasts.py")))["score"]
    forecasts = backtest_known(shared("hub/cases_as_known.parquet"), ModelOptions())
    pq.write_table(forecasts, tmp_path / "forecasts.parquet")
    scores = score(tmp_path / "forecasts.parquet", shared("hub"))
    ours, theirs = scores.loc["ensemble"], scores.loc["hub ensemble"]
    assert list(ours.index) == [1, 2, 3, 4]
    assert (ours.relative_wis <= theirs.relative_wis).all()
    assert (ours.median_country <= theirs.median_country).all()
    assert (ours.missing == 0).all()
    assert (ours.cover_95 >= 0.88).all()
    assert ours.cover_50.between(0.42, 0.58).all()
