"""What cannot be true is NULL with its reason, and no model contradicts an alert in silence."""

import numpy as np
import pytest

from tasks.modelling.isps import rows as isps
from tests.support.pipeline import START, epidemic, query, run_to_warehouse, value, write_series
from tests.support.published import checked_tables
from tests.support.real import observed_regions
from tests.support.scan import impossible_values
from tests.support.shared import shared
from tests.support.simulated import sir_counts

pytestmark = pytest.mark.slow

DOUBLING_IN_FOUR_DAYS = np.round(5 * 2 ** (np.arange(24) / 4)).astype(int)
ONE_WAVE = ((10, 0), (40, 0.08), (70, -0.06), (58, 0))
PLACES = {
    "Belgium": epidemic(*ONE_WAVE, (14, 0.03), level=400),
    "France": epidemic((142, 0), (50, 0.05)),
    "Spain": epidemic((102, 0), (40, 0.07), (50, -0.04)),
    "Italy": np.zeros(192, int),
    "Austria": np.concatenate([np.zeros(168, int), DOUBLING_IN_FOUR_DAYS]),
    "Poland": np.concatenate([np.full(60, 50), np.zeros(108, int), DOUBLING_IN_FOUR_DAYS]),
}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    home = tmp_path_factory.mktemp("impossible")
    crowded = sir_counts(0.9, 0.5, 400_000, days=150)[0].astype(int)
    lines = [f"{np.datetime64(START) + day},{cases},60000\n" for day, cases in enumerate(crowded)]
    (home / "crowded.csv").write_text("date,new_cases,population\n" + "".join(lines))
    feeds = {"x": write_series(home / "x.csv", PLACES), "crowded": home / "crowded.csv"}
    assert not run_to_warehouse(home / "data", feeds).problems
    return home / "data"


def test_nothing_impossible_is_published_even_with_a_wrong_population(data):
    assert impossible_values(data) == {}
    assert query(data, "select distinct status from model_status where source = 'crowded'") == [("ok",)]
    ((k, withheld, reason),) = query(
        data, "select k, withheld, no_scenario_reason from isps_fits where source = 'crowded'"
    )
    assert (k, reason) == (None, "K(t) would be above the population")
    assert "k would be above the population" in withheld
    unexplained = "implied_susceptible is null and withheld is null"
    assert value(data, f"select count_if({unexplained}) from isps where source = 'crowded'") == 0


@pytest.mark.parametrize("table", ["signals", "hit", "hit_periods", "hit_limits"])
@pytest.mark.parametrize("region", ["AUT", "POL"])
def test_a_young_outbreak_has_its_true_doubling_time_or_none(data, table, region):
    least, most = query(
        data, f"select min(doubling_days), max(doubling_days) from {table} where region = ?", [region]
    )[0]
    assert 3.5 < least <= most < 4.5


def test_the_steady_state_of_a_small_place(tmp_path):
    run_to_warehouse(tmp_path, {"x": shared("cases/isps-beyond-population.csv")})
    assert query(tmp_path, "select steady_infected, steady_daily_cases, withheld from isps_fits") == [
        (None, None, "steady_infected would be above the population")
    ]
    assert impossible_values(tmp_path) == {}


def test_noise_in_a_quiet_month_makes_no_wave_in_the_scenario():
    tables = checked_tables(isps, observed_regions("jhu", "jhu/final")["LBY"])
    assert all(
        "multiply the infected" in reason for reason in tables["isps_fits"]["no_scenario_reason"].to_pylist()
    )
    assert not any(tables["isps"]["projected"].to_pylist())


def test_a_wave_does_not_read_ended_under_an_open_alert(data):
    ((state, note),) = query(data, "select state, note from waves where region = 'BEL'")
    assert state == "resurging"
    assert "an alert is open" in note
    assert value(data, "select count(note) from waves where region <> 'BEL'") == 0


@pytest.mark.parametrize(
    ("region", "verdict", "words"),
    [
        ("BEL", "differ", "level (growth model); wave 1 had ended, but an alert is open"),
        ("FRA", "agree", "They agree: rising (signal, HIT, ISPS, growth model); an alert is open"),
        ("ESP", "agree", "They agree: falling (signal, HIT, ISPS, growth model); wave 2 has used"),
        ("ITA", "unknown", "Neither the signal nor a model gives a direction."),
    ],
)
def test_each_region_has_its_verdict_and_sentence(data, region, verdict, words):
    ((said, sentence),) = query(
        data, "select verdict, sentence from model_agreement where region = ?", [region]
    )
    assert said == verdict
    assert words in sentence
