from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given

from models.common import NotEnoughData
from tasks.modelling.cleaning.clean import clean
from tasks.modelling.isps import rows as isps
from tasks.modelling.memo import Memo
from tasks.options import ModelOptions
from tests.support.published import checked_tables
from tests.support.reporting import untidy_regions
from tests.support.series import observed
from tests.support.simulated import sir_counts

CASES, REMOVALS = sir_counts(k=1_000_000, removal_rate=0.08, days=160)
DEATHS = np.round(0.03 * REMOVALS)
RECOVERED = (REMOVALS - DEATHS).cumsum()


def tables_of(series, **settings):
    return {name: table.to_pandas() for name, table in checked_tables(isps, series, **settings).items()}


def test_both_variants_where_recoveries_are_reported():
    tables = tables_of(observed(CASES, DEATHS, total_recovered=RECOVERED))
    fits = tables["isps_fits"].set_index("variant")
    assert fits.removal_rate.to_dict() == pytest.approx({"estimated": 0.08, "fixed": 0.0625}, rel=0.05)
    assert fits.alpha["estimated"] == pytest.approx(0.8, abs=0.04)
    assert tables["isps_recoveries"][["usable", "under_reported"]].iloc[0].tolist() == [True, False]
    days = tables["isps"].query("variant == 'estimated' and not projected")
    assert (days.infected + days.removed).iloc[-1] == pytest.approx(CASES.sum())
    assert days.death_share.iloc[-1] == pytest.approx(0.03, rel=0.1)
    assert tables["isps_peaks"].query("variant == 'estimated'").infected.tolist() == [days.infected.max()]


def test_recoveries_count_up_to_the_day_that_they_drop_to_zero():
    tables = tables_of(observed(CASES, DEATHS, total_recovered=RECOVERED * (np.arange(160) < 120)))
    assert tables["isps_recoveries"].last_recovery[0] == date(2020, 3, 1) + timedelta(days=119)
    assert tables["isps_fits"].removal_rate[0] == pytest.approx(0.08, rel=0.05)


@pytest.mark.parametrize(
    ("recovered", "reason"),
    [
        (RECOVERED * np.nan, "no recoveries"),
        (RECOVERED * (np.arange(160) < 30), "end within"),
        (np.arange(160.0), "no removal rate"),
    ],
)
def test_only_the_fixed_variant_without_usable_recoveries(recovered, reason):
    tables = tables_of(observed(CASES, DEATHS, total_recovered=recovered))
    assert set(tables["isps"].variant) == set(tables["isps_fits"].variant) == {"fixed"}
    assert tables["isps_fits"].delay_days.isna().all()
    assert reason in tables["isps_recoveries"].reason[0]


def test_half_of_the_recoveries_missing_is_flagged():
    tables = tables_of(observed(CASES, DEATHS, total_recovered=RECOVERED / 2))
    assert tables["isps_recoveries"].under_reported[0]


def test_the_scenario_is_marked_and_follows_the_last_report():
    days = tables_of(observed(CASES), isps_scenario_days=30)["isps"]
    assert days.projected.tolist() == [False] * 160 + [True] * 30
    assert set(days.date.diff()[1:]) == {timedelta(days=1)}
    assert days.death_share.isna().all()


@pytest.mark.parametrize("silence", [0, np.nan])
def test_no_scenario_for_a_region_that_stopped_reporting(silence):
    tables = tables_of(observed(np.append(CASES[:100], np.full(60, silence))))
    assert tables["isps"].projected.tolist() == [False] * 100
    assert "last 60 days" in tables["isps_fits"].no_scenario_reason[0]


def test_the_fits_and_the_removal_rate_are_reused_once_recoveries_have_ended():
    recovered, yesterday = RECOVERED * (np.arange(160) < 120), Memo()
    isps.tables(clean(observed(CASES[:-1], total_recovered=recovered[:-1])), ModelOptions(), yesterday)
    today, cleaned = Memo(yesterday.used), clean(observed(CASES, total_recovered=recovered))
    reused, fresh = (isps.tables(cleaned, ModelOptions(), memo) for memo in (today, Memo()))
    # Only the search for waves and the current wave's fit see the new day.
    assert (yesterday.computed, today.computed) == (6, 2)
    np.testing.assert_equal(reused, fresh)


@given(untidy_regions())
def test_untidy_reports_give_valid_tables_or_a_skip(series):
    recovered = np.nan_to_num(np.roll(series.total_cases, 12))
    try:
        tables = checked_tables(isps, replace(series, total_recovered=recovered))
    except NotEnoughData:
        return
    assert "fixed" in tables["isps_fits"]["variant"].to_pylist()
