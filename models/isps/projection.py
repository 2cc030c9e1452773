"""The scenario as a point projection."""

from models.common import Caller, Floats, call_afresh
from models.isps.fit import fit_first_wave
from models.isps.implied import growth_trend, implied_susceptible
from models.isps.infected import FIXED_REMOVAL_RATE
from models.isps.scenario import scenario


def project(
    daily: Floats, days: int, *, removal_rate: float = FIXED_REMOVAL_RATE, call: Caller = call_afresh
) -> Floats:
    """The next `days` counts in the scenario of the model that the first wave of `daily` trains."""
    fit = fit_first_wave(daily, removal_rate, call=call, usual_rate=removal_rate)
    implied = implied_susceptible(daily, fit)
    return scenario(implied, fit, growth_trend(implied), days).new_cases
