"""The currently infected, as the SIR γ-equation derives them from new cases."""

import numpy as np
from scipy.linalg.blas import dtbsv

from models.common import Floats

FIXED_REMOVAL_RATE = 1 / 16
# No longer used; kept for programs that import it.
BLOCK_DAYS = 512


def infected(daily: Floats, removal_rate: float | Floats, carried: float = 0.0) -> Floats:
    """The currently infected, Ŷ of (7): Ŷ(t) = (Ŷ(t−1) + new cases) / (1 + γ).

    Parameters
    ----------
    daily
        New cases a day, oldest first, with no NaN.
    removal_rate
        γ, the share of the infected who recover or die in a day, or an array of such rates.
    carried
        The people infected on the day before index 0.

    Returns
    -------
    Floats
        People infected on each day of `daily`. An array of rates gives a row for each.

    Examples
    --------
    >>> print(infected(np.full(365, 100.0), removal_rate=1 / 16)[-1].round())
    1600.0
    """
    if np.ndim(removal_rate):
        return np.array([infected(daily, rate, carried) for rate in np.asarray(removal_rate).tolist()])
    if not len(daily):
        return np.zeros(0)
    # As a bidiagonal system, since `scipy.signal` and its filter take a second to import.
    bands, inflow = np.empty((2, len(daily)), order="F"), np.array(daily, dtype=float)
    bands[0], bands[1] = 1 + removal_rate, -1
    inflow[0] += carried
    return dtbsv(1, bands, inflow, lower=1)


def death_share(daily_deaths: Floats, removals: Floats, days: int = 14) -> Floats:
    """Section 7: deaths over removals in the `days` up to each day; NaN under one removal or above 1."""
    deaths, removed = (np.convolve(each, np.ones(days))[: len(each)] for each in (daily_deaths, removals))
    known = (removed >= 1) & (deaths <= removed)
    return np.divide(deaths, removed, out=np.full(len(removed), np.nan), where=known)
