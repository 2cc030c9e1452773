"""The scenario as a point projection."""

from models.common import Caller, Floats, call_afresh
from models.isps.fit import fit_first_wave
from models.isps.implied import growth_trend, implied_susceptible
from models.isps.infected import FIXED_REMOVAL_RATE
from models.isps.scenario import scenario


def project(
    daily: Floats, days: int, *, removal_rate: float = FIXED_REMOVAL_RATE, call: Caller = call_afresh
) -> Floats:
    """The cases to come in the paper's scenario, with the model trained on the first wave. It is no forecast.

    Parameters
    ----------
    daily
        New cases a day, oldest first, with no NaN.
    days
        How many days to project.
    removal_rate
        γ, the share of the infected who recover or die in a day.
    call
        Runs the costly fits; the pipeline passes one that reuses stored results.

    Returns
    -------
    Floats
        New cases a day. Index 0 is the day after the last of `daily`.

    Raises
    ------
    NotEnoughData
        If the first wave has no fit, or nobody was infected on some day of the last month.

    Examples
    --------
    >>> import numpy as np
    >>> daily = 1000 * np.exp(-(((np.arange(90) - 60) / 20) ** 2))
    >>> ahead = project(daily, days=14)
    >>> print(len(ahead), ahead[-1] < ahead[0] < daily[-7])
    14 True
    """
    fit = fit_first_wave(daily, removal_rate, call=call, usual_rate=removal_rate)
    implied = implied_susceptible(daily, fit)
    return scenario(implied, fit, growth_trend(implied), days).new_cases
