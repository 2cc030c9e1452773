import numpy as np
import pytest

from models.common import NotEnoughData
from models.isps.fit import fit_first_wave
from models.isps.implied import GrowthLine, Implied, growth_trend, implied_susceptible
from models.isps.projection import project
from models.isps.scenario import peaks, scenario
from tests.support.simulated import sir_counts

DAYS = np.arange(60)
NOISE = 10.0 * (-1) ** DAYS


@pytest.fixture(scope="module")
def fitted():
    daily = sir_counts(days=100)[0]
    fit = fit_first_wave(daily, 1 / 16)
    return implied_susceptible(daily, fit), fit


@pytest.mark.parametrize(
    ("scaled", "kind", "growth", "slope"),
    [(NOISE, "zero", 0, 0), (NOISE + 50, "constant", 0.005, 0), (NOISE + 5 * DAYS, "linear", 0.0295, 0.0005)],
)
def test_only_what_is_significant_enters_the_trend(scaled, kind, growth, slope):
    level = np.full(60, 10_000.0)
    trend = growth_trend(Implied(level, level, level, scaled / level, scaled))
    assert trend.kind == kind
    assert (trend.growth, trend.slope) == pytest.approx((growth, slope), rel=0.02)


def test_growth_is_discounted_and_never_negative(fitted):
    growth = scenario(*fitted, GrowthLine("linear", 0.01, -0.001), 30).path.growth
    assert growth[:9] == pytest.approx((0.01 - 0.001 * DAYS[1:10]) * np.exp(-0.025 * DAYS[1:10]))
    assert growth[9:] == pytest.approx(0)


def test_the_scenario_solves_both_equations(fitted):
    implied, fit = fitted
    ahead = scenario(implied, fit, GrowthLine("constant", 0.01, 0), 60)
    path = ahead.path
    assert path.infected[0] * (1 + fit.removal_rate) == pytest.approx(
        implied.infected[-1] + ahead.new_cases[0]
    )
    assert np.diff(path.affected - path.infected) == pytest.approx(fit.removal_rate * path.infected[1:])
    expected = fit.beta * path.infected**fit.alpha * (path.susceptible - path.affected)
    assert ahead.new_cases[1:] == pytest.approx(expected[:-1])


def test_the_scenario_stays_within_the_population(fitted):
    path = scenario(*fitted, GrowthLine("linear", 50, 5), 365, population=500_000).path
    assert path.affected[-1] <= path.susceptible[-1] * (1 + 1e-9)
    assert path.susceptible.max() == pytest.approx(500_000)


def test_peaks_ignore_weekly_ripples_plateaus_and_an_unfinished_rise():
    days = np.arange(420)
    waves = 1000 * (1.2 - np.cos(2 * np.pi * days / 168)) + 30 * np.cos(2 * np.pi * days / 7)
    assert peaks(waves).tolist() == [84, 252]
    assert peaks(np.minimum(days, 100.0)).tolist() == [100]


def test_the_projection_follows_a_simulated_epidemic():
    cases = [sir_counts(seed=seed)[0] for seed in range(20)]
    ratios = [project(daily[:80], 14).sum() / daily[80:94].sum() for daily in cases]
    assert np.median(ratios) == pytest.approx(1, abs=0.25)


def test_an_epidemic_that_is_over_has_no_projection():
    with pytest.raises(NotEnoughData, match="nobody was infected"):
        project(np.append(sir_counts()[0], np.zeros(200)), 28)
