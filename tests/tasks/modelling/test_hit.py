from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.common import NotEnoughData
from tasks.modelling.hit import rows as hit
from tasks.options import ModelOptions
from tests.support.published import checked_tables
from tests.support.reporting import untidy_regions
from tests.support.series import observed
from tests.support.simulated import hit_cases


def tables_of(cases, **settings):
    return {
        name: table.to_pandas() for name, table in checked_tables(hit, observed(cases), **settings).items()
    }


def published(cases):
    return hit.published_tables(observed(cases), ModelOptions())["hit_published"]


def test_rows_run_from_the_first_case_to_the_last_known_infection():
    rows = tables_of([0] * 20 + [50] * 40, delay_days=7)["hit"]
    assert (rows.date.iloc[0], rows.known_on.iloc[-1]) == (date(2020, 3, 21), date(2020, 4, 29))
    assert set(rows.known_on - rows.date) == {timedelta(days=7)}
    assert rows.iloc[-1][["holders", "infections", "mode"]].tolist() == [350, 50, "stagnation"]


def test_a_series_that_opens_in_mid_epidemic_shows_no_burst():
    rows = tables_of([500] * 60)["hit"]
    assert rows.total_rate[:9].isna().all()
    assert rows.total_rate[9:].to_numpy() == pytest.approx(1)
    assert rows.crossing.isna().all()


def test_crossings_follow_the_threshold_and_modes_do_not():
    cases = hit_cases(np.repeat([0.08, 0.12, 0.08], 30), level=5000)
    assert tables_of(cases)["hit"].crossing.dropna().tolist() == ["up", "down"]
    rows = tables_of(cases, threshold=1.3)["hit"]
    assert rows.crossing.isna().all()
    assert (rows.doubling_days.notna() == (rows["mode"] == "propagation")).all()
    assert rows.doubling_days.notna().any()


def test_the_formula_misreads_a_flat_weekly_epidemic_and_cleaning_mends_it():
    tables = tables_of(np.tile([0] * 6 + [700], 20))
    assert set(tables["hit_published"].total_rate[20:].round(9)) == {1, 2}
    assert tables["hit"].total_rate[20:].to_numpy() == pytest.approx(1)
    assert tables["hit_online"].total_error.isna().all()


def test_the_formula_swings_on_a_flat_epidemic_reported_on_weekdays():
    rates = published(np.tile([140] * 5 + [0, 0], 20))["total_rate"][20:]
    assert (rates.min(), rates.max()) == pytest.approx((0.85, 1.20), abs=0.005)


def test_published_values_go_negative_with_the_total():
    assert published([100] * 30 + [-5000] + [100] * 30)["holders"].min() == -4100


def test_the_published_total_stands_over_a_gap_but_not_after_the_last():
    rows = published([10] * 15 + [np.nan] + [10] * 14 + [np.nan] * 9)
    assert len(rows["date"]) == 20
    assert rows["infections"][5] == 0


@pytest.mark.parametrize(
    ("cases", "reason"), [([0] * 50, "no case"), ([np.nan] * 50, "no case"), ([5] * 15, "needs 20")]
)
def test_too_little_is_skipped_yet_published(cases, reason):
    with pytest.raises(NotEnoughData, match=reason):
        tables_of(cases)
    assert len(published(cases)["date"]) == (5 if cases[0] == 5 else 0)


@pytest.mark.parametrize(
    ("rate", "mode", "limit", "envelope"),
    [
        (0.07, "recession", "final_total", "holders_at_most"),
        (0.13, "propagation", "doubling_days", "holders_at_least"),
    ],
)
def test_the_outlook_continues_the_newest_period(rate, mode, limit, envelope):
    cases = hit_cases([0.1] * 30 + [rate] * 68, level=5000)
    tables = tables_of(cases[:-28])
    limits, forecast, envelopes = (
        tables["hit_limits"].iloc[0],
        tables["hit_forecast"],
        tables["hit_envelopes"],
    )
    assert (limits["mode"], limits.daily_rate) == (mode, pytest.approx(rate))
    assert limits[["final_total", "doubling_days", "steady_daily_cases"]].dropna().index.tolist() == [limit]
    assert forecast.date[0] == limits.last_report + timedelta(days=1)
    assert forecast.total_cases.to_numpy() == pytest.approx(cases.cumsum()[-28:])
    assert envelopes.date.iloc[0] == tables["hit"].date.iloc[-1] + timedelta(days=1)
    joined = forecast.merge(envelopes, on="date")
    assert len(joined) == 28
    assert ((joined[envelope] - joined.holders) * (0.1 - rate) > 0).all()


def test_stagnation_has_a_steady_count_and_no_envelope():
    tables = tables_of([400] * 80)
    steady = tables["hit_limits"][["steady_daily_cases", "level_daily_cases", "steady_holders"]]
    assert steady.iloc[0].tolist() == pytest.approx([400, 400, 4000])
    assert tables["hit_envelopes"].empty


def test_the_forecast_ends_before_it_has_infected_everyone():
    forecast = tables_of(hit_cases([0.3] * 25), hit_forecast_days=120)["hit_forecast"]
    assert 0 < len(forecast) < 120
    assert forecast.new_cases.sum() < 10_000_000


@pytest.mark.parametrize(
    ("cases", "reason"), [([300] * 60 + [np.nan] * 40, "last 40 days"), ([1, 0, 0] * 30, "fewer than 10")]
)
def test_no_outlook_without_current_cases(cases, reason):
    tables = tables_of(cases)
    assert reason in tables["hit_limits"].reason[0]
    assert not {"hit_forecast", "hit_envelopes"} & set(tables)


def test_every_switching_day_gets_a_delay_or_a_reason():
    days = [date(2020, 3, 30), date(2031, 1, 1), date(2020, 3, 30)]
    rows = tables_of(hit_cases(np.repeat([0.2, 0.1], 30), delay=8), switching_days=days)["hit_delays"]
    assert rows.delay_days.tolist() == pytest.approx([8, np.nan], nan_ok=True)
    assert rows.reason.notna().tolist() == [False, True]


@pytest.mark.parametrize(("truth", "setting"), [(3, 4), (20, 16)])
def test_the_delays_that_are_tried_lie_around_the_one_that_is_set(truth, setting):
    cases = hit_cases(np.repeat([1.3, 0.8], [30, 40]) / truth, delay=truth, level=2000)
    rows = tables_of(cases, switching_days=[date(2020, 3, 30)], delay_days=setting)["hit_delays"]
    assert rows.delay_days.tolist() == [truth]


@given(untidy_regions(), st.sampled_from([1, 2, 10, 60]))
def test_untidy_reports_give_valid_tables_or_a_skip(series, delay):
    try:
        tables = checked_tables(hit, series, delay_days=delay, hit_forecast_days=120)
    except NotEnoughData:
        return
    assert tables["hit"].num_rows >= delay
    assert tables["hit_limits"].num_rows == 1
