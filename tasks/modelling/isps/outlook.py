"""The scenario after the last report, where it is one that could come true."""

from models.common import NotEnoughData
from models.isps.fit import Fit
from models.isps.implied import GrowthLine, Implied, growth_trend
from models.isps.scenario import EVERYONE, scenario
from tasks.modelling.cleaning.silence import require_recent_report
from tasks.modelling.series import Cleaned
from tasks.options import ModelOptions

# Beyond this the scenario is the echo of noise in one month's trend, magnified by the equations.
GREATEST_RISE = 100


def look_ahead(
    cleaned: Cleaned, implied: Implied, fit: Fit, options: ModelOptions
) -> tuple[GrowthLine, Implied]:
    """The trend and the days that follow from it, or `NotEnoughData` with the reason that there are none."""
    require_recent_report(cleaned, options)
    trend, population = growth_trend(implied), cleaned.observed.population or EVERYONE
    days, discount = options.isps_scenario_days, options.isps_scenario_discount
    path = scenario(implied, fit, trend, days, discount).path
    if path.susceptible.max() > population:
        raise NotEnoughData("K(t) would be above the population")
    if path.infected.max() > GREATEST_RISE * implied.infected[-1]:
        raise NotEnoughData(f"one month's trend would multiply the infected by over {GREATEST_RISE}")
    return trend, path
