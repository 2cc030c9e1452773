from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.forecast.weekly.evidence import Evidence
from models.forecast.weekly.panel import Questions
from models.forecast.weekly.wave_tracking import later_tops, track_waves
from models.forecast.weekly.windows import fading_mean, highest
from models.holidays import holidays
from tests.support.seasons import panel_of, season_counts

pytestmark = pytest.mark.filterwarnings("error")
quick = settings(max_examples=20, deadline=None, derandomize=True)


def predictors(panel, origin=None, ahead=4):
    origin = panel.values.shape[1] - 1 if origin is None else origin
    region = np.flatnonzero(panel.reported[:, origin])
    each = np.ones_like(region)
    return Evidence(panel).predictors(Questions(region, origin * each, ahead * each, 0 * each))


@quick
@given(st.integers(0, 999), st.integers(1, 190), st.floats(0, 0.6), st.sampled_from([1, 30, 1e7]))
def test_no_predictor_or_wave_reads_a_later_week(seed, origin, gaps, size):
    values = season_counts("2025-01-04", 200, 4, size, seed=seed)
    values[np.random.default_rng(seed).random(values.shape) < gaps] = np.nan
    whole = panel_of(values)
    known = replace(whole, values=values[:, : origin + 1], last_day=whole.days(np.array(origin)))
    then = predictors(known)
    for name, later in predictors(whole, origin).items():
        assert np.isfinite(later).all()
        np.testing.assert_allclose(later, then[name], atol=1e-9, err_msg=name)
    for name, later in vars(track_waves(whole)).items():
        np.testing.assert_array_equal(later[:, : origin + 1], getattr(track_waves(known), name))


@quick
@given(st.floats(1e-6, 1e6))
def test_the_unit_of_a_rate_changes_no_predictor(unit):
    values = season_counts("2025-01-04", 70, 3)
    plain, scaled = (predictors(panel_of(values * one, is_rate=True)) for one in (1, unit))
    for name in plain:
        np.testing.assert_allclose(plain[name], scaled[name], atol=1e-6, err_msg=name)


@pytest.mark.parametrize(("day", "sign"), [("2024-11-23", 1), ("2025-03-01", -1)])
def test_earlier_years_tell_the_way_ahead(day, sign):
    named = predictors(panel_of(season_counts(day), day))
    assert (sign * named["own season ahead"] > 0.5).all()
    assert (named["pool's season's skill"] > 0.7).all()


def test_the_calendar_turns_round_in_the_south():
    north = predictors(panel_of(season_counts("2025-01-11"), "2025-01-11"))
    south = predictors(panel_of(season_counts("2025-07-12", peak="2020-07-25"), "2025-07-12"))
    assert (north["winter"] > 0.9).all() and (south["winter"] > 0.9).all()


def test_one_years_change_in_who_reports_is_no_season():
    values = np.full((8, 260), 500.0)
    values[:, -50:] *= 4
    assert np.abs(predictors(panel_of(values))["pool's season ahead"]).max() < 0.1


@pytest.mark.parametrize(
    ("day", "name"),
    [("2024-12-29", "Christmas"), ("2025-01-05", "New Year"), ("2024-01-13", "after New Year")],
)
def test_holidays_follow_the_date(day, name):
    shares = {one: share[0] for one, share in holidays(np.array([day], "datetime64[D]")).items()}
    assert max(shares, key=shares.get) == name


def test_short_gaps_are_bridged_and_long_ones_are_not():
    level = panel_of([np.nan, 1, np.nan, 7, *[np.nan] * 7, 7, np.nan]).bridged[0]
    assert level[2] == pytest.approx(np.log(4))
    assert np.isnan(level[[0, 4, 10, 12]]).all()


@quick
@given(st.lists(st.floats(-9, 9), min_size=1, max_size=30), st.integers(1, 40))
def test_windows_follow_their_definitions(values, weeks):
    row = np.array([values])
    assert highest(row, weeks)[0].tolist() == [max(values[: end + 1][-weeks:]) for end in range(len(values))]
    weights = 0.5 ** (np.arange(len(values))[::-1] / weeks)
    assert fading_mean(row, weeks)[0, -1] == pytest.approx(np.average(values, weights=weights), abs=1e-9)


def test_a_wave_runs_from_its_trough_until_it_has_halved():
    counts = [30, 25, 20, 30, 60, 120, 240, 400, 330, 420, 300, 150, 70, 30, 20]
    panel = panel_of(counts)
    waves = track_waves(panel)
    assert np.flatnonzero(waves.open[0]).tolist() == list(range(5, 12))
    assert (waves.start[0, 8], waves.top[0, 8], waves.top[0, 10]) == (2, 7, 9)
    assert later_tops(panel, waves)[0, [4, 5, 8, 9]].tolist() == [-1, 9, 9, 10]
    unfinished = panel_of(counts[:11])
    assert (later_tops(unfinished, track_waves(unfinished)) == -1).all()


def test_a_few_stray_cases_are_no_wave():
    assert not track_waves(panel_of(np.random.default_rng(0).poisson(2, (5, 100)))).open.any()
